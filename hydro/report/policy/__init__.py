"""The page of a policy."""
