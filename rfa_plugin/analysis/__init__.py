"""What is computed from a structure: thermodynamics, sweeps, scattering, fits and plots."""
