"""Many mixtures of one kind, with their numbers stacked, so that a theory solves them at once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ..errors import InputError
from ..theory import Array, Which
from ..theory.pairs import PAIRS, diagonal, pair_mean
from . import stored
from .mixture import Mixture
from .potential import PairPotential, is_additive
from .terms import packing

STACKED = (
    *("diameters", "mole_fractions", "molar_masses", "number_density", "packing_fraction"),
    *("temperature", "shell_widths", "reduced_energies", "stickiness", "_sigma"),
)
_SHARED = ("species", "kind", "length_unit", "temperature_unit")
_OF_DISTRIBUTION = ("mean_diameter", "polydispersity")


class Batch:
    """The states that a provider's `solve_batch` is given.

    It has the attributes of a `Mixture`. Those that are numbers or arrays have a first axis of
    states, and so have the matrices of its `potential`. `len(batch)` counts the states, and
    `batch[which]` is the batch of a slice, a mask or a list of them.

    Parameters
    ----------
    mixtures
        They must have the same species, kind and units, and no `interactions`.
    """

    species: tuple[str, ...]
    kind: str
    length_unit: str | None
    temperature_unit: str | None
    interactions = ()
    diameters: Array
    mole_fractions: Array
    molar_masses: Array | None = None
    number_density: Array
    packing_fraction: Array
    temperature: Array | None = None
    shell_widths: Array
    reduced_energies: Array
    stickiness: Array
    _sigma: Array
    _arrays: Mapping[str, Array]

    def __init__(self, mixtures: Sequence[Mixture]) -> None:
        if not can_stack(mixtures):
            raise InputError(
                "A batch needs mixtures with the same species, kind and units, and no interactions."
            )
        each = [_numbers(mixture) for mixture in mixtures]
        _fill(self, mixtures[0], {name: np.array([one[name] for one in each]) for name in each[0]})

    def __len__(self) -> int:
        return len(self.diameters)

    def __getitem__(self, which: Which) -> Batch:
        if not isinstance(which, slice) and np.ndim(which) != 1:
            raise TypeError("Select the states of a Batch with a slice, a mask or a list.")
        return from_arrays(self, {name: array[which] for name, array in self._arrays.items()})

    def __repr__(self) -> str:
        return f"Batch of {len(self)} mixtures of {len(self.species)} species"

    @cached_property
    def potential(self) -> PairPotential:
        """The pair potentials, for their matrices such as `core` and their `second_virial`."""
        energy = np.where(self.shell_ranges > self._sigma, self.reduced_energies, 0)
        return PairPotential(self._sigma, self.shell_ranges, energy, self.stickiness)

    @cached_property
    def shell_ranges(self) -> Array:
        """σ_ij + Δ_ij."""
        return self._sigma + pair_mean(self.shell_widths)

    @property
    def contact_distances(self) -> Array:
        """The distances of closest approach."""
        return self.potential.core


States: TypeAlias = Mixture | Batch


def from_arrays(like: States, arrays: Mapping[str, Array]) -> Batch:
    """`arrays` are those of `STACKED` that are not None, and any of a size distribution."""
    return _fill(object.__new__(Batch), like, arrays)


def can_stack(mixtures: Sequence[Mixture]) -> bool:
    """Whether they make a batch."""
    outlines = {(*(getattr(m, name) for name in _SHARED), *_numbers(m)) for m in mixtures}
    return len(outlines) == 1 and not any(mixture.interactions for mixture in mixtures)


def groups(batch: Batch) -> list[Array]:
    """The positions of states that are alike in all that chooses a theory or its equations."""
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
    """ρ x_i."""
    return np.asarray(states.number_density)[..., None] * states.mole_fractions


def packing_of_cores(states: States) -> float | Array:
    """The packing fraction, with any hard barriers as part of the cores."""
    if not states.potential.has_barriers:
        return states.packing_fraction
    return np.pi / 6 * np.vecdot(densities(states), diagonal(states.contact_distances) ** 3)


def state_variables(states: States) -> dict[str, Any]:
    """The variables of a Dataset that describe the mixture, or each mixture."""
    variables: dict[str, Any] = {"diameter": states.diameters}
    for argument, name in stored.VARIABLES[states.kind].items():
        variables[name] = getattr(states, argument)
    if isinstance(states, Batch):
        variables |= {k: v for k, v in states._arrays.items() if k in _OF_DISTRIBUTION}
    else:
        variables |= _distribution(states)
    if states.molar_masses is not None:
        variables["molar_mass"] = states.molar_masses
    if states.interactions:
        variables["interaction_parameters"] = packing.numbers(states.interactions)
        if (jumps := states.potential.jumps).shape[-1] > 2:
            variables["jump_distance"] = jumps
    if states.temperature is not None:
        variables["temperature"] = states.temperature
    return variables | {
        "contact_distance": states.contact_distances,
        "shell_range": states.shell_ranges,
    }


def _fill(batch: Batch, like: States, arrays: Mapping[str, Array]) -> Batch:
    vars(batch).update({name: getattr(like, name) for name in _SHARED}, _arrays=arrays)
    vars(batch).update({name: arrays[name] for name in STACKED if name in arrays})
    return batch


def _numbers(mixture: Mixture) -> dict[str, Any]:
    found = {name: value for name in STACKED if (value := getattr(mixture, name)) is not None}
    return found | _distribution(mixture)


def _distribution(mixture: Mixture) -> dict[str, float]:
    if not (sizes := mixture._distribution):
        return {}
    return {"mean_diameter": sizes.mean, "polydispersity": sizes.spread}
