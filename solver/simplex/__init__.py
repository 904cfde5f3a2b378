"""The devices of the simplex method: phase 0, pricing, ratio tests and breakpoints."""
