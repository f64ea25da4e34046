"""Vector instructions in the compiled path loops, and the same values from code for older processors."""

import json
import os
import platform
import re
import subprocess
import sys
from tempfile import TemporaryDirectory

from tests.benchmarks import deposit
from tests.benchmarks.measure import at_most, report
from tests.rules import RULES
from xlnmd.deposits import PASS_THROUGH_MODELS
from xlnmd.deposits.model import compiled_step
from xlnmd.numerics.normals import fill_normals
from xlnmd.numerics.sampling import Sampling
from xlnmd.rates import affine_paths, gaussian
from xlnmd.valuation.kernel import add_coupon_values

KERNELS = (fill_normals, gaussian._simulate, affine_paths.advance, affine_paths.simulate, add_coupon_values)
OLDER = {"AVX2": ("haswell", "+avx2,+fma"), "SSE2": ("x86-64", "")}


def measure():
    """Print the values, and each kernel's widest vector. Only freshly compiled code can be inspected."""
    pricers = [deposit.affine_pricer(), *map(deposit.pricer, RULES)]
    values = [deposit.value(pricer, 4096, kind)[0] for pricer in pricers for kind in (Sampling.PSEUDO, Sampling.SOBOL)]
    code = {f"{k.__module__}.{k.__name__}": k.inspect_llvm(k.signatures[0]) for k in KERNELS}
    code |= {f"The step of {form}": compiled_step(PASS_THROUGH_MODELS[form].step).inspect_llvm() for form in RULES}
    print(json.dumps([values, {name: _widest(text) for name, text in code.items()}]))


def _widest(code):
    found = re.findall(r"= f(?:mul|add|sub) [a-z ]*<(\d+) x (float|double)>", code)
    return max((int(lanes) * (32 if kind == "float" else 64) for lanes, kind in found), default=0)


def compiled_anew(**variables):
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-c", f"from {__name__} import measure; measure()"]
        return json.loads(subprocess.check_output(command, env=os.environ | variables | {"NUMBA_CACHE_DIR": folder}))


def run():
    values, widths = compiled_anew()
    for name, bits in widths.items():
        report(f"{name}, bits", str(bits), "128 or more", bits >= 128)
    for name, (processor, features) in OLDER.items() if platform.machine() in ("x86_64", "AMD64") else ():
        theirs, _ = compiled_anew(NUMBA_CPU_NAME=processor, NUMBA_CPU_FEATURES=features)
        gap = max(abs(ours - other) for ours, other in zip(values, theirs, strict=True))
        at_most(f"Largest gap to code for {name}, billionths of notional", 1e9 * gap, 1000)
