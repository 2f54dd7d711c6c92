"""The errors of a fit from the Jacobian at its best point, on the unit cube."""

from collections.abc import Callable

import numpy as np

from ...theory import Array
from .propagation import gradient

_DEGENERATE = 0.99  # the correlation above which two parameters are degenerate
_UNFIXED = 1e5  # an error counts as infinite once correlations inflate it by this factor


class Uncertainty:
    """The covariance of the free parameters, in the coordinates of the unit cube.

    `spread` holds the standard errors, and `idle` marks the parameters without any effect.
    """

    def __init__(self, jacobian: Array, variance: float, theory: Array | None) -> None:
        """`variance` is that of one residual. `theory` has the steps of its error, if known."""
        self.theory = theory
        norms = np.linalg.norm(jacobian, axis=0)
        self.idle = norms == 0
        norms[self.idle] = 1
        _, singular, directions = np.linalg.svd(jacobian / norms, full_matrices=False)
        root = directions.T / np.maximum(singular, 1e-8)  # the covariance is root @ root.T
        inflation = np.linalg.norm(root, axis=1)
        self.correlation = root @ root.T / inflation / inflation[:, None]
        self._root = root * (variance**0.5 / norms * ~self.idle)[:, None]
        unfixed = self.idle | (inflation > _UNFIXED)
        self.spread = np.where(unfixed, np.inf, np.linalg.norm(self._root, axis=1))
        partners = (np.abs(self.correlation - np.eye(norms.size)) > _DEGENERATE).any(0)
        self.degenerate = partners | (inflation > 100) | (self.spread > 1)

    def one_error_each(self) -> Array:
        """In each row, one parameter moves by its standard error, and the others follow it."""
        covariance = self._root @ self._root.T
        return covariance / np.sqrt(covariance.diagonal() + 1e-300)[:, None]

    def of(self, function: Callable[[Array], Array], u: Array, step: float = 1e-6) -> Array:
        """For the elements of a function of the parameters: standard errors, and estimates."""
        return self.along(gradient(function, u, step))

    def along(self, slopes: Array) -> Array:
        """The two errors of results that have these slopes [result, parameter]."""
        errors = np.linalg.norm(slopes @ self._root, axis=1)
        if self.theory is None:
            estimates = np.where(slopes.any(1), np.inf, 0)
        else:
            estimates = np.linalg.norm(slopes @ self.theory.T, axis=1)
        return np.array([np.where(slopes[:, self.idle].any(1), np.inf, errors), estimates])
