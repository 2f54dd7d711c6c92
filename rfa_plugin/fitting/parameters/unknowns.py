"""The parameters of a fit: which are free or tied, and what each curve gets from them."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ...errors import InputError, warn
from ...state import units
from ...state.parameters import Parameter
from ...state.units import Measure
from ...theory import Array
from ..models.curve import Changes, Curve
from ..series import naming_curve
from ..ties.rows import in_its_kT, temperature_of
from ..ties.values import BadTie, TieValues, settled
from . import rows
from .free import Free
from .names import Names
from .priors import Prior

ByKey = Mapping[str, Measure]


class Unknowns:
    """The free and the tied parameters of a fit, with their priors.

    The free ones are mapped to the unit cube, whose points are called u.

    Curves and rows at different temperatures share ε if its name is `energies`, and βε if it is
    `reduced_energies`. A kT is that of the first curve that has the parameter. Fits up to version
    0.3.0 went by other rules, which `has_old_kT` restores.
    """

    def __init__(
        self,
        curves: Mapping[str, Curve],
        vary: Any,
        ties: Any,
        priors: Any,
        has_old_kT: bool = False,
    ) -> None:
        self.curves, self.has_old_kT = curves, has_old_kT
        self.names = names = Names(curves)
        self.all_ties, bounds = names.expanded(ties), names.expanded(vary)
        self.priors = {
            key: Prior.checked(key, given, partial(self._value, key))
            for key, given in names.expanded(priors).items()
        }
        for key in vary.keys() & ties.keys() - {k for k in vary if str(k).startswith("*:")}:
            raise InputError(f"{key} is both in vary and in ties.")
        for key in bounds.keys() & self.all_ties.keys():  # a curve's own entry overrides "*:"
            if key not in vary and key not in ties:
                raise InputError(f"{key} is both in vary and in ties.")
            del (self.all_ties if key in vary else bounds)[key]
        for key, prior in self.priors.items():
            if key not in bounds and key not in self.all_ties:
                bounds[key] = prior.bounds
        names.assign([*bounds, *self.all_ties])
        self.first_user = {
            k: next(iter(names.users(k)), [None])[0] for k in (*bounds, *self.all_ties)
        }
        self.free = [Free(k, ends, partial(self._present, k)) for k, ends in bounds.items()]
        self.start = np.array([free.start for free in self.free])
        self._as_given: dict[str, Measure] = {}
        reads = self._checked_ties()
        following = rows.following(names, reads)
        for key in following & self.priors.keys():
            raise InputError(f"{key} follows the rows of a table, and so cannot have one prior.")
        self.ties = {key: tie for key, tie in self.all_ties.items() if key not in following}
        self.row_ties = {key: tie for key, tie in self.all_ties.items() if key in following}
        self._inputs = rows.hand_out(
            names, self.row_ties, reads, {*self.first_user}, not has_old_kT
        )
        self._warn_of_first_values(set().union(*map(reads.__getitem__, self.ties)))
        for key, value in self.values(self.start).items():
            if key in self.priors:
                self.priors[key] = self._in_unit(key, value.unit)

    def values(self, u: Array) -> dict[str, Measure]:
        """The values at u of the free parameters, and then of the ties that have one value."""
        free = {free.name: free.value(x) for free, x in zip(self.free, u, strict=True)}
        return settled(free, self.ties, self._held)

    def all_values(self, u: Array) -> dict[str, Measure]:
        """`values`, and the ties that follow rows, each in the first fitted mixture that has it."""
        values = self.values(u)
        for name, own in self.changes(values).items() if self.row_ties else ():
            values |= {**self.curves[name].state(own).tied, **values}
        return values

    def changes(self, values: ByKey) -> dict[str, Changes]:
        """The values of each curve's parameters, from the values by key."""
        found: dict[str, Changes] = {}
        for name, curve in self.curves.items():
            inputs = {k: values.get(k) or self._input(k, values) for k in self._inputs[name]}
            for key in curve.row_ties.targets.values():
                if kelvin := self._temperature(self.first_user[key], values):
                    inputs[temperature_of(key)] = Measure(np.array(kelvin), None)
            found[name] = self._of_curve(name, values) | inputs
        return found

    def scales_without_anchor(self, names: Iterable[str]) -> list[str]:
        """The scales of these curves, if each is free and none has a prior."""
        keys, free = [f"{name}:scale" for name in names], {free.name for free in self.free}
        return keys if all(key in free and key not in self.priors for key in keys) else []

    def _of_curve(self, name: str, values: ByKey) -> dict[Parameter | str, Measure]:
        found: dict[Parameter | str, Measure] = {}
        for parameter, key in self.names.keys[name].items():
            found[parameter], first = values[key], self.first_user[key]
            if first != name and values[key].unit == units.THERMAL and not self.has_old_kT:
                then, now = (self._temperature(each, values) for each in (first, name))
                found[parameter] = in_its_kT(parameter, values[key], then, now)
        return found

    def _temperature(self, name: Any, values: ByKey) -> float | None:
        mixture = self.curves[name].mixture
        if key := self.names.keys[name].get(Parameter("temperature", "temperature")):
            return float(units.temperature(values[key], mixture.length_unit))
        return mixture.temperature

    def _present(self, key: str, unit: str | None) -> float | None:
        """Where a free parameter starts: at its value in the first curve that has it."""
        for name, parameter in self.names.users(key):
            with naming_curve(name):
                return self.curves[name].present(parameter, unit)
        return None

    def _in_unit(self, key: str, unit: str | None) -> Prior:
        """The prior of `key`, comparable with values in `unit`.

        Only the mixture can convert kT to kJ/mol, or mg/mL to mM, so the ratio of its present value
        in the two units is used.
        """
        prior, is_used = self.priors[key], bool(self.names.users(key))
        if not is_used and key not in self.names.auxiliary:
            raise InputError(f'Each curve has its own {key}, so give the prior for "*:{key}".')
        try:
            prior.on_its_scale(key, Measure(np.ones(()), unit))
        except InputError:
            if not (unit and prior.mean.unit and (now := self._present(key, prior.mean.unit))):
                raise
            factor = (self._present(key, unit) or 0) / now
            return Prior(*(Measure(factor * part.values, unit) for part in prior))
        return prior

    def _value(self, key: str, values: ByKey | None = None, name: str | None = None) -> Measure:
        """The value of any parameter in the first curve that has it: as given, or at `values`."""
        curve = self.curves[name := name or self.names.owners(key)[0]]
        with naming_curve(name):
            changes = self._of_curve(name, values) if values else {}
            return curve.value(curve.parameter(self.names.split(key)[1]), changes)

    def _held(self, key: str, values: ByKey | None) -> Measure | str:
        """For a tie: the value of a parameter that is not fitted, or the key that sets it.

        With `values`, it is the value in the state that they give, since fitted parameters may move
        it. A free concentration moves the packing fraction, for example.
        """
        if key not in self._as_given:
            (curve, bare), name = self.names.split(key), self.names.owners(key)[0]
            parameter = self.curves[name].parameter(bare)
            for other, own in self.names.keys[name].items():
                if other == parameter and curve:
                    return own
                is_whole = not (other.index and parameter.index)
                if other.argument == parameter.argument and (
                    is_whole or sorted(other.index) == sorted(parameter.index)
                ):
                    raise InputError(f"It is not fixed, since {own} changes it. Use that name.")
            self._as_given[key] = self._value(key)
        with suppress(InputError):  # the curve reports a state that cannot be
            return self._value(key, values) if values else self._as_given[key]
        return self._as_given[key]

    def _input(self, key: str, values: ByKey) -> Measure:
        return values[found] if isinstance(found := self._held(key, values), str) else found

    def _checked_ties(self) -> rows.Reads:
        """Evaluate each tie once, and refuse auxiliary keys that no tie or prior uses."""

        def held(key: str) -> Measure | str:
            curve, bare = self.names.split(key)
            by_row = (self.curves[k].by_row(bare) for k in ([curve] if curve else self.curves))
            return next((found[0] for found in by_row if found), None) or self._held(key, None)

        values = TieValues({x.name: x.value(x.start) for x in self.free}, self.all_ties, held)
        for name in self.all_ties:
            try:
                values.measure(name)
            except BadTie as error:
                raise InputError(error) from None
        used = set().union(*values.reads.values(), self.all_ties.keys() & self.priors.keys())
        for key in self.names.auxiliary.keys() - used:
            raise self.names.auxiliary[key]
        return {key: values.reads.get(key, set()) for key in self.all_ties}

    def _warn_of_first_values(self, read: set[str]) -> None:
        for key in sorted(read & self._as_given.keys()):
            first, *others = self.names.owners(key)
            with suppress(InputError):
                own = self._as_given[key]
                each = [self._value(key, name=name).to(own.unit, key) for name in others]
                if not np.allclose(each, own.values, 1e-9, 0):
                    warn(
                        f"The curves differ in {key}, and a tie takes that of the first. Write "
                        f'{{{first}:{key}}} if that is meant, or {{*:{key}}} in a tie for "*:".',
                        UserWarning,
                    )
