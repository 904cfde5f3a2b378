"""YAML with line numbers, `extends`, overrides, and the words for mistakes."""
