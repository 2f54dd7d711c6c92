"""Provider "monte-carlo": canonical simulation, with standard errors."""

from ..errors import require
from ..solution import Solution
from ..state import checks
from ..state.mixture import Mixture
from ..state.units import Value
from .refusals import NOT_STICKY, guarded

MOST_PARTICLES = 1_000_000


def why_not(mixture: Mixture) -> str | None:
    if mixture.potential.is_sticky:
        return NOT_STICKY
    if mixture.potential.tail and mixture.potential.tail.ions:
        return 'bare charges reach beyond any box, and it has no Ewald sum. Use provider="oz"'
    return None if mixture.number_density else "at zero density there is nothing to simulate"


@guarded("monte-carlo", why_not)
def solve(
    mixture: Mixture,
    particles: int = 1000,
    sweeps: int = 10_000,
    equilibration: int = 2000,
    chains: int | None = None,
    seed: int = 0,
    bin_width: Value | None = None,
    progress: bool = True,
    stride: int = 20,
) -> Solution:
    """A simulation in a periodic cube. It runs when asked, and repeats its chains for new grids.

    Parameters
    ----------
    mixture
        Any mixture but sticky spheres and bare charges.
    particles
        Their number, rounded to whole numbers of each species at the exact packing fraction.
    sweeps
        The number of trial moves per particle in each chain.
    equilibration
        The number of sweeps before sampling starts.
    chains
        The number of independent runs. By default there is one for each processor core.
    seed
        With `chains`, it fixes the result.
    bin_width
        The width of the bins of g, which are centred on r. By default it is the spacing of r, up
        to 0.1 diameters.
    progress
        Whether to show a progress bar.
    stride
        The number of sweeps between samples. Fewer are better where sampling is cheap, as it is if
        r is short and q has few values.
    """
    require("numba", "numba")
    from .chains import Schedule
    from .simulation import Simulation

    return Simulation(
        mixture,
        checks.whole("particles", particles, 10, MOST_PARTICLES),
        Schedule.checked(sweeps, equilibration, stride, chains, seed, progress),
        None if bin_width is None else checks.number("bin_width", bin_width, mixture.length_unit),
    )
