"""All the terms of a mixture together. A `mixture` here is the mapping of its attributes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...errors import InputError
from .. import energies, survey
from ..tail import Tail
from .base import Interaction, Surroundings, by_label


def tail_of(mixture: Mapping[str, Any]) -> Tail:
    """The sum of the terms, after checking that a fluid can have that potential."""
    spheres, total, states_detail = Surroundings.of(mixture), Tail(), True
    if not spheres.sigma.all():
        raise InputError(
            "interactions, and hard_core=False, need a size for every pair, but a contact distance "
            "is 0."
        )
    for label, term in by_label(mixture["interactions"]).items():
        try:
            own = term.tail(spheres)
            if own.ions and total.ions:
                raise InputError("Give all the charges in one term.")
            states_detail &= own.detail < np.inf or not own.is_smooth
            total += survey.with_reach(own, spheres.sigma)
        except InputError as error:
            raise type(error)(f"{label}: {error}") from error.__cause__
    heights = np.minimum(mixture["reduced_energies"], survey.CEILING)
    shell = Tail(steps=[(mixture["shell_ranges"], heights)])
    total = survey.where_pairs_go(total, spheres.sigma, shell, spheres.hard_core, states_detail)
    if not spheres.hard_core:
        survey.refuse_collapse(total, spheres.sigma, shell, mixture["species"])
    elif (deepest := total.smooth(spheres.sigma[..., None]).min()) < energies.DEEPEST:
        raise InputError(
            f"interactions give βu = {deepest:.3g} at contact, and the limit is {energies.DEEPEST}."
        )
    return total


def held_terms(mixture: Mapping[str, Any]) -> tuple[Interaction, ...]:
    """Terms that give the present potential at every density."""
    return tuple(term.held(Surroundings.of(mixture)) for term in mixture["interactions"])


def terms_for_files(mixture: Mapping[str, Any]) -> tuple[Interaction, ...]:
    """Terms that give the present potential, and that a file can hold."""
    return tuple(term.for_files(Surroundings.of(mixture)) for term in mixture["interactions"])
