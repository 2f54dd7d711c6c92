"""Models for sasmodels and SasView, one module each. The shims that `install` writes import them.

Lengths are in Å, scattering length densities in 1e-6/Å² and well depths in kT, positive for an
attraction. The shell correction is off. A state without a solution gives NaN, which bumps survives.
"""
