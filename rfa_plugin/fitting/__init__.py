"""A model against measured data: comparisons and fits."""
