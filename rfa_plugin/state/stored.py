"""A mixture as the variables of a Dataset, and back."""

from collections.abc import Mapping
from typing import Any

from ..errors import InputError

VERSION = 1  # of state files and saved Datasets

# For each kind of mixture, the variable that holds each of its arguments.
_COMMON = {"mole_fractions": "mole_fraction", "number_density": "number_density"}
VARIABLES: Mapping[str, Mapping[str, str]] = {
    "shells": {
        "diameters": "diameter",
        **_COMMON,
        "shell_widths": "shell_width",
        "reduced_energies": "reduced_energy",
    },
    "sticky": {"diameters": "diameter", **_COMMON, "stickiness": "stickiness"},
    "nonadditive": {"contact_distances": "contact_distance", **_COMMON},
}


def check_version(version: object) -> None:
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"schema_version is {version}, and this release reads up to {VERSION}. Upgrade "
            "rfa-plugin."
        )


def stored_arguments(dataset: Any) -> dict[str, Any]:
    """The arguments of the mixture that a Dataset describes."""
    if "mixture_kind" not in getattr(dataset, "attrs", {}) or "diameter" not in dataset:
        raise InputError("dataset carries no mixture: it must be a whole result of rfa_plugin.")
    check_version(int(dataset.attrs["schema_version"]))
    if dataset["diameter"].dims != ("species_i",):
        raise InputError("dataset must hold one state with all its species. Select one of a sweep.")
    dataset = dataset.sel(species_j=dataset["species_i"].values)
    names = VARIABLES[dataset.attrs["mixture_kind"]]
    return {argument: dataset[name] for argument, name in names.items()} | {
        "species": dataset["species_i"].values.tolist(),
        "temperature": dataset.variables.get("temperature"),
    }
