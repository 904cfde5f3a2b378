"""The families that bound sums over several parts."""
