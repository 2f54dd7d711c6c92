"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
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
    """The path of a file that exists, with any ~ expanded."""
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
    """The text of a file, and whether its code page had to be guessed."""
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
        # The bytes 0x81 and 0x8f are Å on the Mac and in DOS, and are unused in Windows-1252.
        text, guessed = re.sub(rb"[\x81\x8f]", b"\xc5", raw).decode("cp1252", "replace"), True
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("It is not a text file. Unpack an archive, or export the curve as text.")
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
    """Check an output name before any long work, by trying what `atomic` will do."""
    file = Path(path).expanduser()
    if file.suffix.lower() not in suffixes:
        raise InputError(f"{file} must end in {', '.join(suffixes)}.")
    with _refusing(file):
        target = _resolved(file)
        if not target.parent.exists():
            raise InputError("its folder is not there")
        if target.exists() and not target.is_file():
            raise InputError("it is a folder" if target.is_dir() else "it is not a plain file")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError("it is read-only")
        _try_writing(target.parent)
    return file


def writable_folder(path: Any) -> Path:
    """Check that a folder for outputs can be written to. It need not exist yet."""
    folder = Path(path).expanduser()
    with _refusing(folder):
        target = _resolved(folder)
        _try_writing(next(each for each in (target, *target.parents) if each.exists()))
    return folder


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path to write to, which replaces `path` only once it is complete."""
    target = path.resolve()
    scratch = _scratch(target.parent, target.suffix)
    try:
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        if error.errno is None:
            raise
        # The error names the user's file, and not the scratch file.
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: Path, text: str) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def _scratch(folder: Path, suffix: str = "") -> Path:
    return folder / f".{secrets.token_hex(6)}{suffix}"


def _resolved(path: Path) -> Path:
    """The absolute path. `stat` comes first, to raise for too long a name or a loop of links."""
    with suppress(FileNotFoundError):
        path.stat()
    return path.resolve()


def _try_writing(folder: Path) -> None:
    (scratch := _scratch(folder)).touch()
    scratch.unlink()


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    """Turn an error into an `InputError` that says why `path` cannot be written."""
    try:
        yield
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(f"{path} cannot be written: {reason[0].lower()}{reason[1:]}.") from None
