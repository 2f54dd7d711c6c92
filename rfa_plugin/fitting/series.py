"""Several curves: arguments that are one for all, or a dict by curve."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from ..errors import InputError, NoSolutionError
from ..io import analysers, pairs
from ..io.data import read_data
from ..io.memory import is_table
from ..observations.base import KINDS, OF_SCATTERERS, kinds_in
from ..observations.curves.base import pair_of
from ..results.choice import FITTED_WITH
from ..state.mixture import Mixture
from .models.data import as_dataset

ALONE = ""  # the name of the only curve, in a fit that is not a series


def by_curve(mixture: Any, data: Any, arguments: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """For each curve, its `mixture`, `data` and further arguments."""
    data = _in_its_units(mixture, data)
    if _is_by_pair(mixture, data, arguments):
        data = read_data({key: as_dataset(each) for key, each in data.items()})
    names = _names(mixture, None if is_table(data) else data)
    if names == [ALONE]:
        return {ALONE: {"mixture": mixture, "data": data, **arguments}}
    data = dict(data)
    for name in names:
        with naming_curve(name):
            data[name] = as_dataset(data[name])
    given = {"mixture": mixture, "data": data, **arguments}
    along_q = [name for name in names if _runs_along(data[name]) == "q"] or names
    for argument, value in given.items():
        if _is_dict(value) and set(value) != set(names):
            raise InputError(
                f"{argument} has the curves {_listed(value)}, but data has {_listed(names)}. Name "
                "each curve, with None where the default will do."
            )
    return {
        name: {
            argument: own
            for argument, value in given.items()
            if (own := _of_curve(argument, value, name, name in along_q)) is not None
            or argument in ("mixture", "data")
        }
        for name in names
    }


def _in_its_units(mixture: Any, data: Any) -> Any:
    """The data, with what MDAnalysis calls ångström read as reduced, if the mixture is."""
    if isinstance(data, dict):
        mixtures = mixture if isinstance(mixture, Mapping) else dict.fromkeys(data, mixture)
        return {key: _in_its_units(mixtures.get(key), each) for key, each in data.items()}
    is_reduced = isinstance(mixture, Mixture) and mixture.length_unit is None
    return (
        read_data(data, unit="reduced") if is_reduced and analysers.may_be_reduced(data) else data
    )


def _of_curve(argument: str, value: Any, name: str, has_scatterers: bool) -> Any:
    """One curve's value of an argument. Scatterers for all curves go to those along q."""
    if _is_dict(value):
        return value[name]
    return value if has_scatterers or argument not in OF_SCATTERERS else None


def _runs_along(data: Any) -> str | None:
    kinds = [kind.name for kind in kinds_in(data)] or [data.attrs.get("observable")]
    return KINDS[kinds[0]].runs_along if kinds[0] in KINDS else None


def _is_by_pair(mixture: Any, data: Any, arguments: Mapping[str, Any]) -> bool:
    """Whether a dict holds g or S for some pairs of one mixture, and so is no series."""
    if not (_is_dict(data) and data and isinstance(mixture, Mixture)) or is_table(data):
        return False
    if arguments.get("pairs") is not None or any(
        _is_dict(value) and set(value) == set(data) for value in arguments.values()
    ):
        return False
    with suppress(InputError):
        is_named = all(pair_of(pairs.label_of(key) or "", mixture.species) for key in data)
        is_plain = all("pair" not in getattr(each, "coords", ()) for each in data.values())
        return (
            is_named and is_plain and all(as_dataset(x).keys() & {"g", "S"} for x in data.values())
        )
    return False


def by_argument(curves: Mapping[str, Mapping[str, Any]]) -> dict[str, dict[str, Any]]:
    """The inverse of `by_curve`: each argument by curve, with None where a curve lacks it."""
    names = {name: None for own in curves.values() for name in own}
    return {name: {curve: own.get(name) for curve, own in curves.items()} for name in names}


def fitted_arguments(
    arguments: Mapping[str, dict[str, Any]], settings: Mapping[str, Mapping[str, Any]]
) -> dict[str, Any]:
    """The `arguments` of a fit's result, from those of each curve and its provider and pairs.

    The provider and the pairs are kept under `FITTED_WITH`, so that a call may pass its own beside
    `**arguments`.
    """
    curves = {}
    for name, own in arguments.items():
        is_plain = settings[name]["provider"] == "auto" and settings[name]["pairs"] is None
        is_plain &= "rows" not in settings[name]
        curves[name] = own if is_plain else own | {FITTED_WITH: dict(settings[name])}
    return curves.get(ALONE, by_argument(curves))


def alone_or_all(curves: Mapping[str, Any]) -> Any:
    """What users get: the dict by curve for a series, or else its only entry."""
    return curves.get(ALONE, curves)


@contextmanager
def naming_curve(name: str) -> Iterator[None]:
    """Say in which curve an error arose."""
    try:
        yield
    except (InputError, NoSolutionError) as error:
        if name == ALONE:
            raise
        kind = InputError if isinstance(error, InputError) else NoSolutionError
        raise kind(about_curve(name, str(error))) from None


def about_curve(name: str, message: str) -> str:
    return message if name == ALONE else f"Curve {name!r}: {message}"


def _names(mixture: Any, data: Any) -> list[str]:
    if not _is_dict(data):
        if _is_dict(mixture):
            raise InputError(
                f"mixture has the curves {_listed(mixture)}: give data as such a dict."
            )
        return [ALONE]
    for name in data or [None]:
        if (
            not isinstance(name, str)
            or not name.isprintable()
            or not name
            or set(name) & set(":*[]{}")
        ):
            raise InputError(
                f"data must name its curves by text without : * [ or {{, not {name!r}."
            )
    return list(data)


def _is_dict(value: Any) -> bool:
    return isinstance(value, Mapping) and not hasattr(value, "data_vars")


def _listed(names: Any) -> str:
    return ", ".join(map(repr, names))
