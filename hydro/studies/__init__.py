"""Questions that take more than one schedule to answer."""
