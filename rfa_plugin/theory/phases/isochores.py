"""Solutions of `oz` at one density, as the attraction grows until the fluid nearly separates."""

from typing import NamedTuple

import numpy as np

from .. import Array, Unsolvable
from ..oz import routes, tuning
from ..oz.solution import GridSolution
from ..oz.tracks import Tracks
from .coupling import Coupling

_TOLERANCE = 1e-2  # the error allowed in g. Integrals over g are far better than that.
_LEAST_STIFFNESS = 1 / 6  # 1 / S(0): nearer to the spinodal, the closure is not to be trusted


class Isochore(NamedTuple):
    """Results at one density. Arrays run over λ, and are NaN from the first λ that fails."""

    compressibility_factor: float  # βP/ρ without the attraction
    work: Array  # ∂(βA/N)/∂λ
    stiffness: Array  # the lowest eigenvalue of S(0)⁻¹
    has_clusters: bool  # whether S has grown a high peak at a low q other than 0


def solve(fluid: Coupling, rho: Array, couplings: Array) -> Isochore:
    """Solve the fluid at the densities `rho`, for `couplings` that rise from 0."""
    work, stiffness = np.full((2, couplings.size), np.nan)
    Z, has_clusters, tracks = np.nan, False, Tracks()
    has_hump = (
        fluid.repulsive > 1.1 * 2 * np.pi / 3 * fluid.pair_diameters[fluid.fluid.pairs] ** 3
    ).any()
    for k, coupling in enumerate(couplings):
        try:
            found, _ = tuning.solve(fluid.at(coupling, rho), _TOLERANCE, tracks)
        except Unsolvable:
            break
        has_clusters |= has_hump and _has_clusters(found, fluid.diameters.max())
        if (lowest := np.linalg.eigvalsh(found.stiffness_at_zero)[0]) < _LEAST_STIFFNESS:
            break
        work[k], stiffness[k] = fluid.work(found, coupling), lowest
        if not k:
            Z = routes.pressure(found) / rho.sum()
    return Isochore(Z, work, stiffness, has_clusters)


def _has_clusters(found: GridSolution, diameter: float) -> bool:
    """A peak of 2.7 is the mark of a cluster fluid (Godfrin and others, 2014)."""
    k = found.stiffness.argmin()
    is_peak = found.stiffness[k] < min(1 / 2.7, 0.9 * found.stiffness[0])
    return bool(is_peak and found.grid.q[k] * diameter < 4)
