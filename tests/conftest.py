import gc
import os
import sys

import pytest

os.environ.setdefault("MPLBACKEND", "Agg")
os.environ.setdefault("SAS_OPENCL", "none")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests run side by side


def pytest_collection_finish():
    """The libraries are imported by now, and the garbage collector need not search them again."""
    gc.freeze()


def pytest_unconfigure():
    """freud reports at exit whatever could not be collected."""
    gc.unfreeze()


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
