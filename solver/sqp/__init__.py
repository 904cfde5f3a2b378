"""Sequential quadratic programming: local models of the terms, a filter, a trust region and elastic rows."""
