"""YAML as a tree with line numbers, and the words for mistakes."""
