"""What the bridge function lacks because the fluid's bonds are not those of its reference spheres.

The correction is the sum of the products in `FITTED`. Each has one shape in r, which mostly follows
from theory, and bounded factors that say how much of it a pair needs. The coefficients come from
simulations, by tests/benchmarks/fit_closure.py.

docs/closures.md has the same in full notation.

B_ij is the functional's bridge function around a particle i, B̄ its mean with B_ji, and V(γ) is
Verlet's. The index 0 marks the reference spheres. Their diameters are d_i, and typically d.

    Shapes
    diagram       The first diagram of B with the fluid's bonds, less that with the spheres' bonds.
                  As a term of a series it holds only while it is small, so it is divided by
                  1 + (N/0.2)⁴, where N² = ρ ∫ g diagram² dV is a mean over the pairs.
    departure     B̄ - B₀, since B̄ holds only half of what each end of the pair changes
    skew          (B_ij - B_ji)² / 4√(B₀² + 0.1²), where the two ends disagree
    larger        10 [B₀(1.01 d) - B₀(d)]
    gamma         tanh(γ - γ₀) tanh(-B₀)
    verlet        V(γ) - V(γ₀)
    surplus       tanh²[(γ - γ₀)/2], which adds bonds where γ is not that of the spheres
    tilt          x e^{-x²} with x = (r/d_ij - 1)/0.3, where d_ij is the distance of contact
    second        e^{-x²} with x = (r/d_ij - 1.7)/0.3, where two bonded triangles put their tips

    Factors
    mismatch      tanh √(ρ ∫ tanh²(h - h₀) dV), with h smoothed over d/20
    misfit        tanh 5δ, if the pair alone would want its diameter to grow by the share δ
    rms ...       The root mean square of the mismatch or of the misfit, over all pairs
    density       η₀/0.3 - 1
    size          tanh[2 d_i d_j / (d_i + d_j) d - 1]
    critical      s² / (1 + s²), with the s of `closures/reference.py`
    crowding      η₀⁴ / (η₀⁴ + 0.2⁴)
    adhesion      a = F / √(F² + 2²) of the pair, times its mean over all pairs. F = ∫ f² dV / ∫ f
    dV
                  is the height of the attraction's Mayer function, which is 1.3 for a critical
                  well of 0.5 d, and 7 for one of 0.1 d.
    faded         N² / (N² + 0.2²). With strong bonds the diagrams beyond the first then matter.
    hard, soft    v and 1 - v, with the v of `closures/reference.py`
"""

import math

import numpy as np

from .. import Array
from ..pairs import pair_mean, pair_product, pair_sum, symmetrise, upper_pairs
from ..sizes import typical
from .closures.diagram import Diagrams
from .closures.local import verlet_bridge
from .closures.reference import excess
from .closures.white_bear import BeyondSecondOrder
from .fluid import Fluid
from .grid import Grid
from .solution import GridSolution
from .spheres import ReferenceSpheres

_LARGEST_DIAGRAM = 0.2  # the N at which the diagram counts half
# The width of "tilt" and "second", and the F and η₀ at which adhesion and crowding count half. Each
# is the best of two or three values that were tried on the training set.
_WIDTH, _STICKY, _CROWDED = 0.3, 2, 0.2
FITTED = {
    "diagram × mismatch": 2.23,
    "diagram × misfit": 0.524,
    "diagram × density × hard": -0.379,
    "diagram × soft × hard": -10.4,
    "departure × hard": 0.715,
    "departure × soft": -1.81,
    "skew × density × hard": 3.79,
    "larger × hard": -0.0197,
    "larger × rms mismatch × hard": 0.0733,
    "larger × misfit × hard": 0.0122,
    "larger × size × hard": -0.0411,
    "gamma × rms misfit × hard": -0.436,
    "gamma × critical × hard": 0.436,
    "verlet × misfit × hard": 0.0599,
    "surplus × adhesion × faded × crowding × hard": 2.29,
    "tilt × adhesion × faded × crowding × hard": 0.718,
    "second × adhesion × faded × crowding × hard": -0.0611,
}


def correction(parts: dict[str, Array]) -> Array:
    """The correction [pair, r], from the shapes and the factors by name."""
    terms = (c * math.prod(parts[name] for name in key.split(" × ")) for key, c in FITTED.items())
    return np.sum(list(terms), 0)


def shapes(found: GridSolution, spheres: ReferenceSpheres, size: float) -> dict[str, Array]:
    """The shapes by name, each [pair, r], and N and "faded". `size` is the typical diameter."""
    rho, grid, upper = spheres.rho, found.grid, upper_pairs(spheres.rho.size)

    def bridge(of: ReferenceSpheres, h_tilde: Array) -> Array:
        return grid.inverse(BeyondSecondOrder(rho, of.diameters, grid).transform(h_tilde))

    B, both = bridge(spheres, found.grid_h_tilde), (spheres, spheres.larger)
    B_0, B_larger = (symmetrise(bridge(each, each.grid_h_tilde), 0)[upper] for each in both)
    diagrams, gamma, gamma_0 = Diagrams(rho, found.h_tilde, size), found.state[0], spheres.gamma
    D, x = diagrams.beyond(spheres.h_tilde(diagrams.q), grid.r), found.equation.fluid.fractions
    squares = grid.integral(np.maximum(found.grid_g, 0) * D**2)[found.equation.fluid.pairs]
    N = np.sqrt(rho @ squares @ x)
    contact = pair_mean(spheres.diameters)[upper] * size / typical(x, spheres.diameters)
    gap, far = ((grid.r / contact[:, None] - place) / _WIDTH for place in (1, 1.7))
    return {
        "N": N,
        "faded": N**2 / (N**2 + _LARGEST_DIAGRAM**2),
        "diagram": D / (1 + (N / _LARGEST_DIAGRAM) ** 4),
        "departure": symmetrise(B, 0)[upper] - B_0,
        "skew": (B - B.swapaxes(0, 1))[upper] ** 2 / (4 * np.hypot(B_0, 0.1)),
        "larger": 10 * (B_larger - B_0),
        "gamma": np.tanh(gamma - gamma_0[upper]) * np.tanh(-B_0),
        "verlet": verlet_bridge(gamma) - verlet_bridge(gamma_0[upper]),
        "surplus": np.tanh((gamma - gamma_0[upper]) / 2) ** 2,
        "tilt": gap * np.exp(-(gap**2)),
        "second": np.exp(-(far**2)),
    }


def factors(
    found: GridSolution, spheres: ReferenceSpheres, size: float, v: float
) -> dict[str, Array]:
    """The factors by name, each [pair, 1]. Absent species do not count in any mean."""
    grid, x, d = found.grid, found.equation.fluid.fractions, spheres.diameters
    smoothed = (found.grid_h_tilde - spheres.grid_h_tilde) * np.exp(-((grid.q * size / 40) ** 2))
    apart = spheres.rho.sum() * grid.integral(np.tanh(grid.inverse(smoothed)) ** 2)
    misfit = np.tanh(5 * np.divide(*spheres.misfit(found.grid_h_tilde)))
    sticky = (height := _mayer_height(found.equation.fluid, grid)) / np.hypot(height, _STICKY)
    each = {
        "mismatch": np.tanh(np.sqrt(apart)),
        "rms mismatch": np.tanh(np.sqrt(pair_sum(x, apart))),
        "misfit": misfit,
        "rms misfit": np.sqrt(pair_sum(x, misfit**2) + 0.03**2) - 0.03,  # without a kink at 0
        "density": spheres.packing / 0.3 - 1,
        "size": np.tanh(pair_product(d) / pair_mean(d) / typical(x, d) - 1),
        "critical": 1 - 1 / (1 + excess(found.stiffness_at_zero, 2)),
        "crowding": 1 - 1 / (1 + (spheres.packing / _CROWDED) ** 4),
        "adhesion": sticky * pair_sum(x, sticky),
        "hard": v,
        "soft": 1 - v,
    }
    return {
        k: np.full_like(apart, value)[upper_pairs(d.size)][:, None] for k, value in each.items()
    }


def _mayer_height(fluid: Fluid, grid: Grid) -> Array:
    """F [i, j]. A narrow well spans few points of the grid, so this takes eight times as many."""
    step = grid.step / 8
    r = np.arange(step, min(fluid.edges.max() + 3 * fluid.contact.max(), grid.r[-1]), step)
    mayer = np.maximum(fluid.on_grid(r, step).times_exp(np.zeros(1)) - 1, 0)
    return (mayer**2 @ r**2 / (mayer @ r**2 + 1e-300))[fluid.pairs]
