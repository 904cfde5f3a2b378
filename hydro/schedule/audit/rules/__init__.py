"""The checks on sums over several parts."""
