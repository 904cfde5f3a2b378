"""The scenario as one linear problem for each stage."""
