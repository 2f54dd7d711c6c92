"""From models to the residuals that a fit minimises."""
