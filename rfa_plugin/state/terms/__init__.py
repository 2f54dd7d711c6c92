"""The terms of `interactions=`, one small class a file. Importing them registers their kinds."""

from . import coulomb, depletion, steps, tabulated, yukawa

__all__ = ["coulomb", "depletion", "steps", "tabulated", "yukawa"]
