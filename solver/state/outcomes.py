"""How a run of the iteration can end."""

RUNNING, OPTIMAL, INFEASIBLE, UNBOUNDED, STALLED = range(5)

NEEDS_MEMORY = 5
"""Kernels allocate nothing, so the driver must enlarge the factors of Q and go on."""

CALL_FAILED = 6
"""A Python function has raised an exception, which waits in the monitor."""

NOT_FINITE = 7
"""A general objective has no finite value or gradient at a feasible point."""
