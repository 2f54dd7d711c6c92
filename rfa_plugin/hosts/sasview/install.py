"""Write the plugin for sasmodels and SasView: a small file for each model, and the bundle."""

import ast
import zipfile
from importlib.metadata import version
from pathlib import Path

import platformdirs

from ...errors import InputError
from ...files import atomic, writable_folder
from . import MODELS
from .bundle import MARK, bundle

_ARCHIVE = "rfa_models.zip"  # a file, as SasView's upgrades move files but not folders
_MARK = (
    "# Written by `rfa install-sasview`, which replaces this file for as long as this line stays."
)
_MODEL = '''{mark}
"""{help}
From rfa-plugin {version}. Keep {archive} beside this file.
"""

import os


def _model(archive=os.path.join(os.path.dirname(os.path.abspath(__file__)), "{archive}")):
    import importlib
    import sys

    if "{package}" not in sys.modules and not os.path.isfile(archive):
        raise ImportError(archive + " is missing. Copy it there, or run `rfa install-sasview`.")
    if archive not in sys.path:
        sys.path.append(archive)
    if "{package}" not in sys.modules:
        importlib.invalidate_caches()  # it may have been upgraded meanwhile
    return importlib.import_module("{package}.hosts.sasview.{model}")


# Its name, its parameters and so on. They are plain values, which need no import in a pickle.
globals().update(
    (key, value)
    for key, value in vars(_model()).items()
    if isinstance(value, (str, bool, list)) and not key.startswith("_")
)


def Iq(q, *parameters):
    """A pickle holds this function itself, which then finds the archive in another process."""
    return _model().Iq(q, *parameters)


Iq.vectorized = True
'''


def default_folders() -> list[Path]:
    """Where SasView looks for plugin models: from version 6.1 on, and in 6.0 if that has run."""
    new, old = platformdirs.user_data_path("SasView", "sasview"), Path.home() / ".sasview"
    homes = [home for home in (new, old) if home.is_dir()] or [new]
    return [home / "plugin_models" for home in homes]


def install(*folders: Path) -> list[Path]:
    """Write all the files into each folder, or none if a file that is not ours is in the way."""
    package, archive = bundle()
    contents = {_ARCHIVE: archive} | {f"rfa_{name}.py": _model(name, package) for name in MODELS}
    paths = [writable_folder(folder) / name for folder in folders for name in contents]
    for path in paths:
        if path.is_symlink() or path.is_dir() or (path.exists() and not _is_ours(path)):
            raise InputError(
                f"{path} is not ours, so nothing was written. Move it, or name another folder."
            )
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic(path) as scratch:
            scratch.write_bytes(contents[path.name])
    return paths


def _model(name: str, package: str) -> bytes:
    source = Path(__file__).with_name(f"{name}.py").read_bytes()
    about = {"help": f"{ast.get_docstring(ast.parse(source))}\n", "version": version("rfa-plugin")}
    return _MODEL.format(
        mark=_MARK, archive=_ARCHIVE, package=package, model=name, **about
    ).encode()


def _is_ours(path: Path) -> bool:
    if path.name != _ARCHIVE:
        return path.read_bytes().startswith(_MARK.encode())
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment == MARK
    except zipfile.BadZipFile:
        return False
