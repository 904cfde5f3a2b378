"""What the planner wrote, checked and brought to one set of units."""
