"""The command `run`."""

import json
import sys
import textwrap
from argparse import Namespace
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numba

from xlnmd.analyses import job
from xlnmd.cli.batch import books_in, in_parallel
from xlnmd.cli.cluster import on_cluster
from xlnmd.cli.outcomes import DIED, Result, Task, run_file
from xlnmd.cli.summary import Summary
from xlnmd.errors import InputError
from xlnmd.sheets.read_settings import parse_overrides


def run(options: Namespace) -> int:
    tasks = _tasks(options)
    summary = Summary(options.summary, tasks) if options.summary else None
    skipped = {task.book for task in tasks if summary and options.skip_unchanged and summary.skips(task)}
    results = iter(_results([task for task in tasks if task.book not in skipped], options))
    failed = ran = False
    try:
        for task in tasks:
            if task.book in skipped:
                _print_skipped(task, options.json)
                continue
            result, ran = next(results) or DIED, True
            if summary:
                summary.add(task, result)
            failed |= not print_result(task, result, options.json)
        next(results, None)  # lets processes and connections close
    finally:
        if summary and (ran or len(skipped) == len(tasks)):  # a batch that is stopped can go on from here
            summary.write()
    if summary and not options.json:
        print(f"{options.summary} has a row for each workbook.")
    return int(failed)


def _tasks(options: Namespace) -> list[Task]:
    try:
        analyses, overrides = job.chosen(options.analysis), _overrides(options.settings)
    except ValueError as error:
        return options.refuse(str(error))
    if options.jobs < 1:
        options.refuse("--jobs takes a number from 1 up")
    if options.skip_unchanged and not options.summary:
        options.refuse("--skip-unchanged needs --summary, which remembers the last run")
    summary = options.summary and options.summary.resolve()
    books = [book for book in books_in(options.books) if book.resolve() != summary]
    tasks = [Task(book, options.out / book.name if options.out else book, analyses, overrides) for book in books]
    if summary and (
        summary.suffix.casefold() != ".xlsx" or not books or summary in (t.target.resolve() for t in tasks)
    ):
        options.refuse("--summary takes a name of its own that ends in .xlsx")
    if options.out and len({book.name.casefold() for book in books}) < len(books):
        options.refuse("two workbooks have the same name, so one copy would replace the other in --out")
    return tasks


def _results(tasks: Sequence[Task], options: Namespace) -> Iterable[Result | None]:
    if options.scheduler and tasks:
        return on_cluster(options.scheduler, tasks)
    if options.jobs > 1 and len(tasks) > 1:
        work, threads = partial(run_file, quiet=True), numba.config.NUMBA_NUM_THREADS
        return in_parallel(work, [(task,) for task in tasks], options.jobs, threads)
    return map(run_file, tasks)


def _overrides(assignments: Sequence[str]) -> dict[str, str]:
    for assignment in assignments:
        if "=" not in assignment:
            raise ValueError(f"--set takes Setting=Value, such as \"Paths=8192\", and not '{assignment}'")
    overrides = dict(assignment.split("=", 1) for assignment in assignments)
    parse_overrides(overrides)
    return overrides


def print_result(task: Task, result: Result, as_json: bool) -> bool:
    book = task.book
    if isinstance(result, InputError):
        if as_json:
            _print_json(book, "error", errors=[asdict(problem) for problem in result.problems])
        else:
            what = "failed" if result is DIED else "was not changed"
            print(f"{book} {what}:", *(f"  {problem}" for problem in result.problems), sep="\n", file=sys.stderr)
        return False
    if as_json:
        reports = {name: {t.key: t.rows() for t in report.tables} for name, report in result.reports.items()}
        _print_json(book, "ok", warnings=result.warnings, reports=reports)
    else:
        print(f"{task.target}: the results start on the sheet {result.first_sheet}.")
        for line in [*result.findings, *(f"Warning: {warning}" for warning in result.warnings)]:
            print(textwrap.fill(line, 100, initial_indent="  ", subsequent_indent="    "))
    return True


def _print_skipped(task: Task, as_json: bool) -> None:
    if as_json:
        _print_json(task.book, "unchanged")
    else:
        print(f"{task.book} is unchanged since its last run.")


def _print_json(book: Path, status: str, **content: Any) -> None:
    print(json.dumps({"workbook": str(book), "status": status, **content}, default=str, allow_nan=False), flush=True)
