"""The kinds of value that sections are made of, each with its schema and its checks."""
