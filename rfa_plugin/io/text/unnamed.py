"""Columns without names. They are taken as q, I, dI and dq, if their values fit those roles."""

import numpy as np

from ...errors import InputError
from ...theory import Array

_EXAMPLE = 'Pass columns=, as in ["q", "I", "dI", "skip"].'


def roles_by_position(values: Array, is_g: bool, notes: list[str]) -> list[str]:
    """The role of each column of `values` [row, column]. Doubts are added to `notes`."""
    count = values.shape[1]
    values = values[:: 1 + len(values) // 5000]
    rows = values[np.isfinite(values[:, :2]).all(1)]
    x, y, *more = rows[np.argsort(rows[:, 0], kind="stable")].T
    if is_g and more:
        if count == 3 and (np.diff(more[0]) >= 0).all() and more[0][-1] > 0:
            raise InputError(
                "Its third column rises as a number of neighbours does. "
                'Pass columns=["r", "g", "skip"].'
            )
        raise InputError(
            f"Its {count} columns have no known names. "
            'Pass columns=, as in ["r", "g11", "g12", "skip"].'
        )
    if count > 4 and not (count == 6 and _is_nist(x, more)):
        raise InputError(f"Its {count} columns have no known names. {_EXAMPLE}")
    roles = ["x", "y"]
    for role, ordinal, doubt_of in (
        ("uncertainty", "third", _not_an_error),
        ("q_resolution", "fourth", _not_a_resolution),
    ):
        if len(roles) == count:
            break
        column = more[len(roles) - 2]
        known = np.isfinite(column) & (column != 0) & ~((column == -1) & (role == "uncertainty"))
        if known.any() and (doubt := doubt_of(x[known], y[known], column[known])):
            name = "an uncertainty" if role == "uncertainty" else "a resolution"
            rest = ", and so is the fourth" * (role == "uncertainty" and count > 3)
            notes.append(
                f"The {ordinal} column has no name, and is not taken for {name}, because {doubt}. "
                f"It is ignored{rest}. {_EXAMPLE}"
            )
            break
        roles.append(role)
    return roles + ["skip"] * (count - len(roles))


def refuse_coordinates(values: Array) -> None:
    """Refuse a list of particle coordinates.

    A curve may come in any order too, but once it is sorted, its neighbouring values are alike.
    """
    rows = values[np.isfinite(values[:, :2]).all(1)]
    if len(rows) < 8 or rows.shape[1] < 2:
        return
    steps = np.diff(rows[:, 0])
    if min(np.mean(steps < 0), np.mean(steps > 0)) >= 0.2:
        is_suspect = _is_random(rows[np.argsort(rows[:, 0], kind="stable"), 1])
        sign = "Its first column is in no order, and the second does not follow it"
    else:  # Sorted coordinates fill a box, and others follow the number of their particle.
        is_suspect = len(rows) >= 20 and rows.shape[1] > 2 and _fill_a_box(rows)
        sign = "Its last columns scatter at random over like ranges"
    if is_suspect:
        raise InputError(
            f"{sign}, as in a list of particle coordinates. Compute g(r) from those first. If it "
            "is a curve, pass columns=."
        )


def _fill_a_box(rows: Array) -> bool:
    """Whether the last columns scatter at random over like ranges, as coordinates do."""
    sides, is_numbered = np.ptp(rows[:, -3:], axis=0), (np.diff(rows[:, 0]) == 1).all()
    if is_numbered and rows.shape[1] == 3:  # in a plane
        sides = sides[1:]
    is_box = sides.max() < (10 if is_numbered and rows.shape[1] > 3 else 2) * sides.min()
    return bool(is_box) and all(map(_is_random, rows.T[-2:]))


def _is_random(column: Array) -> bool:
    """Whether values are in random order, where neighbours differ by a third of all ranks."""
    ranks = np.argsort(np.argsort(column, kind="stable"))
    return bool(np.abs(np.diff(ranks)).mean() > 0.2 * column.size)


def _is_nist(q: Array, more: list[Array]) -> bool:
    """Whether six columns are NIST's.

    The last two of those are the mean q and a shadow factor, or they repeat the slit.
    """
    _, dq, mean_q, _ = more
    return np.allclose(mean_q, q, rtol=0.5, equal_nan=True) or (
        bool((dq < 0).all()) and np.allclose(mean_q, dq)
    )


def _are_flags(column: Array, beside: Array) -> bool:
    """Whether a column holds whole numbers that look like flags, and not like measurements."""
    return bool(
        (column == column.round()).all()
        and ((beside != beside.round()).any() or np.ptp(column) == 0)
    )


def _not_an_error(q: Array, y: Array, column: Array) -> str | None:
    """Why a column cannot be the uncertainty of y, or None if it can."""
    strong = np.abs(y) >= np.quantile(np.abs(y), 2 / 3)
    if np.mean(column < 0) > 0.2:
        return "it is negative"
    if _are_flags(column, y) and (np.ptp(column) == 0 or np.median(np.abs(y)) < 1e3):
        return "it holds whole numbers"
    if q.size > 2 and np.allclose(column, q, rtol=0.02):
        return "it repeats the first, as the axis of a second curve would"
    if np.median(column[strong]) > 0.45 * np.median(np.abs(y[strong])):
        return "it is about as large as the values, as a model or a second curve would be"
    return None


def _not_a_resolution(q: Array, y: Array, column: Array) -> str | None:
    """Why a column cannot be the resolution in q, or None if it can."""
    if (column < 0).all() and np.ptp(column) == 0 and column[0] > -1:
        return None  # NIST's mark for a slit
    if _are_flags(column, q):
        return "it holds whole numbers"
    if column.max() > 10 * q.max():
        raise InputError(
            f"Its fourth column reaches {column.max():g}, too much for a resolution in q. "
            f"{_EXAMPLE}"
        )
    third = max(q.size // 3, 1)
    if np.mean(column < 0) > 0.5 or (
        column.min() < 0 < column.max() and np.ptp(column[column < 0]) > 0
    ):
        return "it is negative"
    if np.median(column[-third:]) > 0.4 * np.median(q[-third:]):
        return "it is about as large as q"
    if np.median(column[-third:]) < 0.4 * np.median(column[:third]):
        return "it falls with q, as an intensity or its error would"
    return None
