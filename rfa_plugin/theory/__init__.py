"""The equations, in reduced units and with the paper's symbols: one folder a method.

Nothing here knows of pint, xarray or `Mixture`. Lengths are in units of the smallest diameter,
and `rho` is always the vector of partial densities ρ x_i. Names in backquotes, such as `23b`,
are the labels of the equations in the paper's source; docs/theory.md lists them.

The analytic theories solve a batch of states at once, and a single state is a batch of one. Their
arrays have the axis of the states in front of those of the species, as in [state, i, j, q]. What
happens to one state never depends on the others.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray
Tick: TypeAlias = Callable[[float], None]  # is told of each amount of work that is done

Which: TypeAlias = Array | slice  # some states of a batch
Failures: TypeAlias = dict[int, str]  # the states without a solution, and how each search ended

ROUNDING = 1e-12  # an r this close below a jump, relatively, is at the jump


class Unsolvable(Exception):
    """The equations have no acceptable solution. The message says how the search ended."""
