"""Many workbooks: finding them, and running them side by side."""

import multiprocessing
import os
import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from queue import SimpleQueue
from typing import Any, TypeVar

from xlnmd.errors import refusal

_Result = TypeVar("_Result")
_THREADS = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def books_in(arguments: Sequence[Path]) -> list[Path]:
    """Each workbook once. Patterns are expanded here, as the Windows shell does not."""
    found: dict[Path, Path] = {}
    for argument in arguments:
        books = [argument]
        if argument.is_dir() or (not argument.exists() and set("*?") & set(str(argument))):
            root = Path(argument.anchor)
            parts = (part if part == "**" else re.sub(r"\*+", "*", part) for part in argument.relative_to(root).parts)
            matches = argument.iterdir() if argument.is_dir() else root.glob("/".join(parts))
            books = sorted(filter(_is_workbook, matches))
            if not books:
                raise refusal(f"There is no .xlsx or .xlsm workbook in {argument}. Check the path.")
        for book in books:
            if len(arguments) == 1 or not book.name.startswith("~$"):
                found.setdefault(book.resolve(), book)
    return list(found.values())


def _is_workbook(path: Path) -> bool:
    return path.suffix.casefold() in (".xlsx", ".xlsm") and not path.name.startswith(("~$", ".")) and path.is_file()


def in_parallel(
    work: Callable[..., _Result], tasks: Sequence[Sequence[Any]], jobs: int, threads: int
) -> Iterator[_Result | None]:
    """Results in order, from processes that share the threads. None stands for a task whose process died.

    Each process has a pool to itself, because a death breaks the whole pool.
    """
    jobs = max(min(jobs, threads, len(tasks)), 1)
    idle: SimpleQueue[ProcessPoolExecutor] = SimpleQueue()

    def fresh() -> ProcessPoolExecutor:
        return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))

    def attempt(task: Sequence[Any]) -> _Result | None:
        pool = idle.get()
        try:
            return pool.submit(work, *task).result()
        except BrokenExecutor:
            pool = fresh()
            return None
        finally:
            idle.put(pool)

    for _ in range(jobs):
        idle.put(fresh())
    before = {name: os.environ.get(name) for name in _THREADS}
    os.environ.update(dict.fromkeys(_THREADS, str(threads // jobs)))  # libraries read these when a process starts
    try:
        with ThreadPoolExecutor(jobs) as waiting:
            yield from waiting.map(attempt, tasks)
    finally:
        for name, value in before.items():
            del os.environ[name]
            os.environ.update({} if value is None else {name: value})
        while not idle.empty():
            idle.get().shutdown()
