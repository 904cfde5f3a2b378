"""Cuts, and the passes through the stages that make and follow them."""
