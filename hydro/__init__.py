"""Schedule reservoirs against thermal plants."""
