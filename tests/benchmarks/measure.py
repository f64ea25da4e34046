"""Timing and reporting that every benchmark shares."""

import time


def fastest(*functions, rounds=7):
    """Each function's shortest time in seconds. They take turns, so that a busy spell hits them alike."""
    times = [[] for _ in functions]
    for _ in range(rounds):
        for function, taken in zip(functions, times, strict=True):
            start = time.perf_counter()
            function()
            taken.append(time.perf_counter() - start)
    return [min(taken) for taken in times]


def report(what, figure, target="", met=True):
    verdict = f"target {target}: {'met' if met else 'MISSED'}" if target else ""
    print(f"{what:<62}{figure:>14}   {verdict}".rstrip(), flush=True)
