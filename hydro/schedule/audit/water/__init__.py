"""The checks on what holds and moves water."""
