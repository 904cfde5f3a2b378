"""The problem as the methods see it: one scaled network with rows."""
