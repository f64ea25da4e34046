"""Many workbooks: finding them, and running them side by side."""

import gc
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
    """Each workbook once, without Excel's lock files."""
    named = (path for argument in arguments for path in expanded(argument, (".xlsx", ".xlsm"), "workbook"))
    found: dict[Path, Path] = {}
    for book in named:
        if not book.name.startswith("~$"):
            found.setdefault(book.resolve(), book)
    if not found:
        raise refusal("Files whose names start with ~$ are Excel's lock files, and there is no other. Name a workbook.")
    return list(found.values())


def expanded(argument: Path, suffixes: Sequence[str], what: str) -> list[Path]:
    """The files of a folder or a pattern, which the Windows shell does not expand; or else the path itself."""
    if not argument.is_dir() and (argument.exists() or not set("*?") & set(str(argument))):
        return [argument]
    root = Path(argument.anchor)
    parts = (part if part == "**" else re.sub(r"\*+", "*", part) for part in argument.relative_to(root).parts)
    matches = argument.iterdir() if argument.is_dir() else root.glob("/".join(parts))
    found = sorted(p for p in matches if p.suffix.casefold() in suffixes and not p.name.startswith(".") and p.is_file())
    if not found:
        raise refusal(f"There is no {' or '.join(suffixes)} {what} in {argument}. Check the path.")
    return found


def in_parallel(
    work: Callable[..., _Result], tasks: Sequence[Sequence[Any]], jobs: int, threads: int
) -> Iterator[_Result | None]:
    """Results in order, from processes that share the threads. None stands for a task whose process died.

    Each process has a pool to itself, because a death breaks the whole pool.
    """
    jobs = max(min(jobs, threads, len(tasks)), 1)
    idle: SimpleQueue[ProcessPoolExecutor] = SimpleQueue()

    def fresh() -> ProcessPoolExecutor:
        return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), gc.set_threshold, gc.get_threshold())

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
