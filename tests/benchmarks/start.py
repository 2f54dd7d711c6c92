"""The time of whole commands, in a clone: python tests/benchmarks/start.py [COMMIT]

The peer is a Python that only imports xarray and makes a Dataset. With a commit, the same commands
of that version take turns with them.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import report, side_by_side, unpack

ROOT = Path(__file__).parents[2]
PEER = "import xarray; xarray.Dataset(coords={'x': [1.0]})"
COMMANDS = {
    "A state in reduced units": f"structure {ROOT / 'docs/examples/ternary.toml'}",
    "A state with units": "structure colloids.toml",
    "The same, saved and drawn": "structure colloids.toml -o out.nc --plot out.png",
    "A charged protein, with `oz`": "structure protein.toml",
}


def python(*arguments, source, folder):
    """Python compiles each file once, as it does for an installed package."""
    environment = os.environ | {"PYTHONPATH": str(source), "PYTHONPYCACHEPREFIX": f"{folder}/pyc"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [sys.executable, *arguments]
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as earlier:
        run, sources = partial(python, source=ROOT, folder=folder), [ROOT]
        for commit in sys.argv[1:2]:
            unpack(commit, earlier)
            sources.append(earlier)
        run("-m", "rfa_plugin", "examples", "colloids", "protein")
        for name, command in COMMANDS.items():
            jobs = [partial(run, "-m", "rfa_plugin", *command.split(), source=x) for x in sources]
            peer, ours, *then = side_by_side(partial(run, "-c", PEER), *jobs, rounds=7)
            detail = " / ".join(f"{1e3 * x:.0f}" for x in (ours, peer, *then))
            report(name, ours / peer, float("inf"), "of xarray", f"{detail} ms")
