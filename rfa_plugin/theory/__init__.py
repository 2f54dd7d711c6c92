"""The equations, in reduced units and with the paper's symbols: one folder a method.

Nothing here knows of pint, xarray or `Mixture`. Lengths are in units of the smallest diameter,
and `rho` is always the vector of partial densities ρ x_i. "The paper" is that of Santos, Yuste,
Montero and López de Haro, and "Eq. (54b)" means the equation that it prints with that number.
Other works are named by author and year, and docs/references.md lists them.

The analytic theories solve a batch of states at once, and a single state is a batch of one. Their
arrays have the axis of the states in front of those of the species, as in [state, i, j, q]. What
happens to one state never depends on the others.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray
Tick: TypeAlias = Callable[[float], None]  # a progress bar, called with each piece of work done

Which: TypeAlias = Array | slice  # some states of a batch
Failures: TypeAlias = dict[int, str]  # the states without a solution, and how each search ended

ROUNDING = 1e-12  # a distance that is below a jump by less than this share counts as at the jump


class Unsolvable(Exception):
    """The equations have no acceptable solution. The message says how the search ended."""
