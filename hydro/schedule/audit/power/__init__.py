"""The checks on what makes, takes and carries power."""
