"""Nonlinear network flows with side constraints, by primal partitioning."""
