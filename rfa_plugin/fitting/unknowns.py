"""The parameters of a fit: which are free or tied, which curves they move, and their priors."""

import re
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError, unknown
from ..state.parameters import Parameter
from ..state.units import Measure
from ..theory import Array
from .curve import Changes, Curve
from .free import Free
from .priors import Prior
from .series import ALONE, naming_curve
from .tables import axis_parameter
from .ties import BadTie, TieValues

_EXAMPLES = {
    "vary": 'bounds, as in {"packing_fraction": (0.1, 0.4)}',
    "ties": 'formulas, as in {"b:scale": "{a:scale}"}',
    "priors": 'a mean and a standard deviation, as in {"diameters": ("4 nm", "0.1 nm")}',
}


class Unknowns:
    """The free and the tied parameters of a fit, with their priors.

    The free ones are mapped to the unit cube, whose points are called u. A key is a name as the
    user gives it, such as "a:scale". An auxiliary key is no parameter of any curve, and serves only
    ties and priors.
    """

    def __init__(self, curves: Mapping[str, Curve], vary: Any, ties: Any, priors: Any) -> None:
        self.curves, ties, priors = curves, ties or {}, priors or {}
        for (name, example), given in zip(_EXAMPLES.items(), (vary, ties, priors), strict=True):
            if not isinstance(given, Mapping) or not (vary or priors):
                raise InputError(f"{name} must map parameters to {example}.")
        self.ties, bounds = self._expanded(ties), self._expanded(vary)
        self.priors = {
            key: Prior.checked(key, given, partial(self._as_given, key))
            for key, given in self._expanded(priors).items()
        }
        for key in vary.keys() & ties.keys() - {k for k in vary if str(k).startswith("*:")}:
            raise InputError(f"{key} is both in vary and in ties.")
        for key in bounds.keys() & self.ties.keys():  # a curve's own entry overrides "*:"
            if key not in vary and key not in ties:
                raise InputError(f"{key} is both in vary and in ties.")
            del (self.ties if key in vary else bounds)[key]
        for key, prior in self.priors.items():
            if key not in bounds and key not in self.ties:
                bounds[key] = prior.bounds
        self._keys: dict[str, dict[Parameter, str]] = {name: {} for name in curves}
        self._auxiliary = self._assign([*bounds, *self.ties])
        self.free = [Free(k, ends, partial(self._present, k)) for k, ends in bounds.items()]
        self.start = np.array([free.start for free in self.free])
        self._fixed: dict[str, Measure] = {}
        self._check_ties()
        for key, value in self.values(self.start).items():
            if key in self.priors:
                self.priors[key] = self._in_unit(key, value.unit)

    def values(self, u: Array) -> dict[str, Measure]:
        """The values at u of the free parameters, and then of the tied ones."""
        free = {free.name: free.value(x) for free, x in zip(self.free, u, strict=True)}
        values = TieValues(free, self.ties, self._held)
        return free | {name: values.measure(name) for name in self.ties}

    def changes(self, values: Mapping[str, Measure]) -> dict[str, Changes]:
        """The values of each curve's parameters, from the values by key."""
        return {name: {p: values[k] for p, k in keys.items()} for name, keys in self._keys.items()}

    def prior_residuals(self, values: Mapping[str, Measure]) -> list[float]:
        return [prior.residual(key, values[key]) for key, prior in self.priors.items()]

    def scales_without_anchor(self, names: Iterable[str]) -> list[str]:
        """The scales of these curves, if each is free and none has a prior."""
        keys, free = [f"{name}:scale" for name in names], {free.name for free in self.free}
        return keys if all(key in free and key not in self.priors for key in keys) else []

    def moves_a_mixture(self, key: str) -> bool:
        """Whether a key may change a mixture, and not only the scatterers or the background."""
        return key in self._auxiliary or any(
            own == key and parameter.argument not in self.curves[name].ranks
            for name, keys in self._keys.items()
            for parameter, own in keys.items()
        )

    def _split(self, key: str) -> tuple[str | None, str]:
        """The curve that a name is for, or None for all, and the parameter."""
        if ALONE in self.curves or not (match := re.fullmatch(r"([^:\[]*):(.*)", str(key))):
            return None, key
        if match[1] not in (*self.curves, "*"):
            raise unknown(f"curve in {key!r}:", match[1], self.curves)
        return match[1], match[2]

    def _expanded(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The entries with a key such as "*:scale" written out for each curve without its own."""
        found = {}
        for key, value in given.items():
            curve, name = self._split(key)
            for each in [f"{k}:{name}" for k in self._owners(name)] if curve == "*" else [key]:
                found[each] = given.get(each, value)
        return found

    def _assign(self, keys: Iterable[str]) -> dict[str, InputError]:
        """Give each curve its parameters, where its own override shared ones.

        Returns the auxiliary keys, each with the error to raise if no tie uses it.
        """
        auxiliary = {}
        for key in sorted(keys, key=lambda key: self._split(key)[0] is not None):
            name, failures = self._split(key)[1], []
            for each in (owners := self._owners(key)):
                try:
                    with naming_curve(each):
                        self._keys[each][self.curves[each].parameter(name)] = key
                except InputError as error:
                    failures.append(error)
            if failures and (len(failures) < len(owners) or not str(name).isidentifier()):
                raise failures[0]
            if failures:
                auxiliary[key] = failures[0]
        return auxiliary

    def _owners(self, key: str) -> list[str]:
        """The curves that a name is for. A table has no scatterers, and sets its own axis."""
        curve, name = self._split(key)
        if curve:
            return [curve]
        argument, curves = str(name).partition("[")[0], self.curves
        is_scattering = any(argument in each.ranks for each in curves.values())
        others = [
            k
            for k in curves
            if curves[k].data.is_table and (is_scattering or self._is_axis(k, argument))
        ]
        return [k for k in curves if k not in others] or list(curves)

    def _is_axis(self, curve: str, argument: str) -> bool:
        own = self.curves[curve]
        with naming_curve(curve):
            return (
                own.data.is_table
                and axis_parameter(own.data.axis, own.mixture).argument == argument
            )

    def _present(self, key: str, unit: str | None) -> float | None:
        """Where a free parameter starts: at its value in the first curve that has it."""
        for name, keys in self._keys.items():
            for parameter in (p for p, own in keys.items() if own == key):
                with naming_curve(name):
                    return self.curves[name].present(parameter, unit)
        return None

    def _in_unit(self, key: str, unit: str | None) -> Prior:
        """The prior of `key`, comparable with values in `unit`.

        Only the mixture can convert kT to kJ/mol, or mg/mL to mM, so the ratio of its present value
        in the two units is used.
        """
        prior, is_used = self.priors[key], any(key in keys.values() for keys in self._keys.values())
        if not is_used and key not in self._auxiliary:
            raise InputError(f'Each curve has its own {key}, so give the prior for "*:{key}".')
        try:
            prior.residual(key, Measure(np.ones(()), unit))
        except InputError:
            if not (
                is_used
                and unit
                and prior.mean.unit
                and (now := self._present(key, prior.mean.unit))
            ):
                raise
            factor = (self._present(key, unit) or 0) / now
            return Prior(*(Measure(factor * part.values, unit) for part in prior))
        return prior

    def _as_given(self, key: str) -> Measure:
        """The value of any parameter before the fit, in the first curve that has it."""
        name = self._owners(key)[0]
        with naming_curve(name):
            return self.curves[name].as_given(self.curves[name].parameter(self._split(key)[1]))

    def _held(self, key: str) -> Measure | str:
        """For a tie: the value of a parameter that is not fitted, or the key that sets it."""
        if key not in self._fixed:
            name = self._owners(key)[0]
            parameter = self.curves[name].parameter(self._split(key)[1])
            owner = self._split(key)[0]
            if any(
                self._is_axis(k, parameter.argument) for k in ([owner] if owner else self.curves)
            ):
                raise InputError("It is the axis of a table, and a tie cannot follow its rows.")
            for other, own in self._keys[name].items():
                if other == parameter and self._split(key)[0]:
                    return own
                if other.argument == parameter.argument and (
                    not (other.index and parameter.index)
                    or sorted(other.index) == sorted(parameter.index)
                ):
                    raise InputError(f"It is not fixed, since {own} changes it. Use that name.")
            self._fixed[key] = self._as_given(key)
        return self._fixed[key]

    def _check_ties(self) -> None:
        """Evaluate each tie once, and refuse auxiliary keys that no tie or prior uses."""
        free = {free.name: free.value(free.start) for free in self.free}
        values = TieValues(free, self.ties, self._held)
        for name in self.ties:
            try:
                values.measure(name)
            except BadTie as error:
                raise InputError(error) from None
        for key in self._auxiliary.keys() - values.asked - (self.ties.keys() & self.priors.keys()):
            raise self._auxiliary[key]
