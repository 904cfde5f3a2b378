"""The page and the plots of an ensemble."""
