"""Find the ties that follow the rows of a table, and hand them to the curves that have them."""

from collections.abc import Mapping

from ...errors import InputError, unknown, warn
from ...observations.tables.base import TOTAL
from ...state.arguments import ARGUMENTS
from ..models.curve import Curve
from ..series import naming_curve
from ..ties.rows import RowTies
from ..ties.values import Tie
from .names import Names

Reads = Mapping[str, set[str]]  # the names that each tie reads


def following(names: Names, reads: Reads) -> set[str]:
    """The ties that read what differs from row to row, directly or through other ties."""

    def reads_a_row(key: str, name: str) -> bool:
        curve, bare = names.split(name)
        users = [k for k, _ in names.users(key)] or names.owners(key)
        return any(names.curves[k].by_row(bare) for k in users if curve in (None, k))

    direct = {key for key in reads if any(reads_a_row(key, name) for name in reads[key])}
    return {key for key in reads if direct & _reached(key, reads)}


def hand_out(
    names: Names, ties: Mapping[str, Tie], reads: Reads, keys: set[str], keeps_reduced: bool
) -> dict[str, list[str]]:
    """Give each curve its share of these ties. Returns, by curve, the inputs that they need.

    `keys` are all the names that are free or tied. With `keeps_reduced`, a reduced energy among
    them is the same in all rows, whatever their temperature.
    """
    inputs, own_reads = {}, {key: reads[key] for key in ties}
    for name, curve in names.curves.items():
        targets = {p: key for p, key in names.keys[name].items() if key in ties}
        for parameter in (p for p in targets if p.argument in curve.ranks):
            raise InputError(f"{parameter.name} is the same in all rows, and cannot follow them.")
        names.keys[name] = {p: key for p, key in names.keys[name].items() if p not in targets}
        needed = set().union(*(_reached(key, own_reads) for key in targets.values()))
        inputs[name] = sorted(
            k for k in needed - ties.keys() if not _is_local(names, name, k, keys)
        )
        is_kept = keeps_reduced and "temperature" in curve.columns
        curve.row_ties = RowTies(
            {key: ties[key] for key in ties if key in needed},
            {parameter.name: key for parameter, key in targets.items()},
            kept=[p.name for p in names.keys[name] if is_kept and "reduced_" in p.argument],
            reads=sorted({names.split(key)[1].lower() for key in needed}),
        )
        with naming_curve(name):
            check_columns(curve)
    return inputs


def check_columns(curve: Curve) -> None:
    """Warn of a table's column that nothing uses, or that may mean something else."""
    mixture, columns = curve.mixture, curve.data.conditions
    idle = [name for name in curve.idle_columns() if name.lower() not in curve.row_ties.reads]
    if idle and len(idle) == len(columns):
        error = unknown("parameter of this mixture, as the table's axis:", idle[0], ARGUMENTS)
        raise InputError(f"{error} Or use it in a tie, as {{{idle[0]}}}.")
    for name in (name for name in idle if len(set(columns[name].values)) > 1):
        warn(
            f"The table's column {name!r} is no parameter of the mixture, and no tie uses it. Rows "
            f"that differ only in it get the same model. Use it in a tie, as {{{name}}}.",
            UserWarning,
        )
    is_several = len(mixture.species) > 1 and mixture.mean_diameter is None
    if is_several and "concentrations" in columns and not curve.data.runs_along:
        warn(
            "The table's concentration is taken as the total of all species, at the composition of "
            f'the mixture. Head it "{TOTAL.replace("_", " ")}" if that is meant, or else as in '
            f'"concentrations[{mixture.species[0]}]".',
            UserWarning,
        )


def _is_local(names: Names, curve: str, name: str, keys: set[str]) -> bool:
    """Whether a tie reads this name from the state of each row, and not from the fit."""
    owner, bare = names.split(name)
    own = names.curves[curve]
    if owner not in (None, curve) or bare.partition("[")[0] in own.ranks:
        return False
    return name not in keys or bool(own.by_row(bare))


def _reached(key: str, reads: Reads) -> set[str]:
    """A tie, and all that it reads, directly or through other ties."""
    found = {key}
    while more := set().union(*(reads.get(each, ()) for each in found)) - found:
        found |= more
    return found
