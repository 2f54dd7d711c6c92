"""Provider "py-ahs": the Percus-Yevick solution for additive hard spheres."""

from functools import partial

from ..mixture import Mixture
from ..result import Result
from ..theory import Array, hard_spheres
from ..theory.transform import pair_mean, symmetrise
from . import common


def why_not(mixture: Mixture) -> str | None:
    return None if common.is_additive(mixture) else common.NOT_ADDITIVE


def evaluate(mixture: Mixture, r: Array | None, q: Array | None) -> Result:
    result = common.start(mixture)
    if (
        mixture.stickiness.any()
        or mixture.reduced_energies[pair_mean(mixture.shell_widths) > 0].any()
    ):
        result.warnings.append(
            "py-ahs ignores the wells, shoulders and stickiness of this mixture, and treats its "
            'hard cores alone. Use provider="auto" to include them.'
        )
    length, rho = common.reduce(mixture, mixture.diameters)
    sigma = mixture.diameters / length
    G = hard_spheres.solve(rho, sigma)
    common.add_bare_contact(result, mixture, symmetrise(G.P[0, 1]) / pair_mean(sigma))
    if r is not None:
        common.add_real_space(result, mixture, r, common.march(result, G, r / length))
    if q is not None:
        common.add_reciprocal_space(
            result, mixture, q, length, partial(hard_spheres.h_tilde, rho, sigma)
        )
    return result
