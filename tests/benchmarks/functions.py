"""Worksheet functions inside Python: cached calls, and a large range in one call."""

from itertools import count

from tests import examples
from tests.benchmarks.measure import fastest, report
from tests.excel.windows import call_udf
from xlnmd.functions.evaluation import Passed, evaluate

CELLS = 10_000
CURVE = examples.arguments("NMD_DISCOUNT")[0]


def run():
    deposit = examples.arguments("NMD_DEPOSIT")
    (cached,) = fastest(lambda: call_udf("NMD_DEPOSIT", *deposit), rounds=200)
    report("Cached NMD_DEPOSIT, with xlwings' converters, ms", f"{1e3 * cached:.2f}", "1", cached < 1e-3)

    times, nudges = tuple((30 * i / CELLS,) for i in range(CELLS)), count(1)
    passed = [Passed(CURVE), Passed(times)]
    (cached,) = fastest(lambda: evaluate("NMD_DISCOUNT", passed), rounds=50)
    report(f"Cached call on {CELLS:,} cells, without the converters, ms", f"{1e3 * cached:.2f}", "1", cached < 1e-3)

    def at_once():
        return call_udf("NMD_DISCOUNT", CURVE, ((1e-9 * next(nudges),), *times[1:]))

    def by_cell():
        return [call_udf("NMD_DISCOUNT", CURVE, 1e-9 * next(nudges) + time)[0] for (time,) in times[::100]]

    if max(abs(a[0] - b[0]) for a, b in zip(at_once()[::100], by_cell(), strict=True)) > 1e-6:
        raise SystemExit("one call and many calls disagree")
    whole, hundredth = fastest(at_once, by_cell)
    report(f"NMD_DISCOUNT on {CELLS:,} cells in one call, not cached, ms", f"{1e3 * whole:.0f}")
    report("Times faster than a call for each cell", f"{100 * hundredth / whole:.0f}")
