"""NXcanSAS: in HDF5, a group SASdata for each curve, whose attributes name its fields."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from ...errors import InputError, require
from ...state.checks import MOST_POINTS
from ...theory import Array
from ..curve import FWHM, Column, DataSet, RawCurve
from ..spelling import length_unit, stated_unit
from ..text.source import Source
from .cansas_xml import unused_slit

NAME = "NXcanSAS"


def recognise(source: Source) -> bool:
    return source.magic == b"\x89HDF\r\n\x1a\n"


def read(source: Source) -> list[DataSet]:
    found: list[DataSet] = []

    def visit(name: str, item: Any) -> None:
        if not hasattr(item, "keys"):
            return
        kind = _text(item, "canSAS_class", "SAS_class")
        if kind == "SASdata" or (not kind and "I" in item and "Q" in item):
            shape, axis = item[_text(item, "signal") or "I"].shape, _axis_of_q(item)
            frames = () if axis is None else shape[:axis] + shape[axis + 1 :]
            if np.prod(frames) > 10_000:
                raise InputError(f"{name} holds over 10,000 curves, which is the limit.")
            for frame in np.ndindex(frames):
                title = f"{name} {list(frame)}" if np.prod(frames) > 1 else name
                curve = partial(_curve, source, name, axis, frame)
                found.append(DataSet(title, curve, item.name == default))

    with _opened(source) as file:
        default = _default(file)
        file.visititems(visit)
    if not found:
        raise InputError("It is HDF5, but holds no NXcanSAS data.")
    return found


def _default(item: Any) -> str:
    """The group to which the attributes `default` lead. A file with one entry need not name it."""
    for _ in range(10):
        name = _text(item, "default") or (
            "".join(item) if item.name == "/" and len(item) == 1 else ""
        )
        if not name or name not in item or not hasattr(item[name], "keys"):
            break
        item = item[name]
    return item.name


def _axis_of_q(group: Any) -> int | None:
    """The dimension of I along which q runs, or None for a map of the detector."""
    shape = group[_text(group, "signal") or "I"].shape
    if "Q" not in group or not shape:
        return None
    names = re.findall(r"[^,:\s]+", _text(group, "I_axes", "axes"))
    if len(names) == len(shape) and "Q" in names:
        along = [k for k, name in enumerate(names) if name == "Q"]
    elif indices := re.findall(r"\d+", _text(group, "Q_indices")):
        along = [int(k) for k in indices]
    else:
        along = [k for k, size in enumerate(shape) if group["Q"].size - size in (0, 1)]
        along = [k for k in along if group["Q"].size == shape[k]] or along
        if len(along) > 1 and group["Q"].size > 2:
            raise InputError(
                f"{group.name} has no I_axes to say which dimension of I is that of Q."
            )
    along = [k for k in along if shape[k] > 1] or along[-1:]
    return along[0] if len(along) == 1 else None


@contextmanager
def _opened(source: Source) -> Iterator[Any]:
    h5py = require("h5py", "h5py")
    try:
        with h5py.File(source.path) as file:
            yield file
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, IndexError, AttributeError) as error:
        raise InputError(f"It is damaged, or not laid out as NXcanSAS: {error}") from None


def _text(item: Any, *keys: str) -> str:
    """An attribute under any of these names, as text. Lists are joined by commas."""
    found: Any = next((np.ravel(item.attrs[key]) for key in keys if key in item.attrs), [])
    return ",".join(v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in found)


def _curve(source: Source, name: str, axis: int | None, frame: tuple[int, ...]) -> RawCurve:
    with _opened(source) as file:
        group = file[name]
        signal = group[_text(group, "signal") or "I"]
        if axis is None:
            raise InputError(f"{name} is a map of the detector. Average it to I(q) first.")
        if signal.shape[axis] > MOST_POINTS:
            raise InputError(f"{name} has over {MOST_POINTS:,} points, which is the limit.")

        def values(field: Any) -> Array:
            index = (*frame[:axis], slice(None), *frame[axis:])
            if field.ndim == signal.ndim:  # a dimension of length 1 serves every frame
                own = (k if size > 1 else 0 for k, size in zip(index, field.shape, strict=True))
                found = np.asarray(field[tuple(own)], float).ravel()
            elif (
                field.ndim > 1
                and len(indices := re.findall(r"\d+", _text(group, "Q_indices"))) == field.ndim
            ):
                found = np.asarray(field[tuple(index[int(k)] for k in indices)], float).ravel()
            else:
                found = np.asarray(field[()], float).ravel()
            if found.size == signal.shape[axis] + 1:  # the edges of bins
                found = (found[1:] + found[:-1]) / 2
            return np.broadcast_to(found, signal.shape[axis])

        def column(field: Any, is_q: bool = True, factor: Any = 1) -> Column:
            spelt = _text(field, "units", "unit")
            unit = stated_unit(spelt, field.name) if is_q else length_unit(spelt)
            return Column(values(field) * factor, unit, field.name)

        scaling = _text(signal, "scaling_factor")
        factor = (values(group[scaling]) if scaling in group else float(scaling)) if scaling else 1
        curve = RawCurve(column(group["Q"]), {None: column(signal, False, factor)}, "intensity")
        errors = _text(signal, "uncertainties", "uncertainty") or _text(
            group, "I_uncertainties", "I_uncertainty"
        )
        if (errors := errors or "Idev") in group:
            curve.beside["uncertainty"] = column(group[errors], False, factor)
        named = re.findall(r"[^,\s]+", _text(group["Q"], "resolutions", "resolution"))
        described = _text(group["Q"], "resolutions_description")
        full_width = re.search(r"(?i)fwhm|full.width", described)
        for field in named or {"Qdev", "dQl", "dQw"} & set(group):
            role = {"dql": "slit_length", "dqw": "slit_width"}.get(field.lower(), "q_resolution")
            if field not in group:
                curve.notes.append(f"Its resolution {field} is named, but is not in the file.")
            elif role in curve.beside:
                raise InputError(
                    f"Q has the resolutions {', '.join(named)}, and only dQl and dQw mean a slit."
                )
            else:
                curve.beside[role] = column(
                    group[field], True, 1 / FWHM if full_width and role == "q_resolution" else 1
                )
        if (mask := _text(group, "mask") or "Mask") in group:
            curve.masked = values(group[mask]) != 0
        if "slit_length" not in curve.beside:
            curve.notes += [unused_slit(length) for length in _detector_slits(group.parent)][:1]
        return curve


def _detector_slits(entry: Any) -> list[float]:
    fields: list[Any] = []
    entry.visititems(
        lambda name, item: fields.append(item) if name.endswith("/slit_length") else None
    )
    numbers = [field[()] for field in fields if getattr(field, "dtype", np.dtype("S")).kind == "f"]
    return [float(np.max(value)) for value in numbers if np.max(value) > 0]
