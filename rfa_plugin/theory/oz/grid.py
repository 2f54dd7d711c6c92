"""One even grid, and the Fourier transforms of radial functions on it. Arrays are [..., point]."""

import numpy as np
from scipy.fft import dct, dst

from .. import Array


class Grid:
    """The points r = step, 2 step, ... below `size` steps, and their wavenumbers."""

    def __init__(self, step: float, size: int) -> None:
        self.step, self.size = step, size
        self.r = step * np.arange(1, size)
        self.q = np.pi / (size * step) * np.arange(1, size)
        self._forward = 2 * np.pi * step / self.q
        self._back = self.q[0] / (4 * np.pi**2) / self.r

    def transform(self, f: Array) -> Array:
        return dst(f * self.r, 1, overwrite_x=True) * self._forward

    def inverse(self, f_tilde: Array) -> Array:
        return dst(f_tilde * self.q, 1, overwrite_x=True) * self._back

    def integral(self, f: Array) -> Array:
        """Over the volume."""
        return f @ (4 * np.pi * self.step * self.r**2)

    def slope(self, f: Array, f_tilde: Array) -> Array:
        """df/dr, from f and its transform."""
        return self._cosines(f_tilde * self.q**2) * self._back - f / self.r

    def transform_of_divergence(self, v: Array) -> Array:
        """For the radial vector field of length v."""
        return (dst(v, 1) - self._cosines(v * self.r) * self.q) * self._forward

    def _cosines(self, f: Array) -> Array:
        padded = np.zeros((*f.shape[:-1], self.size + 1))
        padded[..., 1:-1] = f
        return dct(padded, 1, overwrite_x=True)[..., 1:-1]
