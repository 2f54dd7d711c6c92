"""One even grid, and the Fourier transforms of radial functions on it. Arrays are [..., point]."""

import numpy as np
from scipy.fftpack import dct, dst  # scipy.fft has the same, but its overhead doubles their time

from .. import Array

_STENCIL = np.arange(6)
_LAGRANGE = np.linalg.inv(np.vander(_STENCIL - 2.5))


class Grid:
    """The points r = step, 2 step, ... below `size` steps, and their wavenumbers."""

    def __init__(self, step: float, size: int) -> None:
        self.step, self.size = step, size
        self.r = step * np.arange(1.0, size)
        self.q = np.pi / (size * step) * np.arange(1.0, size)
        self.volumes = 4 * np.pi * step * self.r**2
        self._forward = 2 * np.pi * step / self.q
        self._back = self.q[0] / (4 * np.pi**2) / self.r

    def transform(self, f: Array) -> Array:
        return dst(f * self.r, 1, overwrite_x=True) * self._forward

    def inverse(self, f_tilde: Array) -> Array:
        return dst(f_tilde * self.q, 1, overwrite_x=True) * self._back

    def integral(self, f: Array) -> Array:
        """∫ f dV."""
        return f @ self.volumes

    def at(self, f: Array, r: Array) -> Array:
        """f interpolated at any distances r. Beyond the end of the grid it is 0."""
        return interpolate(f, np.minimum(r, self.r[-1]) / self.step - 1) * (r <= self.r[-1])

    def slope(self, f: Array, f_tilde: Array) -> Array:
        """df/dr, from f and its transform."""
        return self._cosines(f_tilde * self.q**2) * self._back - f / self.r

    def transform_with_divergence(self, f: Array, v: Array) -> Array:
        """The transform of f, after the divergences of radial fields v join its last rows."""
        last, f = slice(len(f) - len(v), None), f * self.r
        f[last] += v
        sines = dst(f, 1, overwrite_x=True)
        sines[last] -= self._cosines(v * self.r) * self.q
        return sines * self._forward

    def _cosines(self, f: Array) -> Array:
        padded = np.zeros((*f.shape[:-1], self.size + 1))
        padded[..., 1:-1] = f
        return dct(padded, 1, overwrite_x=True)[..., 1:-1]


def interpolate(values: Array, x: Array) -> Array:
    """`values` at the fractional indices x of their last axis, from six neighbours each."""
    first = np.minimum(np.maximum(x.astype(int) - 2, 0), values.shape[-1] - _STENCIL.size)
    weights = _LAGRANGE.T @ np.vander(x - first - 2.5, _STENCIL.size).T
    found = values.take(first, -1) * weights[0]
    for k in _STENCIL[1:]:
        found += values[..., k:].take(first, -1) * weights[k]
    return found
