"""The page and the plots of one schedule."""
