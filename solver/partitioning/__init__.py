"""Primal partitioning: the loop of phases 1 and 2, its driver, and the result that is read off its basis."""
