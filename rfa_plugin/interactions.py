"""Terms that add to the hard core and any shell: `Mixture(..., interactions=[Yukawa(...)])`."""

from .state.terms.coulomb import ScreenedCoulomb
from .state.terms.depletion import Depletion
from .state.terms.steps import Steps
from .state.terms.tabulated import Tabulated
from .state.terms.yukawa import Yukawa

__all__ = ["Depletion", "ScreenedCoulomb", "Steps", "Tabulated", "Yukawa"]
