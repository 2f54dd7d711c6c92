"""The names of a fit's parameters, and which curves each belongs to.

A *key* is a name as the user gives it, such as "a:scale". An *auxiliary* key is no parameter of any
curve, and serves only ties and priors.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from ...errors import InputError, unknown
from ...state.parameters import Parameter
from ..models.curve import Curve
from ..series import ALONE, naming_curve


class Names:
    """`keys` has, for each curve, the key that sets each of its parameters."""

    def __init__(self, curves: Mapping[str, Curve]) -> None:
        self.curves = curves
        self.keys: dict[str, dict[Parameter, str]] = {name: {} for name in curves}
        self.auxiliary: dict[str, InputError] = {}  # each with its error, in case no tie uses it

    def split(self, key: str) -> tuple[str | None, str]:
        """The curve that a name is for, or None for all, and the parameter."""
        if ALONE in self.curves or not (match := re.fullmatch(r"([^:\[]*):(.*)", str(key))):
            return None, key
        if match[1] not in (*self.curves, "*"):
            raise unknown(f"curve in {key!r}:", match[1], self.curves)
        return match[1], match[2]

    def expanded(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The entries with a key such as "*:scale" written out for each curve without its own."""
        found = {}
        for key, value in given.items():
            curve, name = self.split(key)
            for each in [f"{k}:{name}" for k in self.owners(name)] if curve == "*" else [key]:
                found[each] = given.get(each, value)
        return found

    def assign(self, keys: Iterable[str]) -> None:
        """Give each curve its parameters, where its own override shared ones."""
        for key in sorted(keys, key=lambda key: self.split(key)[0] is not None):
            name, failures = self.split(key)[1], []
            for each in (owners := self.owners(key)):
                try:
                    with naming_curve(each):
                        self.keys[each][self.curves[each].parameter(name)] = key
                except InputError as error:
                    failures.append(error)
            if failures and (len(failures) < len(owners) or not str(name).isidentifier()):
                raise failures[0]
            if failures:
                self.auxiliary[key] = failures[0]

    def owners(self, key: str) -> list[str]:
        """The curves that a name is for.

        Only curves along q have scatterers, and a table sets its own columns.
        """
        curve, name = self.split(key)
        if curve:
            return [curve]
        argument, curves = str(name).partition("[")[0], self.curves
        if any(argument in each.ranks for each in curves.values()):
            return [k for k in curves if curves[k].data.runs_along == "q"] or list(curves)
        return [k for k in curves if argument not in curves[k].columns] or list(curves)

    def users(self, key: str) -> list[tuple[str, Parameter]]:
        """The curves whose parameters a key sets, each with that parameter."""
        return [(k, p) for k, keys in self.keys.items() for p, own in keys.items() if own == key]

    def moves_a_mixture(self, key: str) -> bool:
        """Whether a key may change a mixture, and not only the scatterers or the background."""
        users = self.users(key)
        return not users or any(p.argument not in self.curves[k].ranks for k, p in users)
