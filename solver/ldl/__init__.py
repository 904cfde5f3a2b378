"""Sparse LDL' factors of a KKT matrix: ordering, symbolic and numerical factorisation, and inertia correction."""
