"""What is tried after what: starts, second starts and ties."""
