"""Commented state files in real units, to copy and change."""

import tomllib
from pathlib import Path
from typing import Any

NAMES = ("colloids", "protein", "fit")
_FOLDER = Path(__file__).parent


def document(name: str) -> dict[str, Any]:
    return tomllib.loads(files(name)[f"{name}.toml"])


def files(name: str) -> dict[str, str]:
    """The text of the state file and of any data, by file name."""
    return {path.name: path.read_text("utf-8") for path in sorted(_FOLDER.glob(f"{name}.*"))}
