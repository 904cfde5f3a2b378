"""Training a policy: stochastic dual dynamic programming on a convex likeness of the scenario. See `running`."""
