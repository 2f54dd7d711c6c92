"""Provider "py-shs": the Percus-Yevick solution for sticky hard spheres."""

from functools import partial

import numpy as np

from ..mixture import Mixture
from ..result import Result
from ..theory import Array, reciprocal, sticky
from ..theory.transform import pair_mean
from . import common

EXTRAS = ("delta_weight",)


def why_not(mixture: Mixture) -> str | None:
    return None if common.is_additive(mixture) else common.NOT_ADDITIVE


def evaluate(mixture: Mixture, r: Array | None, q: Array | None) -> Result:
    result = common.start(mixture)
    width = pair_mean(mixture.shell_widths)
    alpha = mixture.stickiness + np.expm1(-mixture.reduced_energies) * width  # `alphaij`
    relative = common.relative_width(mixture, mixture.diameters, width * (alpha != 0))
    if relative > common.WIDEST_STICKY + 1e-9:
        result.warnings.append(
            f"py-shs shrinks a shell of {relative:.3g} smallest diameters to a sticky contact, "
            f'which is poor beyond {common.WIDEST_STICKY}. Use provider="rfa" or "oz".'
        )
    if alpha.min() < 0:
        result.warnings.append(
            "py-shs turns a shoulder into a negative stickiness, which is unphysical. Use "
            'provider="rfa".'
        )
    length, rho = common.reduce(mixture, mixture.diameters)
    sigma = mixture.diameters / length
    G, root = sticky.solve(rho, sigma, alpha / length)
    y = root.z / pair_mean(sigma)
    common.add_bare_contact(result, mixture, y)
    result.variables["delta_weight"] = alpha * y
    result.diagnostics |= {"iterations": root.iterations, "residual": root.error}
    if r is not None:
        common.add_real_space(result, mixture, r, common.march(result, G, r / length))
    if q is not None:
        common.add_reciprocal_space(result, mixture, q, length, partial(reciprocal.h_tilde, G))
    return result
