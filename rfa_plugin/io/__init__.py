"""Files: states, measured data and exported results."""
