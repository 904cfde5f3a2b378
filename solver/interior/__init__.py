"""The interior start: a barrier method that brings a large problem near its optimum before any pivot is made."""
