"""ξ(r) of `3.10`, which is r g⁰(σ + r) in the first shell, as a Taylor series."""

import numpy as np

from .. import Array
from ..laplace.transform import FACTORIAL

_COUNTS = (12, 15, 19, 26, 40, 60, 90)  # of terms, tried in turn


def xi_derivatives(L0: Array, L1: Array, minus_A_hat: Array, reach: float) -> Array:
    """ξ⁽ᵏ⁾(0), transposed, with axes [..., k, j, i]: as many as Taylor needs out to `reach`.

    `6hat` in powers of 1/s gives ξ⁽⁰⁾ = L⁽¹⁾, ξ⁽¹⁾ = L⁽⁰⁾ - L⁽¹⁾Â⁽²⁾, and from there on
    ξ⁽ᵏ⁾ = -ξ⁽ᵏ⁻³⁾Â⁽⁰⁾ - ξ⁽ᵏ⁻²⁾Â⁽¹⁾ - ξ⁽ᵏ⁻¹⁾Â⁽²⁾. So the poles of `37`, which collide for equal
    species, are never needed. `minus_A_hat` has axes [..., power, i, j]. A series that does not
    converge is NaN.
    """
    *batch, n, _ = L1.shape
    # With the matrices stacked, n rows each, one product takes a step of the recurrence.
    recurrence = minus_A_hat.reshape(*batch, 3 * n, n).mT
    multiply = np.matmul if batch else np.dot  # the same product; dot has less overhead
    stack = np.empty((*batch, (1 + _COUNTS[-1]) * n, n))
    series = stack.reshape(*batch, -1, n, n)[..., 1:, :, :]
    stack[..., :n, :] = 0  # ξ⁽⁻¹⁾
    series[..., 0, :, :] = L1.mT
    series[..., 1, :, :] = (L0 + L1 @ minus_A_hat[..., 2, :, :]).mT
    known = 2
    for count in _COUNTS:
        for row in range((1 + known) * n, (1 + count) * n, n):
            multiply(recurrence, stack[..., row - 3 * n : row, :], stack[..., row : row + n, :])
        known = count
        last_terms = np.abs(series[..., count - 2 : count, :, :]).max() * reach ** (count - 1)
        if not last_terms > 1e-10 * FACTORIAL[count - 1]:
            return series[..., :count, :, :]
    return np.full((*batch, 2, n, n), np.nan)


def taylor_weights(x: Array, count: int) -> Array:
    """x^k / k!, with axes [k, i, j]."""
    weights = x / np.maximum(np.arange(count), 1)[:, None, None]
    weights[0] = 1
    return weights.cumprod(0)
