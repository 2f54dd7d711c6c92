"""How well a fit knows what it has found."""
