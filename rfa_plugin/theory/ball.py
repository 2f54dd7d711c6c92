"""The Fourier transform of a ball."""

import math

import numpy as np

from . import Array

_J1_SERIES = np.array([(-1) ** k * (2 * k + 2) / math.factorial(2 * k + 3) for k in range(8)])
_J1_POWERS = 2 * np.arange(8)


def ball_shape(x: Array, known: tuple[Array, Array] | None = None) -> Array:
    """3 j₁(x) / x, the transform of a ball over its volume. `known` is sin(x)/x and cos(x)."""
    sinc, cos = known or (np.sinc(x / np.pi), np.cos(x))
    shape = (sinc - cos) / np.maximum(x * x, 0.25)
    small = x < 0.5  # where that difference loses digits, j₁(x) / x is a series in x²
    shape[small] = x[small][:, None] ** _J1_POWERS @ _J1_SERIES
    return 3 * shape


def parabola_shape(x: Array) -> Array:
    """2 j₂(x) / x², the transform of 1 - r² in the unit ball, over 4π."""
    return np.where(
        x < 0.02,
        2 / 15 - x * x / 105,
        2 * (ball_shape(x) - np.sinc(x / np.pi)) / np.maximum(x * x, 1e-4),
    )
