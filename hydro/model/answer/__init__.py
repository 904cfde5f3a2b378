"""From the solver's result back to flows, powers, prices and costs, by name."""
