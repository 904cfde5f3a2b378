"""Stochastic dual dynamic programming on a convex likeness of the scenario."""
