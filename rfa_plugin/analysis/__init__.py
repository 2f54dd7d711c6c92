"""What follows from a structure: thermodynamics, conventions, selection, sweeps and plots."""
