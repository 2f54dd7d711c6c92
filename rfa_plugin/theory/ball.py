"""Waves, and the Fourier transform of a ball."""

import math

import numpy as np

from . import Array

_J1_SERIES = np.array([(-1) ** k * (2 * k + 2) / math.factorial(2 * k + 3) for k in range(8)])
_J1_POWERS = 2 * np.arange(8)


def sine_and_cosine(x: Array) -> tuple[Array, Array]:
    """sin(x) and cos(x) from tan(x/2), which is several times as quick as computing each."""
    tangent = np.tan(0.5 * x)
    one_plus_cosine = 2 / (1 + tangent * tangent)
    return tangent * one_plus_cosine, one_plus_cosine - 1


def wave(x: Array) -> Array:
    """e^{ix}."""
    found = np.empty(x.shape, complex)
    found.imag, found.real = sine_and_cosine(x)
    return found


def sinc_and_cosine(x: Array) -> tuple[Array, Array]:
    """sin(x)/x and cos(x), for x ≥ 0."""
    x = np.maximum(x, 1e-30)
    sine, cosine = sine_and_cosine(x)
    return sine / x, cosine


def ball_shape(x: Array, known: tuple[Array, Array] | None = None) -> Array:
    """3 j₁(x) / x, the transform of a ball over its volume. j₁ is Bessel's function.

    A caller that already has `sinc_and_cosine(x)` passes it as `known`.
    """
    sinc, cos = known or sinc_and_cosine(x)
    shape = (sinc - cos) / np.maximum(x * x, 0.25)
    small = x < 0.5  # where that difference loses digits, j₁(x) / x is a series in x²
    shape[small] = np.vecdot(x[small][:, None] ** _J1_POWERS, _J1_SERIES)
    return 3 * shape


def parabola_shape(x: Array) -> Array:
    """2 j₂(x) / x², the transform of 1 - r² in the unit ball, over 4π."""
    known = sinc_and_cosine(x)
    return np.where(
        x < 0.02,
        2 / 15 - x * x / 105,
        2 * (ball_shape(x, known) - known[0]) / np.maximum(x * x, 1e-4),
    )
