"""A hundred small workbooks through the command line, on one core and on two."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from tests import books
from tests.benchmarks.measure import fastest, report


def run():
    with TemporaryDirectory() as folder:
        for number in range(100):
            books.save(Path(folder, f"{number}.xlsx"), books.small_bank(60 + number))

        def on(cores):
            command = [sys.executable, "-m", "xlnmd", "run", folder, f"--out={folder}/{cores}", f"--jobs={cores}"]
            subprocess.run(command, env=os.environ | {"NUMBA_NUM_THREADS": str(cores)}, capture_output=True, check=True)

        one, two = fastest(partial(on, 1), partial(on, 2), rounds=3)
    report("Two jobs, times as fast as one", f"{one / two:.2f}", "1.6", one / two >= 1.6)
