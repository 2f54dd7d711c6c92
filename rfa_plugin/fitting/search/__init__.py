"""Ways to explore a problem."""
