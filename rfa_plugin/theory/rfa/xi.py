"""ξ(r) of Eq. (43), which is r g⁰(σ + r) in the first shell, as a Taylor series."""

import numpy as np

from .. import Array
from ..laplace.transform import FACTORIAL

_COUNTS = (12, 15, 19, 26, 40, 60, 90)  # numbers of terms, which are tried in turn
_NEGLIGIBLE = 1e-10
_ORDERS = np.arange(float(_COUNTS[-1]))[:, None, None]


def xi_derivatives(L0: Array, L1: Array, minus_A_hat: Array, reach: Array) -> Array:
    """ξ⁽ᵏ⁾(0), transposed, [..., state, k, j, i]: as many as Taylor needs out to `reach`.

    Eq. (44) in powers of 1/s gives ξ⁽⁰⁾ = L⁽¹⁾, ξ⁽¹⁾ = L⁽⁰⁾ - L⁽¹⁾Â⁽²⁾, and from there on
    ξ⁽ᵏ⁾ = -ξ⁽ᵏ⁻³⁾Â⁽⁰⁾ - ξ⁽ᵏ⁻²⁾Â⁽¹⁾ - ξ⁽ᵏ⁻¹⁾Â⁽²⁾. So the poles of Eq. (48), which collide for equal
    species, are never needed. `minus_A_hat` has axes [..., state, power, i, j]. A series ends in
    zeros if it is shorter than another state's, and is NaN if it does not converge.
    """
    *batch, n, _ = L1.shape
    # With the matrices stacked, n rows each, one product takes a step of the recurrence.
    recurrence = minus_A_hat.reshape(*batch, 3 * n, n).mT
    stack, known = np.empty((*batch, (1 + _COUNTS[1]) * n, n)), 2
    stack[..., :n, :] = 0  # ξ⁽⁻¹⁾
    stack[..., n : 2 * n, :] = L1.mT
    stack[..., 2 * n : 3 * n, :] = (L0 + L1 @ minus_A_hat[..., 2, :, :]).mT
    for count in _COUNTS:
        if (end := (1 + count) * n) > stack.shape[-2]:
            stack = np.concatenate([stack, np.empty((*batch, (count - known) * n, n))], axis=-2)
        for row in range((1 + known) * n, end, n):
            np.matmul(recurrence, stack[..., row - 3 * n : row, :], stack[..., row : row + n, :])
        last_terms = stack[..., end - 2 * n : end, :].reshape(-1, len(reach), 2 * n * n)[0]
        squares = np.vecdot(last_terms, last_terms) * reach ** (2.0 * count - 2)
        goes_on = squares > (_NEGLIGIBLE * FACTORIAL[count - 1]) ** 2
        if not (left := np.count_nonzero(goes_on)):
            break
        if left < len(reach):
            recurrence = recurrence * goes_on[:, None, None]
        known = count
    else:
        stack[..., goes_on, :, :] = np.nan
    return stack.reshape(*batch, -1, n, n)[..., 1 : 1 + count, :, :]


def taylor_weights(x: Array, count: int) -> Array:
    """x^k / k!, with axes [state, k, i, j]."""
    return x[:, None] ** _ORDERS[:count] / FACTORIAL[:count, None, None]


def taylor_sum(derivatives: Array, weights: Array) -> Array:
    """The sum of `xi_derivatives` times symmetric `weights`, with axes [..., state, i, j]."""
    return np.vecdot(derivatives, weights, axis=-3).mT  # type: ignore[call-overload]
