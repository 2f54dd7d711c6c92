"""How many random changes to the source the quick tests notice.

    pip install mutmut==3.10.0 pytest-cov
    python tests/benchmarks/mutation.py SEED [COUNT [PATH ...]]

The changes are those of mutmut, without the ones to text, which mostly reword a message. Each is
tried in a copy of the project, against the tests that run its line, the quickest first. mutmut's
own runner would skip constants and properties. Survivors are printed, so that you can judge which
of them change behaviour. The goal is that nine in ten of those die. It needs Linux or macOS.
"""

import difflib
import importlib
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
from multiprocessing import get_context
from pathlib import Path
from xml.etree import ElementTree

import coverage
import libcst
from mutmut.mutation.mutators import mutation_operators

ROOT = Path(__file__).parents[2]
PATHS = "fitting", "phases", "inversion", "io/dynamics"
SECONDS = 200  # after which a change counts as caught in an endless loop
LIBRARIES = "pytest", "xarray", "pint", "scipy.optimize", "scipy.stats", "matplotlib.pyplot"


def changes(file):
    """Each change to a file, as its lines and a function that gives the new text."""
    wrapper, found = libcst.MetadataWrapper(libcst.parse_module(file.read_text("utf-8"))), []
    places = wrapper.resolve(libcst.metadata.PositionProvider)

    class Visitor(libcst.CSTVisitor):
        def on_visit(self, node):
            for kind, name, operator in mutation_operators:
                if isinstance(node, kind) and not name.startswith("string"):
                    found.extend((node, other) for other in operator(node))
            return not isinstance(node, libcst.Annotation | libcst.ImportFrom)

    wrapper.module.visit(Visitor())
    return [(file, places[old].start.line, wrapper.module, old, new) for old, new in found]


def measure(folder):
    """Run the tests once. Returns the coverage by test, and the time of each test."""
    flags = "-q -n 2 --cov=rfa_plugin --cov-context=test --cov-report= --junitxml=times.xml"
    subprocess.run([sys.executable, "-m", "pytest", *flags.split()], cwd=folder, check=True)
    (data := coverage.CoverageData(folder / ".coverage")).read()
    cases = ElementTree.parse(folder / "times.xml").iter("testcase")
    return data, {
        f"{case.get('classname').replace('.', '/')}.py::{case.get('name')}": float(case.get("time"))
        for case in cases
    }


def tests_of(file, line, data, times):
    """Those that run the line, and then all that may share a cached result with one of them."""
    by_line = data.contexts_by_lineno(str(file))
    contexts = {x for x in by_line.get(line, ()) if x} or set().union(*by_line.values())
    own = sorted({x.rpartition("|")[0] for x in contexts} & times.keys(), key=times.get)
    files = {x.partition("::")[0] for x in own}
    shared = tuple(x for x in files if "@cache" in (ROOT / x).read_text("utf-8"))
    return list(dict.fromkeys([*own, *(x for x in times if x.startswith(shared))]))


def passes(folder, tests):
    """Whether these tests pass, in a process that has imported nothing of the project."""

    class Order:
        def pytest_collection_modifyitems(self, items):
            by_name = {item.nodeid: item for item in items}
            items[:] = [by_name[name] for name in tests if name in by_name]

    if not (child := os.fork()):
        os.chdir(folder), sys.path.insert(0, str(folder)), signal.alarm(SECONDS)
        for stream in 1, 2:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        files = sorted({name.partition("::")[0] for name in tests})
        os._exit(sys.modules["pytest"].main(["-x", "--assert=plain", *files], [Order()]))
    return not os.waitpid(child, 0)[1]


def survives(task):
    """The changed lines if the tests pass, or else nothing."""
    clean, name, text, tests = task
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(clean, folder := Path(scratch) / "project")
        (folder / name).write_text(text, "utf-8")
        quickest, rest = tests[:12], tests[12:]  # a few files are quicker to import
        if tests and not all(passes(folder, part) for part in (quickest, rest) if part):
            return ""
    before = (clean / name).read_text("utf-8").splitlines()
    return "\n".join([*difflib.unified_diff(before, text.splitlines(), "", str(name), n=0)][1:])


if __name__ == "__main__":
    seed, count = map(int, [*sys.argv[1:], 150][:2])
    os.environ |= {"OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "Agg"}
    with tempfile.TemporaryDirectory() as scratch:
        ignored = shutil.ignore_patterns(".*", "site")
        shutil.copytree(ROOT, clean := Path(scratch) / "project", ignore=ignored)
        data, times = measure(clean)
        paths = [clean / "rfa_plugin" / path for path in sys.argv[3:] or PATHS]
        files = [x for path in paths for x in sorted(path.rglob("*.py")) or [path]]
        drawn = random.Random(seed).sample([x for file in files for x in changes(file)], count)
        tasks = [
            (clean, file.relative_to(clean), module.deep_replace(old, new).code, tests)
            for file, line, module, old, new in drawn
            for tests in [tests_of(file, line, data, times)]
        ]
        for library in LIBRARIES:
            importlib.import_module(library)
        with get_context("fork").Pool(2) as pool:
            survivors = 0
            for change in filter(None, pool.imap_unordered(survives, tasks)):
                survivors += 1
                print(change, flush=True)
    print(f"{count - survivors} of {count} changes were noticed.")
