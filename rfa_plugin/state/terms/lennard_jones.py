"""The potentials of Lennard-Jones and Mie."""

import numpy as np

from ...errors import InputError
from ...theory import Array
from .. import checks
from ..tail import Tail
from ..units import Values
from .base import BY_NUMBER, Interaction, Surroundings

_STEEPEST = 200  # the largest exponent


class LennardJones(Interaction):
    """u_ij = C ε_ij [(σ_ij/r)ⁿ - (σ_ij/r)ᵐ], where C = n/(n - m) (n/m)^{m/(n - m)} is 4 for 12-6.

    This is the potential of Mie (1903), and for 12-6 that of Lennard-Jones (Jones, 1924). Give the
    mixture `hard_core=False`, or the potential starts at σ_ij. The repulsion of Weeks, Chandler and
    Andersen (1971) is `cutoff=2 ** (1 / 6), shift="energy"`.

    Parameters
    ----------
    depths
        ε_ij, the positive depth of the well.
    exponents
        n and m.
    cutoff
        The distance from which u is 0, in units of σ_ij.
    shift
        "energy" raises u to end at 0, and "force" also tilts it to end level. Without a shift u
        jumps at the cutoff, which counts in the pressure.
    reduced_depths
        ε_ij / kT, in place of `depths`.
    """

    kind = "lennard_jones"
    ranks = {"depths": 2, "reduced_depths": 2, "exponents": BY_NUMBER, "cutoff": 2}
    energy = "depths"
    alternatives = "depths", "reduced_depths"
    needed = ("exponents",)
    choices = {"shift": ("energy", "force")}

    def __init__(
        self,
        depths: Values | None = None,
        exponents: Values = (12, 6),
        cutoff: Values | None = None,
        shift: str | None = None,
        *,
        reduced_depths: Values | None = None,
    ) -> None:
        super().__init__(locals())

    def tail(self, spheres: Surroundings) -> Tail:
        n, m = self._exponents()
        depths = checks.positive("depths", self.pair_energies(spheres), zero=True)
        factor = (n / (n - m) * (n / m) ** (m / (n - m)) * depths)[..., None]
        sigma, closest = spheres.sigma[..., None], 1e30 ** (-1 / n)  # which averts an overflow

        def mie(x: Array) -> Array:
            x = np.maximum(x, closest)
            return factor * (x**-n - x**-m)

        shift = self.chosen.get("shift")
        if "cutoff" not in self.given:
            if shift:
                raise InputError("shift needs a cutoff.")
            return Tail([lambda r: mie(r / sigma)])
        end = self.given["cutoff"].to(None, "cutoff, which is in units of σ,")
        end = checks.per_pair("cutoff", checks.positive("cutoff", end), len(sigma))[..., None]
        at_end = mie(end)
        slope = factor * (m * end**-m - n * end**-n) / end * (shift == "force")

        def curve(r: Array) -> Array:
            x = np.minimum(r / sigma, end)
            return mie(x) - at_end - slope * (x - end)

        return Tail([curve], steps=[] if shift else [((end * sigma)[..., 0], at_end[..., 0])])

    def _exponents(self) -> tuple[float, float]:
        values = self.given["exponents"].to(None, "exponents")
        if values.shape != (2,) or not 0 < values[1] < values[0] <= _STEEPEST:
            raise InputError(
                f"exponents must be n and m with 0 < m < n ≤ {_STEEPEST}, as in (12, 6), not "
                f"{self.given['exponents']}."
            )
        return values.item(0), values.item(1)
