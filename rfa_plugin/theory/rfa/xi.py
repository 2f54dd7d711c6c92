"""ξ(r) of `3.10`, which is r g⁰(σ + r) in the first shell, as a Taylor series."""

import numpy as np

from .. import Array
from ..laplace.transform import FACTORIAL

_COUNTS = (12, 15, 19, 26, 40, 60, 90)  # of terms, tried in turn


def xi_derivatives(L0: Array, L1: Array, minus_A_hat: Array, reach: Array) -> Array:
    """ξ⁽ᵏ⁾(0), transposed, [..., state, k, j, i]: as many as Taylor needs out to `reach`.

    `6hat` in powers of 1/s gives ξ⁽⁰⁾ = L⁽¹⁾, ξ⁽¹⁾ = L⁽⁰⁾ - L⁽¹⁾Â⁽²⁾, and from there on
    ξ⁽ᵏ⁾ = -ξ⁽ᵏ⁻³⁾Â⁽⁰⁾ - ξ⁽ᵏ⁻²⁾Â⁽¹⁾ - ξ⁽ᵏ⁻¹⁾Â⁽²⁾. So the poles of `37`, which collide for equal
    species, are never needed. `minus_A_hat` has axes [..., state, power, i, j]. A series ends in
    zeros if it is shorter than another state's, and is NaN if it does not converge.
    """
    *batch, n, _ = L1.shape
    # With the matrices stacked, n rows each, one product takes a step of the recurrence.
    recurrence = minus_A_hat.reshape(*batch, 3 * n, n).mT
    second = L0 + L1 @ minus_A_hat[..., 2, :, :]
    stack = np.concatenate([0 * L1, L1.mT, second.mT], axis=-2)  # it starts at ξ⁽⁻¹⁾
    for count in _COUNTS:
        known, stack = stack, np.empty((*batch, (1 + count) * n, n))
        stack[..., : known.shape[-2], :] = known
        for row in range(known.shape[-2], (1 + count) * n, n):
            np.matmul(recurrence, stack[..., row - 3 * n : row, :], stack[..., row : row + n, :])
        last_terms = np.abs(stack[..., -2 * n :, :]).reshape(-1, len(reach), 2 * n * n)
        size = last_terms.max(0).max(1) * reach ** (count - 1)
        if not np.count_nonzero(goes_on := size > 1e-10 * FACTORIAL[count - 1]):
            break
        recurrence = recurrence * goes_on[:, None, None]
    else:
        stack[..., goes_on, :, :] = np.nan
    return stack.reshape(*batch, -1, n, n)[..., 1:, :, :]


def taylor_weights(x: Array, count: int) -> Array:
    """x^k / k!, with axes [state, k, i, j]."""
    weights = x[:, None] / np.maximum(np.arange(count), 1)[:, None, None]
    weights[:, 0] = 1
    return weights.cumprod(1)
