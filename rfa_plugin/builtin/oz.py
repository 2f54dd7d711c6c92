"""Provider "oz": the Ornstein-Zernike equation, solved numerically."""

import numpy as np

from .. import checks
from ..errors import unknown
from ..mixture import Mixture
from ..result import Result
from ..theory import Array
from ..theory.oz import solver
from ..theory.oz.grid import CLOSURES, Fluid
from . import common


def why_not(mixture: Mixture) -> str | None:
    if mixture.stickiness.any():
        return common.NOT_STICKY
    size = 2 * solver.first_size(mixture.contact_distances.min(), mixture.shell_ranges.max())
    if size * len(mixture.species) ** 2 > solver.MOST_VALUES:
        return (
            f"its sizes need a grid of {size:,} points for {len(mixture.species)} species, and "
            f"the limit of points × species² is {solver.MOST_VALUES:,}"
        )
    return None


def evaluate(
    mixture: Mixture,
    r: Array | None,
    q: Array | None,
    closure: str = "modified-verlet",
    tolerance: float = 1e-3,
) -> Result:
    if str(closure).lower() not in CLOSURES:
        raise unknown("closure", closure, CLOSURES)
    tolerance = checks.between("tolerance", tolerance, 1e-6, 0.1)
    result = common.start(mixture)
    core, reach = mixture.contact_distances, mixture.shell_ranges
    boltzmann = common.shell_boltzmann(mixture)
    length, rho = common.reduce(mixture, core)
    upper = np.triu_indices(rho.size)
    fluid = Fluid(
        rho,
        core[upper] / length,
        reach[upper] / length,
        boltzmann[upper],
        CLOSURES[closure.lower()],
    )
    found, report = solver.solve(fluid, tolerance)
    result.diagnostics |= {
        "iterations": report.iterations,
        "residual": report.residual,
        "grid_points": found.grid.size,
        "g_error_estimate": report.g_error,
        "S_error_estimate": report.S_error,
    }
    if max(report.g_error, report.S_error) > tolerance:
        result.warnings.append(
            f"The largest grid leaves a numerical error of up to {report.g_error:.1g} in g and "
            f"{report.S_error:.1%} in S."
        )
    y = found.y_at_own(fluid.core)[fluid.pairs]
    result.variables |= {"g_contact": boltzmann * y, "y_contact": y}
    if r is not None:
        g = fluid.closure(found.gamma_at(r / length))[fluid.pairs]
        np.multiply(g, boltzmann[..., None], out=g, where=~common.beyond(r, reach))
        common.add_real_space(result, mixture, r, g)
    if q is not None:
        common.add_reciprocal_space(result, mixture, q, length, found.h_tilde)
        common.judge_fluctuations(result, mixture, q)
    return result
