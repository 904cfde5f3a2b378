"""A comparison as a page and as text."""
