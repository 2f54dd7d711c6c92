"""Solve the reference closure, in three stages that each depend smoothly on the fluid.

1. Solve with Verlet's bridge function, and fit the reference spheres to that solution.
2. Solve with the functional of those spheres, and fit them again.
3. Solve with the new spheres and the correction of `correction.py`, and refine the grid.

Nothing is searched for, and no stage has a fallback, so the result has no jumps. The fits and the
correction go astray among points, such as ideal polymers, so they count by the mole fraction of the
species with a size.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .. import Array, Unsolvable
from ..pairs import pair_sum
from ..sizes import asymmetry, typical
from . import correction, solver
from .closures.local import verlet_bridge
from .closures.reference import PartlyVerlet, Reference
from .equation import Equation
from .fluid import Fluid
from .grid import Grid
from .solution import GridSolution
from .spheres import ReferenceSpheres
from .tracks import Tracks

_FIRST_STEPS = 3  # Newton steps towards Lado's condition, in the first stage
_SHORTEST_GRID = 8  # the least length of the grid, in typical diameters
_REPULSION, _CONTRAST, _COUPLING = 10, 5, 0.3  # the N, C and Γ of `_verlet_share` at which v is ½


def solve(fluid: Fluid, tolerance: float, tracks: Tracks) -> tuple[GridSolution, solver.Report]:
    grid = Grid(*solver.first_spacing(fluid))
    size = float(typical(fluid.fractions, ReferenceSpheres.guess(fluid, grid).diameters))
    step, points = solver.first_spacing(fluid, _SHORTEST_GRID * size)  # a core may be far smaller
    core = fluid.contact[fluid.contact > 0].min()
    if core > step:  # put the core on a grid point, or results ripple as the state changes
        step = core / round(core / step)
    grid = Grid(step, points)
    share, spheres = _verlet_share(fluid, grid), ReferenceSpheres.guess(fluid, grid)
    verlet = solver.from_ideal_gas(fluid, PartlyVerlet(share), grid, tracks, 1e-5)
    solid = fluid.fractions @ (fluid.contact[fluid.pairs].diagonal() > 0)
    for _ in range(_FIRST_STEPS):
        spheres = spheres.closer_to(verlet.grid_h_tilde, solid)

    bare = Reference(spheres.diameters, share, verlet.stiffness_at_zero)
    state = np.array([verlet.state[0], share * verlet_bridge(verlet.state[0])])
    start = GridSolution(Equation(fluid, replace(bare, weight=0), grid), state)
    first = _followed("fluid", start, lambda t: replace(bare, weight=t * bare.weight), tracks)
    spheres = spheres.closer_to(first.grid_h_tilde, solid, follows=True)

    parts = correction.shapes(first, spheres, size)
    parts |= correction.factors(first, spheres, size, share)
    values = solid * correction.correction(parts)

    def corrected(t: float) -> Reference:
        diameters = bare.diameters + t * (spheres.diameters - bare.diameters)
        return replace(bare, diameters=diameters, correction=lambda r: grid.at(t * values, r))

    found = _followed("fluid, corrected", first, corrected, tracks)
    notes = _notes(found, spheres, parts)
    found, report = solver.refine(found, tolerance, tracks, 1e-4)
    return found, report._replace(notes=notes)


def _verlet_share(fluid: Fluid, grid: Grid) -> float:
    """v = 1 / [1 + (N/10)² + (C/5)⁴ + (Γ/0.3)²]. With v = 0 only the functional adds to HNC.

    That suits charges, which make γ large without any crowding. With U_ij = ρ ∫ βu dV, N is
    the mean of its repulsive part, and C its standard deviation over the pairs. A factor e^{-βu/3}
    leaves out any repulsion that is as good as a core. Γ is βu of bare charges at contact.
    """
    energy: Array = fluid.on_grid(grid.r, grid.step).energy
    repulsion = np.maximum(energy, 0) * np.exp(-np.maximum(energy, 0) / 3)
    parts = np.array([repulsion, repulsion + np.minimum(energy, 0)])
    repulsive, U = fluid.rho.sum() * grid.integral(parts)[:, fluid.pairs]
    x = fluid.fractions
    N, variance = pair_sum(x, repulsive), pair_sum(x, (U - pair_sum(x, U)) ** 2)
    causes = N / _REPULSION, variance / _CONTRAST**2, fluid.coupling / _COUPLING
    return float(1 / (1 + np.square(causes).sum()))


def _followed(
    track: str, found: GridSolution, closure_at: Callable[[float], Reference], tracks: Tracks
) -> GridSolution:
    """The solution with the closure at t = 1, from one that is `found` at t = 0."""
    start = found.equation

    def way(t: float) -> Equation:
        return replace(start, closure=closure_at(t))

    if resumed := tracks.resume(track, way(1)):
        return resumed
    found, reached = tracks.follow(track, found, way, 1, 0.02)
    if reached < 1:
        raise Unsolvable('the reference closure ends here, a little before "modified-verlet" does')
    return found


def _notes(
    found: GridSolution, spheres: ReferenceSpheres, parts: dict[str, Array]
) -> dict[str, float]:
    """How the closure fared, for the estimates of error. An absent species does not count."""
    fluid, closure = found.equation.fluid, found.equation.closure
    assert isinstance(closure, Reference)
    weight = closure.weights(fluid, np.zeros(1))(found.stiffness_at_zero).max()
    return {
        "functional_share": float(weight / closure.weight),
        "reference_packing_fraction": spheres.packing,
        "reference_asymmetry": float(asymmetry(fluid.fractions, spheres.diameters)),
        "reference_mismatch": float(np.arctanh(0.999 * parts["rms mismatch"].max())),
        "reference_diagram": float(parts["N"]),
        "reference_misfit": float(parts["rms misfit"].max()),
        "reference_softness": float(parts["soft"].max()),
    }
