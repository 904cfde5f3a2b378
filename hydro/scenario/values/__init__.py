"""Units, time and curves: the arithmetic of what a planner writes."""
