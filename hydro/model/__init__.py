"""From a scenario to a flow problem, and from its answer back to the basin."""
