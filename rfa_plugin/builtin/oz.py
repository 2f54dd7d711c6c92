"""Provider "oz": the Ornstein-Zernike equation, solved numerically."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from typing import cast

import numpy as np

from ..errors import InputError, NotSupplied, unknown
from ..progress import progress
from ..solution import Solution, Variables
from ..state import checks
from ..state.mixture import Mixture
from ..theory import Array, Unsolvable
from ..theory.oz import consistency, routes, solver, tuning
from ..theory.oz.closures import local
from ..theory.oz.fluid import Fluid
from ..theory.oz.response import Response
from ..theory.oz.solution import GridSolution
from ..theory.oz.tracks import Tracks
from ..theory.pairs import upper_pairs
from . import trust, validity
from .reduced import ReducedSolution
from .refusals import NOT_STICKY, guarded

_MOST_BONDS = 1000
CLOSURES: dict[str, Callable[[Fluid, float, Tracks], tuple[GridSolution, solver.Report]]] = {
    "reference": tuning.solve,
    "modified-verlet": partial(solver.solve, closure=local.ModifiedVerlet()),
    "py": partial(solver.solve, closure=local.PercusYevick()),
    "hnc": partial(solver.solve, closure=local.HypernettedChain()),
    "msa": partial(solver.solve, closure=local.MeanSpherical()),
    "rogers-young": consistency.solve,
}


def why_not(mixture: Mixture) -> str | None:
    if mixture.potential.is_sticky:
        return NOT_STICKY
    return why_too_large(mixture, fluid_of(mixture))


def why_too_large(mixture: Mixture, fluid: Fluid) -> str | None:
    """Why no grid can hold the `fluid` that stands for this mixture, or None."""
    size = 2 * solver.first_spacing(fluid)[1]
    if size * len(mixture.species) ** 2 > solver.MOST_VALUES:
        return (
            f"its sizes, and the range {mixture.potential.reach.max():.3g} of its potential, need "
            f"a grid of {size:,} points for {len(mixture.species)} species, and "
            f"the limit of points × species² is {solver.MOST_VALUES:,}"
        )
    return None


@guarded("oz", why_not)
def solve(mixture: Mixture, closure: str = "reference", tolerance: float = 1e-3) -> Solution:
    """The Ornstein-Zernike equation, solved on a grid.

    Parameters
    ----------
    mixture
        Any mixture but sticky spheres.
    closure
        "reference", the closest to simulation, or "modified-verlet", "py", "hnc", "msa" or
        "rogers-young".
    tolerance
        The grid is refined until the change of g and the relative change of S are below this.
    """
    if str(closure).lower() not in CLOSURES:
        raise unknown("closure", closure, CLOSURES)
    if closure.lower() in ("py", "rogers-young") and fluid_of(mixture).ions:
        raise InputError(
            f'The closure {closure!r} cannot treat bare charges. Use the default, or "hnc".'
        )
    tolerance = checks.between("tolerance", tolerance, 1e-6, 0.1)
    return _Numerical(mixture, closure.lower(), tolerance, Tracks())


def solve_near(mixture: Mixture, solution: Solution) -> Solution | None:
    """`solve`, starting from another `solution` and with its options. None if that fails."""
    if not isinstance(solution, _Numerical) or mixture.species != solution.mixture.species:
        return None
    try:
        return None if why_not(mixture) else _Numerical(mixture, *solution.settings)
    except Unsolvable:
        return None


def solve_beside(mixture: Mixture, solution: Solution) -> Solution | None:
    """The linear response of a `solution` to a very similar mixture. None if that fails."""
    if not isinstance(solution, _Numerical) or mixture.species != solution.mixture.species:
        return None
    found = solution.response.to(fluid_of(mixture))
    return None if found is None else _OnAGrid(mixture, found)


@guarded("oz", why_not)
def _roughly(mixture: Mixture) -> Solution:
    return _Numerical(mixture, "reference", 1e-2, Tracks())


def bridge_size(mixture: Mixture, r: Array) -> Array:
    """The largest |B_ij| of the reference closure from each r on, where g_ij exceeds 0.3."""
    found = cast(_Numerical, _roughly(mixture)).found
    size = np.maximum.accumulate((abs(found.state[1]) * (found.grid_g > 0.3))[:, ::-1], 1)[:, ::-1]
    at = r / mixture.potential.smallest_core
    return np.array([np.interp(at, found.grid.r, each) for each in size])[
        found.equation.fluid.pairs
    ]


@lru_cache(maxsize=1)  # `why_not` and `solve` both ask
def fluid_of(mixture: Mixture) -> Fluid:
    """The mixture as the solver takes it, in units of the smallest core."""
    u, upper = mixture.potential, upper_pairs(len(mixture.species))
    length = u.smallest_core
    rho = mixture.number_density * length**3 * mixture.mole_fractions
    fluid = Fluid(
        rho, u.contact[upper] / length, u.jumps[upper] / length, u.stepped(u.jumps)[upper]
    )
    if not (tail := u.tail) or not tail.is_smooth:
        return fluid

    def uncharged(r: Array) -> Array:
        return tail.uncharged(length * r[fluid.pairs])[upper]

    ions = tail.ions
    return replace(
        fluid,
        tail=uncharged if tail.curves else None,
        ions=ions and replace(ions, strength=ions.strength[upper]).in_units_of(length),
        innermost=0 if tail.innermost is None else tail.innermost[upper] / length,
        tail_reach=tail.reach / length,
        tail_detail=tail.detail / length,
    )


def _bonds_to_its_kind(mixture: Mixture) -> float:
    """The most like neighbours that a particle would bind in a gas: ρ_i ∫ f_ii dV over the well.

    If that is vast, there is no fluid, and a long search on a fine grid would be in vain.
    """
    attraction, _ = mixture.potential.mayer_volumes()
    return float((attraction.diagonal() * mixture.mole_fractions).max() * mixture.number_density)


class _OnAGrid(ReducedSolution):
    """What a state on a grid says of a mixture."""

    def __init__(self, mixture: Mixture, found: GridSolution) -> None:
        super().__init__(mixture, np.array(mixture.potential.smallest_core))
        self.found, self.pairs = found, found.equation.fluid.pairs

    def contact(self) -> Variables:
        g, y = self.found.contact()
        found = {"g_contact": g, "y_contact": y}
        if not self.potential.hard_core:
            distance, height = self.found.first_peak()
            found |= {"g_peak": height, "peak_distance": distance * self.length.item()}
        return {name: values[self.pairs] for name, values in found.items()}

    def reduced_g(self, r: Array) -> Array:
        return self.found.g(r)[self.pairs]

    def reduced_h_tilde(self, q: Array) -> Array:
        return self.found.h_tilde(q[0])[None]

    def free_energy(self) -> Variables:
        if (mu := routes.chemical_potentials(self.found)) is None:
            raise NotSupplied("chemical potentials")
        return {"reduced_excess_chemical_potential": mu}


class _Numerical(_OnAGrid):
    def __init__(self, mixture: Mixture, closure: str, tolerance: float, tracks: Tracks) -> None:
        fluid = fluid_of(mixture)
        if fluid.tail and (bonds := _bonds_to_its_kind(mixture)) > _MOST_BONDS:
            raise Unsolvable(f"even in a gas each particle would bind {bonds:.2g} of its own kind")
        self.settings = closure, tolerance, tracks
        with progress("oz", "iteration") as advance:
            tracks.count, tracks.tick = 0, advance
            found, report = CLOSURES[closure](fluid, tolerance, tracks)
        super().__init__(mixture, found)
        validity.judge_density(self)
        S_zero = np.linalg.inv(self.found.stiffness_at_zero)[None]
        validity.judge_fluctuations(self, S_zero)
        if tail := mixture.potential.tail:
            validity.judge_order(self, 1 / self.found.stiffness)
            validity.judge_barrier(self, tail)
        self.diagnostics |= report.notes | {
            "iterations": report.iterations,
            "residual": report.residual,
            "grid_points": self.found.grid.size,
            "g_error_estimate": report.g_error,
            "S_error_estimate": report.S_error,
        }
        if "mixing_parameter" in report.notes:
            self.diagnostics["mixing_parameter"] = (
                report.notes["mixing_parameter"] / self.length.item()
            )
        if closure in ("reference", "rogers-young") or tail:
            self.noise = 1e-7
        trust.record(self, closure, S_zero)
        if max(report.g_error, report.S_error) > tolerance:
            self.warn(
                f"The largest grid leaves a numerical error of up to {report.g_error:.1g} in g and "
                f"{report.S_error:.1%} in S."
            )

    @cached_property
    def response(self) -> Response:
        return Response(self.found)
