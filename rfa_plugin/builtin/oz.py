"""Provider "oz": the Ornstein-Zernike equation, solved numerically."""

import numpy as np

from ..errors import unknown
from ..progress import progress
from ..solution import Solution, Variables
from ..state import checks
from ..state.mixture import Mixture
from ..theory import Array
from ..theory.oz import solver
from ..theory.oz.grid import CLOSURES, Fluid
from . import validity
from .reduced import ReducedSolution
from .refusals import NOT_STICKY, guarded


def why_not(mixture: Mixture) -> str | None:
    potential = mixture.potential
    if potential.is_sticky:
        return NOT_STICKY
    size = 2 * solver.first_size(potential.core.min(), potential.reach.max())
    if size * len(mixture.species) ** 2 > solver.MOST_VALUES:
        return (
            f"its sizes need a grid of {size:,} points for {len(mixture.species)} species, and "
            f"the limit of points × species² is {solver.MOST_VALUES:,}"
        )
    return None


@guarded("oz", why_not)
def solve(mixture: Mixture, closure: str = "modified-verlet", tolerance: float = 1e-3) -> Solution:
    """The Ornstein-Zernike equation, solved on a grid.

    Parameters
    ----------
    mixture
        Any but sticky spheres.
    closure
        "modified-verlet", "py" or "hnc".
    tolerance
        The grid is refined until g, and relatively S, change by less than this.
    """
    if str(closure).lower() not in CLOSURES:
        raise unknown("closure", closure, CLOSURES)
    return _OnGrid(mixture, closure.lower(), checks.between("tolerance", tolerance, 1e-6, 0.1))


class _OnGrid(ReducedSolution):
    def __init__(self, mixture: Mixture, closure: str, tolerance: float) -> None:
        potential = mixture.potential
        super().__init__(mixture, potential.core)
        upper = np.triu_indices(self.rho.size)
        self.fluid = Fluid(
            self.rho,
            potential.core[upper] / self.length,
            potential.shell_end[upper] / self.length,
            np.exp(-potential.contact_energy[upper]),
            CLOSURES[closure],
        )
        with progress("oz", "iteration") as advance:
            self.found, report = solver.solve(self.fluid, tolerance, advance)
        validity.judge_fluctuations(self, self.rho, self.found.h_tilde_at_lowest_q(), self.length)
        self.diagnostics |= {
            "iterations": report.iterations,
            "residual": report.residual,
            "grid_points": self.found.grid.size,
            "g_error_estimate": report.g_error,
            "S_error_estimate": report.S_error,
        }
        if max(report.g_error, report.S_error) > tolerance:
            self.warn(
                f"The largest grid leaves a numerical error of up to {report.g_error:.1g} in g and "
                f"{report.S_error:.1%} in S."
            )

    def contact(self) -> Variables:
        y = self.found.y_at_own(self.fluid.core)[self.fluid.pairs]
        return {"g_contact": np.exp(-self.potential.contact_energy) * y, "y_contact": y}

    def reduced_g(self, r: Array) -> Array:
        g = self.fluid.closure(self.found.gamma_at(r))[self.fluid.pairs]
        g *= self.potential.boltzmann(r * self.length)
        return g

    def reduced_h_tilde(self, q: Array) -> Array:
        return self.found.h_tilde(q)
