"""Choose a provider and run it."""

import inspect
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from . import checks, units
from .discovery import installed
from .errors import InputError, NoSolutionError, unknown, warn
from .hookspecs import Provider
from .mixture import Mixture
from .plugin import Builtin
from .result import Result, state_variables
from .theory import Array, Unsolvable
from .theory.transform import pair_mean

if TYPE_CHECKING:
    import xarray

Options = Mapping[str, Any]


def providers() -> dict[str, Provider]:
    """The installed providers, by name."""
    return dict(installed())


def structure(
    mixture: Mixture, provider: str = "auto", *, r: Any = None, q: Any = None, **options: Any
) -> "xarray.Dataset":
    """g_ij(r), S_ij(q) and the contact values of a mixture, as a labelled Dataset.

        ds = structure(mixture, q=np.linspace(0, 2, 200) / u.nm, shell_correction=False)

    With neither `r` nor `q` both get default grids; with one, only that space is computed.
    `options` go to the provider. docs/interface.md describes the Dataset.
    """
    return compute(choose(mixture, provider), mixture, r, q, options)


def choose(mixture: Mixture, name: str) -> Provider:
    """The provider of that name, or for "auto" the simplest that can treat the mixture."""
    if not isinstance(mixture, Mixture):
        raise InputError(f"mixture must be an rfa_plugin.Mixture, not a {type(mixture).__name__}.")
    found = installed()
    if name == "auto":
        sigma = pair_mean(mixture.diameters)
        additive = (np.abs(mixture.shell_ranges - sigma) <= 1e-12 * sigma).all()
        if mixture.kind == "sticky":
            name = "py-shs"
        elif additive or (mixture.kind == "shells" and not mixture.reduced_energies.any()):
            name = "py-ahs"
        else:
            name = "oz" if choose(mixture, "rfa").why_not(mixture) else "rfa"
    if not isinstance(name, str) or name not in found:
        raise unknown("provider", name, ["auto", *found])
    return found[name]


def compute(
    provider: Provider, mixture: Mixture, r: Any, q: Any, options: Options
) -> "xarray.Dataset":
    """Run a provider on the user's grids, and label its answer."""
    from . import dataset

    options = settle(provider, options)
    if not isinstance(provider, Builtin):
        return _foreign(provider, mixture, *mixture.grids(r, q), options)
    if r is None and q is None and hasattr(provider.module, "default_grids"):
        _refuse_if_unable(provider, mixture)
        r, q = provider.module.default_grids(mixture, options)
    else:
        r, q = mixture.grids(r, q)
    result = evaluate(provider, mixture, r, q, options)
    for message in result.warnings:
        warn(message)
    attrs = dataset.provenance(mixture, provider, options)
    return dataset.build(mixture, result, {"r": r, "q": q}, attrs)


def evaluate(
    provider: Provider, mixture: Mixture, r: Array | None, q: Array | None, options: Options
) -> Result:
    """Run a provider on plain grids, with settled options. Warnings are returned, not raised."""
    if not isinstance(provider, Builtin):
        found = _foreign(provider, mixture, r, q, options)
        variables = {str(name): value.values for name, value in found.data_vars.items()}
        return Result(variables, {}, found.attrs["accuracy_warning"].splitlines())
    _refuse_if_unable(provider, mixture)
    try:
        return provider.module.evaluate(mixture, r, q, **options)
    except Unsolvable as error:
        raise NoSolutionError(
            f"{provider.name} has no physical solution for {mixture!r}: {error}. The state may lie "
            "in a two-phase region or be too dense. Try a weaker interaction, another density, or "
            "another provider."
        ) from None


def need(result: Result, mixture: Mixture, name: str) -> Array:
    """A variable that an analysis cannot do without."""
    value = result.variables.get(name)
    if value is None and (value := state_variables(mixture).get(name)) is None:
        raise InputError(f"The provider does not supply {name}, which is needed. Choose another.")
    return value


def settle(provider: Provider, options: Options) -> dict[str, Any]:
    """All the options of a provider: its defaults, overridden by those given.

    Only some providers have a shell correction. The others ignore that option, so that one call
    can serve whichever provider "auto" picks.
    """
    function = provider.module.evaluate if isinstance(provider, Builtin) else provider.compute
    defaults, takes_any = _signature(getattr(function, "__func__", function))
    settled = dict(defaults)
    for name, value in options.items():
        if name == "shell_correction":
            value = checks.flag(name, value)
            if name not in defaults and not takes_any:
                continue
        elif name not in defaults and not takes_any:
            raise unknown(f"option of provider {provider.name!r}:", name, defaults)
        settled[name] = value
    return settled


def settle_for_S(provider: Provider, options: Options) -> dict[str, Any]:
    """The options for work with S(q) alone, which the shell correction spoils at low q."""
    return settle(provider, {"shell_correction": False, **options})


@lru_cache(maxsize=64)
def _signature(function: Callable[..., Any]) -> tuple[dict[str, Any], bool]:
    parameters = inspect.signature(function).parameters.values()
    defaults = {
        p.name: p.default
        for p in parameters
        if p.default is not p.empty and p.name not in ("r", "q")
    }
    return defaults, any(p.kind is p.VAR_KEYWORD for p in parameters)


def _refuse_if_unable(provider: Provider, mixture: Mixture) -> None:
    if reason := provider.why_not(mixture):
        raise InputError(f"provider {provider.name!r} cannot treat this mixture: {reason}.")


def _foreign(
    provider: Provider, mixture: Mixture, r: Array | None, q: Array | None, options: Options
) -> "xarray.Dataset":
    from . import dataset

    _refuse_if_unable(provider, mixture)
    unit = mixture.length_unit
    found = provider.compute(
        mixture,
        r=None if r is None else units.quantity(r, unit),
        q=None if q is None else units.quantity(q, units.power(unit, -1)),
        **options,
    )
    attrs = dataset.provenance(mixture, provider, options)
    return dataset.adopt(found, mixture, {"r": r, "q": q}, attrs)
