"""The thermodynamics and the virial coefficients of a state."""
