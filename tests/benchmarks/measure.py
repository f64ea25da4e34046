"""Timing and reporting that every benchmark shares."""

import subprocess
import sys
import time
from math import hypot
from unittest.mock import patch

import numba

_PEAK = 'print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))'


def fastest(*functions, rounds=7):
    """Each function's shortest time in seconds. They take turns, so that a busy spell hits them alike."""
    times = [[] for _ in functions]
    for _ in range(rounds):
        for function, taken in zip(functions, times, strict=True):
            start = time.perf_counter()
            function()
            taken.append(time.perf_counter() - start)
    return [min(taken) for taken in times]


def threads(count):
    """A context, or a decorator, for xlnmd on so many threads."""
    return patch.object(numba.config, "NUMBA_NUM_THREADS", count)


def agree(peer, ours, theirs):
    """Stop unless two estimates, each with its standard error, are the same answer."""
    if not abs(ours[0] - theirs[0]) <= 4 * hypot(ours[1], theirs[1]):
        raise SystemExit(f"xlnmd gives {ours[0]} +- {ours[1]}, but {peer} gives {theirs[0]} +- {theirs[1]}")


def report(what, figure, target="", met=True):
    verdict = f"target {target}: {'met' if met else 'MISSED'}" if target else ""
    print(f"{what:<62}{figure:>14}   {verdict}".rstrip(), flush=True)


def at_least(what, figure, target):
    report(what, f"{figure:,.1f}", f"{target:,}", figure >= target)


def at_most(what, figure, target):
    report(what, f"{figure:,.2f}", f"at most {target:,}", figure <= target)


def peak_memory(what, code, target=500):
    """Of a process of its own. Only Linux tells it."""
    if sys.platform == "linux":
        at_most(f"{what}, MB", int(subprocess.check_output([sys.executable, "-c", f"{code}\n{_PEAK}"])) / 976.6, target)
