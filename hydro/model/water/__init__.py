"""The families that hold and move water: the nodes and arcs of the time-expanded network."""
