"""Other people's solvers, given the same problems. None of them uses `hydro.model` or `solver`."""
