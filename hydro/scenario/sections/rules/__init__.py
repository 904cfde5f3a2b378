"""The sections that bound sums over several parts."""
