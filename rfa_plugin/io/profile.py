"""The slit of a line-collimated camera, from the measured profile along its beam.

The detector adds up a stretch along the slit as well, so the weight of each distance u along it is
the beam's profile averaged over that stretch. A Dataset keeps where that weight ends as its
`slit_length`, and the weights at even steps up to there as that variable's attribute `profile`.
"""

import numpy as np

from ..errors import InputError
from ..theory import Array

_POINTS = 101  # the number of weights that are kept
_FINE = 4001  # the number of points on which they are computed


def weights(u: Array, intensity: Array, detector: float) -> tuple[float, Array]:
    """The distance at which the slit's weights end, and the weights at even steps up to there.

    `detector` is half the width of the stretch that the detector adds up.
    """
    known = np.isfinite(u + intensity)
    order = np.argsort(u[known])
    u, intensity = u[known][order], intensity[known][order]
    if u.size < 3 or intensity.max() <= 0 or intensity.min() < -0.05 * intensity.max():
        raise InputError("beam_profile needs three points or more, whose values are not negative.")
    if u[0] > -0.1 * u[-1]:  # only half of the beam is given, so mirror it
        u, intensity = np.r_[-u[::-1], u], np.r_[intensity[::-1], intensity]
    if (
        max(intensity[0], intensity[-1]) > 0.2 * intensity.max()
        or not intensity[np.abs(u).argmin()] > 0.5 * intensity.max()
    ):
        raise InputError(
            "beam_profile must start at the centre of the beam or be centred on 0, and must fall "
            "off towards its end. For a flat beam, pass half its length as slit_length= instead."
        )
    end = float(np.abs(u).max() + detector)
    fine = np.linspace(-end, end, _FINE)
    beam = np.interp(fine, u, np.maximum(intensity, 0), 0, 0)
    count = 2 * round(detector / (fine[1] - fine[0])) + 1
    both = np.convolve(beam + beam[::-1], np.ones(count), "same")
    found = np.interp(np.linspace(0, end, _POINTS), fine, both)
    return end, found / found.max()
