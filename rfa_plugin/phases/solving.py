"""The isochores of one potential, solved here or by dask, and the surface that fits them."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..builtin import oz
from ..errors import InputError, NoSolutionError, require
from ..progress import Advance
from ..state.mixture import Mixture
from ..theory import Array, Unsolvable
from ..theory.phases import isochores, surface
from .particles import Particles

_CLUSTERS = (
    "S grows a high peak at a low q other than 0, the mark of clusters. The real fluid may form "
    "those, or stripes, and not two phases."
)


@dataclass
class Solver:
    """Solves the isochores of a potential, fits its free energy, and gathers any warnings."""

    chunks: int | None
    advance: Advance
    doubts: list[str] = field(default_factory=list)

    def surface(self, particles: Particles) -> surface.Surface:
        densest = particles.plan.fluid.at(1, particles.plan.densities[-1])
        if reason := oz.why_too_large(particles.mixture, densest):
            raise InputError(f"There is no phase diagram for this mixture: {reason}.")
        found = list(self._isochores(particles))
        self.doubts += [_CLUSTERS] * any(each.has_clusters for each in found)
        try:
            return surface.fit(particles.plan, found)
        except Unsolvable as error:
            raise NoSolutionError(
                f"There is no free energy for {particles.mixture!r}: with oz, {error}."
            ) from None

    def _isochores(self, particles: Particles) -> Iterator[isochores.Isochore]:
        plan = particles.plan
        if self.chunks is None:
            for rho in plan.densities:
                yield isochores.solve(plan.fluid, rho, plan.couplings)
                self.advance(plan.couplings.size)
            return
        dask, each = require("dask", "dask"), -(-self.chunks // plan.couplings.size)
        parts = [plan.densities[k : k + each] for k in range(0, len(plan.densities), each)]
        for part in dask.compute(*(dask.delayed(_elsewhere)(particles.mixture, x) for x in parts)):
            yield from part
        self.advance(len(plan.densities) * plan.couplings.size)


def _elsewhere(mixture: Mixture, densities: Array) -> list[isochores.Isochore]:
    """Solve some isochores in a task of dask."""
    plan = Particles(mixture).plan
    return [isochores.solve(plan.fluid, rho, plan.couplings) for rho in densities]
