"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .errors import InputError

LARGEST_FILE = 50_000_000  # bytes

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_REPLACEMENTS = [
    *[(mark, "") for mark in "\ufeff\u200b"],
    *[(space, " ") for space in "\xa0\u2009\u202f"],
    *[(end, "\n") for end in ("\r\r\n", "\r\n", "\r")],
]


def existing(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not a {type(path).__name__}.")
    file = Path(path).expanduser()
    if not file.is_file():
        raise InputError(f"{file} is {'a folder' if file.is_dir() else 'not there'}; name a file.")
    return file


def check_size(path: Path) -> int:
    if (size := path.stat().st_size) > LARGEST_FILE:
        raise InputError(f"The file is larger than the limit of {LARGEST_FILE // 10**6} MB.")
    return size


def read_text(path: Path) -> tuple[str, bool]:
    check_size(path)
    return decode(path.read_bytes())


def decode(raw: bytes) -> tuple[str, bool]:
    """The text with plain line ends and spaces, and whether its code page had to be guessed."""
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8")
    even, odd = raw[0:400:2], raw[1:400:2]
    if encoding == "utf-8" and 2 * max(even.count(0), odd.count(0)) > len(even):
        encoding = "utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be"
    try:
        text, guessed = raw.decode(encoding), False
    except UnicodeDecodeError:
        # Windows-1252 leaves free the bytes at which the Mac and DOS pages have Å.
        text, guessed = re.sub(rb"[\x81\x8f]", b"\xc5", raw).decode("cp1252", "replace"), True
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("It is not a text file. Save a workbook as CSV, and unpack an archive.")
    for old, new in _REPLACEMENTS:
        text = text.replace(old, new) if old[0] in text else text
    return text, guessed


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name in front of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def writable(path: Any, suffixes: tuple[str, ...]) -> Path:
    """Check an output name before any long work."""
    file = Path(path).expanduser()
    if file.suffix.lower() not in suffixes:
        raise InputError(f"{file} must end in {', '.join(suffixes)}.")
    if file.is_dir() or not file.parent.is_dir():
        raise InputError(f"{file} cannot be written: it is a folder, or its folder is not there.")
    return file


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A scratch name, whose file takes the place of `path` only once it is complete."""
    path = path.resolve()
    scratch = path.with_name(f".{secrets.token_hex(6)}{path.suffix}")
    try:
        yield scratch
        if path.exists():
            shutil.copymode(path, scratch)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
