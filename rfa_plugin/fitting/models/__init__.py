"""From a curve and some values of the parameters to its model."""
