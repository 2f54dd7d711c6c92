"""Models for sasmodels and SasView, one module each, and the means to install them.

Lengths are in Å, scattering length densities in 1e-6/Å² and well depths in kT, positive for an
attraction. The shell correction is not applied to S(q). A state without a solution gives NaN, which
SasView's optimiser, bumps, can handle.

The models run inside SasView's frozen installers. So all that they import, however indirectly, must
do without pint, xarray, pluggy and tqdm, and must import the package by relative names.
"""

MODELS = ("squarewell", "binary", "polydisperse", "charged", "polydisperse_charged")
