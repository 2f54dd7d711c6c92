"""One state of a single species in plain floats, for fit loops: arrays of one element are slow.

The equations are those of `Equations`, which takes over whenever this gives up.
"""

import numpy as np

from ..laplace.newton import Root
from ..laplace.transform import Transform

_TERMS = range(2, 24)


def shortcut(rho: float, sigma: float, delta: float, f: float) -> tuple[Transform, Root] | None:
    """G⁰ and the unknowns Λ, Γ and Y, by secant steps in Y that must keep to the rising branch."""
    w, lam = 2 * np.pi * rho, sigma + delta
    d2 = delta * (lam + sigma)  # λ² - σ², and so on, without cancellation
    d3, d4 = delta * (lam * lam + lam * sigma + sigma * sigma), d2 * (lam * lam + sigma * sigma)
    # Eqs. (54a) and (55): aΛ + bN⁽¹⁾ = 1 + w d2 L̄⁽¹⁾/2 and cΛ + dN⁽¹⁾ = -w d3 L̄⁽¹⁾/6.
    a, b = 1 + w * (sigma**3 - f * d3) / 6, -w * sigma**2 / 2
    c, d = f * delta - sigma - w * (sigma**4 - f * d4) / 24, 1 + w * sigma**3 / 6
    determinant = a * d - b * c
    if not determinant > 0.01:
        return None
    eta = (d - 1) / 2
    Y, old = sigma * (1 + eta / 2) / (1 - eta) ** 2, None
    for count in range(1, 20):
        Lbar1 = -f * Y
        first, second = 1 + w * d2 * Lbar1 / 2, -w * d3 * Lbar1 / 6
        Lambda, N1 = (d * first - b * second) / determinant, (a * second - c * first) / determinant
        A0, A1 = -w * Lambda, w * (Lambda * (sigma - f * delta) - N1)
        A2 = w * (N1 * sigma + Lbar1 * delta - Lambda * (sigma**2 - f * d2) / 2)
        older, last = 0.0, N1 - Lbar1  # derivatives of ξ at 0
        derivative, weight = (1 + f) * Lambda - last * A2, delta
        residual = N1 + derivative * weight - Y
        for k in _TERMS:
            older, last, derivative = last, derivative, -(older * A0 + last * A1 + derivative * A2)
            weight *= delta / k
            residual += derivative * weight
        if not (abs(derivative) + abs(last)) * weight < 1e-14:
            return None
        if abs(residual) < 1e-13 * Y:
            Gamma = N1 - (sigma / 2 - f * delta) * Lambda
            P = np.array([[(1 + f) * Lambda, N1 - Lbar1], [-f * Lambda, Lbar1]])
            G = Transform(
                np.array([[rho]]), np.array([[[sigma]], [[lam]]]), P[..., None, None, None]
            )
            z = np.array([[[Lambda], [Gamma], [Y]]])
            return G, Root(z, np.array([count]), np.array([abs(residual) / Y]))
        slope = 1.0 if old is None else (old[1] - residual) / (Y - old[0] or np.inf)
        if not slope > 0.3:
            return None
        old, Y = (Y, residual), Y + residual / slope
    return None
