"""Many mixtures of one kind, with their numbers stacked, so that a theory solves them at once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ..errors import InputError
from ..theory import Array, Which
from ..theory.pairs import PAIRS, diagonal
from .arguments import ARGUMENTS, resolve
from .mixture import Mixture, arguments_for_files
from .parameters import Parameter, changed
from .potential import PairPotential, is_additive, potential_of
from .terms import packing
from .units import Measure

_SHARED = ("species", "kind", "length_unit", "temperature_unit")


class Batch:
    """The states that a provider's `solve_batch` is given.

    It has the attributes of a `Mixture`. Those that are numbers or arrays have a first axis of
    states, and so have the matrices of its `potential`. `len(batch)` counts the states, and
    `batch[which]` is the batch of a slice, a mask or a list of them.

    Parameters
    ----------
    mixtures
        Mixtures with the same species, kind and units, hard cores, and no `interactions`.
    """

    species: tuple[str, ...]
    kind: str
    length_unit: str | None
    temperature_unit: str | None
    interactions = ()
    hard_core = True
    diameters: Array
    mole_fractions: Array
    molar_masses: Array | None
    number_density: Array
    packing_fraction: Array
    temperature: Array | None
    shell_widths: Array
    reduced_energies: Array
    stickiness: Array
    contact_distances: Array
    shell_ranges: Array

    def __init__(self, mixtures: Sequence[Mixture]) -> None:
        if not can_stack(mixtures):
            raise InputError(
                "A batch needs mixtures with the same species, kind and units, and no interactions."
            )
        first = vars(mixtures[0])
        stacked = {k: np.array([getattr(m, k) for m in mixtures]) for k in _numbers(first)}
        vars(self).update(vars(_selected(first | stacked, slice(None))))

    def __len__(self) -> int:
        return len(self.diameters)

    def __getitem__(self, which: Which) -> Batch:
        if not isinstance(which, slice) and np.ndim(which) != 1:
            raise TypeError("Select the states of a Batch with a slice, a mask or a list.")
        return _selected(vars(self), which)

    def __repr__(self) -> str:
        return f"Batch of {len(self)} mixtures of {len(self.species)} species"

    @cached_property
    def potential(self) -> PairPotential:
        """The pair potentials, for their matrices such as `core` and their `second_virial`."""
        return potential_of(self)


States: TypeAlias = Mixture | Batch


def varied(mixture: Mixture, values: Mapping[Parameter, Measure]) -> tuple[Array, Batch]:
    """Vary a mixture by `values`, which have a first axis of states.

    Returns the indices of the states that are not overpacked, and the batch of those states.
    """
    states = next(iter(values.values())).values.shape[:1]
    attributes = resolve(changed(mixture, values, states), states)
    valid = np.flatnonzero(attributes["packing_fraction"] < 1)
    return valid, _selected(attributes, valid)


def can_stack(mixtures: Sequence[Mixture]) -> bool:
    """Whether these mixtures are alike enough to make one batch."""
    outlines = {(*(getattr(m, k) for k in _SHARED), frozenset(_numbers(vars(m)))) for m in mixtures}
    return len(outlines) == 1 and not any(mixture.potential.tail for mixture in mixtures)


def groups(batch: Batch) -> list[Array]:
    """The indices of a batch's states, in groups that need the same theory and equations."""
    u, widths = batch.potential, batch.shell_widths
    traits = [
        u.shell_energy.any(PAIRS),
        u.stickiness.any(PAIRS),
        u.core.all(PAIRS),
        is_additive(u.sigma),
        (widths == widths[:, :1]).all(1),
    ]
    codes = 2 ** np.arange(len(traits)) @ np.array(traits)
    return [np.flatnonzero(codes == code) for code in np.unique(codes)]


def densities(states: States) -> Array:
    """The number density of each species, ρ_i = ρ x_i."""
    return np.asarray(states.number_density)[..., None] * states.mole_fractions


def packing_of_cores(states: States) -> float | Array:
    """The packing fraction of what no particle can enter: cores, hard barriers and steep walls."""
    if states.hard_core and not states.potential.has_barriers:
        return states.packing_fraction
    return np.pi / 6 * np.vecdot(densities(states), diagonal(states.potential.impenetrable) ** 3)


def state_variables(states: States) -> dict[str, Any]:
    """The variables of a Dataset that describe the mixture, or each mixture."""
    variables = {
        row.variable: value
        for name, row in ARGUMENTS.items()
        if row.variable and row.kind in (None, states.kind)
        if (value := getattr(states, name)) is not None
    }
    if isinstance(states, Mixture) and states.potential.tail:
        if terms := arguments_for_files(states).get("interactions"):
            variables["interaction_parameters"] = packing.numbers(terms)
        if (jumps := states.potential.jumps).shape[-1] > 2 or not states.hard_core:
            variables["jump_distance"] = jumps
        if states.debye_length:
            variables["debye_length"] = states.debye_length
    return variables | {
        "contact_distance": states.contact_distances,
        "shell_range": states.shell_ranges,
    }


def _numbers(attributes: Mapping[str, Any]) -> list[str]:
    return [name for name, value in attributes.items() if isinstance(value, float | np.ndarray)]


def _selected(attributes: Mapping[str, Any], which: Which) -> Batch:
    """A batch of the states `which`, from the stacked attributes of all states."""
    batch = object.__new__(Batch)
    for name, value in attributes.items():
        if isinstance(value, np.ndarray):
            vars(batch)[name] = value[which]
        elif value is None or name in _SHARED:
            vars(batch)[name] = value
    return batch
