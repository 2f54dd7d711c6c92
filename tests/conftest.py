import os

os.environ.setdefault("MPLBACKEND", "Agg")
os.environ.setdefault("SAS_OPENCL", "none")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests run side by side
