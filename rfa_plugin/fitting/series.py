"""Several curves: arguments that are one for all, or a dict by curve."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from ..errors import InputError, NoSolutionError
from ..io.memory import is_table
from ..results.choice import FITTED_WITH
from ..results.measured import is_table_of_states
from ..scattering.scatterers import SCATTERING

ALONE = ""  # the name of the only curve, in a fit that is not a series


def by_curve(mixture: Any, data: Any, arguments: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """For each curve, its `mixture`, `data` and further arguments."""
    given = {"mixture": mixture, "data": data, **arguments}
    names = _names(mixture, None if is_table(data) else data)
    if names == [ALONE]:
        return {ALONE: given}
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
            if (own := _of_curve(argument, value, name, data[name])) is not None
            or argument in ("mixture", "data")
        }
        for name in names
    }


def _of_curve(argument: str, value: Any, name: str, data: Any) -> Any:
    """One curve's value of an argument. Scatterers that all curves share skip a table."""
    if _is_dict(value):
        return value[name]
    return None if argument in (*SCATTERING, "form_factor") and is_table_of_states(data) else value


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
        raise kind(f"Curve {name!r}: {error}") from None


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
