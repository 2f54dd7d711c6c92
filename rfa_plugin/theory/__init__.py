"""The equations, in reduced units and with the paper's symbols: one folder a method.

Nothing here knows of pint, xarray or `Mixture`. Lengths are in units of the smallest diameter,
and `rho` is always the vector of partial densities ρ x_i. Names in backquotes, such as `23b`,
are the labels of the equations in the paper's source; docs/theory.md lists them.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray
Tick: TypeAlias = Callable[[float], None]  # is told of each amount of work that is done

ROUNDING = 1e-12  # an r this close below a jump, relatively, is at the jump


class Unsolvable(Exception):
    """The equations have no acceptable solution. The message says how the search ended."""
