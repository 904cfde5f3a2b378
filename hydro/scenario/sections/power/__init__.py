"""The sections that make, take and carry power."""
