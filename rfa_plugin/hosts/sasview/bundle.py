"""The part of this package that the models need, as a zip file that Python can import from."""

import ast
import hashlib
import io
import zipfile
from collections.abc import Iterator
from pathlib import Path

from . import MODELS

MARK = b"Written by `rfa install-sasview`"  # the comment of the zip file
_ROOT = Path(__file__).parents[2]
_HERE = Path(__file__).parent
_DATA = ["builtin/trust.json"]


def bundle() -> tuple[str, bytes]:
    """The name of the package inside, and the zip file.

    That name follows from the content. So it clashes neither with an installed rfa-plugin, nor with
    the earlier bundle in a SasView that is still running.
    """
    sources = {"__init__.py": ""}  # the package's own would import pluggy
    for path in _with_imports([_HERE / f"{name}.py" for name in (*MODELS, "old_numpy")]):
        relative = path.relative_to(_ROOT)
        sources[relative.as_posix()] = _for_any_numpy(path.read_text("utf-8"), len(relative.parts))
    sources |= {name: (_ROOT / name).read_text("utf-8") for name in _DATA}
    files = sorted(sources.items())
    package = f"rfa_bundle_{hashlib.sha256(repr(files).encode()).hexdigest()[:12]}"
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.comment = MARK
        for name, text in files:
            archive.writestr(zipfile.ZipInfo(f"{package}/{name}"), text, zipfile.ZIP_DEFLATED)
    return package, buffer.getvalue()


def _with_imports(modules: list[Path]) -> set[Path]:
    """These modules, their packages and all they import of ours, less the top `__init__.py`."""
    found = set[Path]()
    while modules:
        if (path := modules.pop()) not in found and path.is_file():
            found.add(path)
            if path != _ROOT / "__init__.py":
                folders = path.relative_to(_ROOT).parents
                modules += [
                    *(_ROOT / folder / "__init__.py" for folder in folders),
                    *_imported(path),
                ]
    return found - {_ROOT / "__init__.py"}


def _imported(path: Path) -> Iterator[Path]:
    """The files that the relative imports of a module may stand for."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for target in module, *(module / alias.name for alias in node.names):
                yield target / "__init__.py"
                if target != _ROOT:
                    yield target.with_suffix(".py")


def _for_any_numpy(source: str, depth: int) -> str:
    """The source without the two spellings that need numpy 2. `depth` is that of its module."""
    if "np.vecdot(" in source:
        line = f"from {'.' * depth}hosts.sasview.old_numpy import vecdot\n"
        source = source.replace("import numpy as np\n", f"import numpy as np\n{line}", 1)
    return source.replace("np.vecdot(", "vecdot(").replace(".mT", ".swapaxes(-1, -2)")
