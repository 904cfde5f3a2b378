"""The sections that hold and move water."""
