"""The linear response of a solution to a small change of the fluid, for the slopes of a fit.

The closure keeps the parameters that were tuned to the first fluid, and the change of the state is
found on a coarse grid. So a slope is off by up to a fifth, and costs a fraction of a solution.
"""

from dataclasses import replace

import numpy as np

from .. import Array
from .anderson import Anderson
from .fluid import Fluid
from .grid import Grid
from .solution import GridSolution
from .solver import first_spacing

_CLOSENESS = 3e-3  # the residual at which the iteration stops, over the one at which it began


class Response:
    """Follows one solution to nearby fluids. They share the past steps of the iteration."""

    def __init__(self, found: GridSolution) -> None:
        self.found, grid = found, found.grid
        thinning = 2 ** int(
            np.log2(max(first_spacing(found.equation.fluid)[0] / grid.step, 1)) + 0.1
        )
        self.equation = replace(
            found.equation, grid=Grid(thinning * grid.step, grid.size // thinning)
        )
        self.state = found.state_on(self.equation.grid)
        self._image, self._iterate = self.equation.image(self.state), Anderson(self.state.size)

    def to(self, fluid: Fluid) -> GridSolution | None:
        """The solution for a nearby fluid, or None if the iteration fails."""
        equation = replace(self.equation, fluid=fluid)

        def image(change: Array) -> Array:
            return equation.image(self.state + change) - self._image

        change: Array | None = 0 * self.state
        if (size := np.abs(image(0 * self.state)).max()) > 1e-13:
            change = self._iterate(image, 0 * self.state, _CLOSENESS * size, 60)
        if change is None:
            return None
        state = self.found.state + equation.grid.at(change, self.found.grid.r)
        return GridSolution(replace(self.found.equation, fluid=fluid), state)
