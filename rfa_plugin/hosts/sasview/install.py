"""Write the shims through which sasmodels and SasView find our models."""

from pathlib import Path

import platformdirs

from ...errors import InputError
from ...files import atomic

_MARK = (
    "# Written by `rfa install-sasview`, which replaces this file for as long as this line stays."
)
_SHIM = '''{mark}
"""rfa_{model}, from the package rfa-plugin."""

from rfa_plugin.hosts.sasview.{model} import *
'''


def default_folder() -> Path:
    """Where SasView 6 looks for plugin models on this platform."""
    return platformdirs.user_data_path("SasView", "SasView") / "plugin_models"


def install(folder: Path) -> list[Path]:
    """Write every shim, or none if another's file has the name of one."""
    paths = {
        model: folder / f"rfa_{model}.py" for model in ("squarewell", "binary", "polydisperse")
    }
    for path in paths.values():
        taken = path.is_symlink() or path.is_dir()
        if taken or (path.exists() and not path.read_bytes().startswith(_MARK.encode())):
            raise InputError(
                f"{path} is not ours, so nothing was written. Move it, or name another folder."
            )
    folder.mkdir(parents=True, exist_ok=True)
    for model, path in paths.items():
        with atomic(path) as scratch:
            scratch.write_text(_SHIM.format(mark=_MARK, model=model), encoding="utf-8")
    return list(paths.values())
