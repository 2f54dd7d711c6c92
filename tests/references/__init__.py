"""Independent, slow ways to the same numbers."""
