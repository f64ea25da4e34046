"""Whole commands, beside the import of numba, pandas, scipy.optimize and openpyxl."""

import os
import subprocess
import sys
from functools import partial
from tempfile import TemporaryDirectory

from tests.benchmarks.measure import at_most, fastest, report
from tests.examples import WORKBOOKS


def python(*arguments, **variables):
    subprocess.run([sys.executable, *arguments], env=os.environ | variables, capture_output=True, check=True)


def run():
    with TemporaryDirectory() as folder:
        example = partial(python, "-m", "xlnmd", "run", WORKBOOKS / "treasury.xlsm", "--out", folder)
        imports = partial(python, "-c", "import numba, pandas, scipy.optimize, openpyxl")
        peer, job, asking = fastest(imports, example, partial(python, "-m", "xlnmd", "--help"), rounds=5)
        (first,) = fastest(partial(example, NUMBA_CACHE_DIR=f"{folder}/kernels"), rounds=1)
    at_most("xlnmd run on the example, times the imports", job / peer, 4)
    at_most("xlnmd --help, times the imports", asking / peer, 0.25)
    report("Compiling for the first run, seconds", f"{first - job:.1f}")
    report("The same, times the imports", f"{(first - job) / peer:.1f}")
