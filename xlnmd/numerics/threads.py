"""Spread independent tasks over threads. Results keep their order, so the thread count changes no number."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import DTypeLike, NDArray

Task = TypeVar("Task")
Result = TypeVar("Result")
Progress = Callable[[float], None]  # told the share that is done

_WORKER = "xlnmd-worker"


class Scratch(threading.local):
    """An array for each thread to use again: fresh memory for each block of paths costs more than filling it."""

    def __init__(self, dtype: DTypeLike) -> None:
        self._array = np.empty(0, dtype)

    def shaped(self, *shape: int) -> NDArray[Any]:
        if self._array.shape != shape:
            self._array = np.empty(shape, self._array.dtype)
        return self._array


def in_parallel(
    work: Callable[[Task], Result], tasks: Sequence[Task], progress: Progress | None = None
) -> list[Result]:
    """Run on NUMBA_NUM_THREADS threads. `progress` is called on the caller's thread."""
    threads = min(numba.config.NUMBA_NUM_THREADS, len(tasks))
    alone = threads <= 1 or threading.current_thread().name.startswith(_WORKER)
    pool = ThreadPoolExecutor(max(threads, 1), _WORKER)
    results = []
    try:
        for result in map(work, tasks) if alone else pool.map(work, tasks):
            results.append(result)
            if progress:
                progress(len(results) / len(tasks))
    finally:
        pool.shutdown(cancel_futures=True)
    return results
