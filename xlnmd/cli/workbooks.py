"""The commands `run`, `new` and `demo`."""

import json
import sys
import textwrap
from argparse import Namespace
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import asdict
from functools import partial
from itertools import chain, count, starmap
from pathlib import Path
from typing import Any, NamedTuple

import numba

from xlnmd.analyses import job
from xlnmd.analyses.inputs import silent
from xlnmd.analyses.report import Report
from xlnmd.cli.batch import books_in, in_parallel
from xlnmd.cli.progress import progress_bar
from xlnmd.errors import InputError, refusal, unexpected
from xlnmd.hosts import host
from xlnmd.hosts.file import FileHost
from xlnmd.sheets.read_settings import parse_overrides
from xlnmd.templates.new import create


class _Done(NamedTuple):
    reports: Mapping[str, Report]
    findings: Sequence[str]
    warnings: Sequence[str]
    heading: str


_Result = _Done | InputError
_DIED = refusal("Its process died, perhaps for lack of memory. The file is whole. Run it again with fewer --jobs.")


def run(options: Namespace) -> int:
    try:
        analyses, overrides = job.chosen(options.analysis), _overrides(options.settings)
    except ValueError as error:
        return options.refuse(str(error))
    if options.jobs < 1:
        options.refuse("--jobs takes a number from 1 up")
    books = books_in(options.books)
    if options.out and len({book.name.casefold() for book in books}) < len(books):
        options.refuse("two workbooks have the same name, so one copy would replace the other in --out")
    tasks = [(book, options.out / book.name if options.out else book, analyses, overrides) for book in books]
    results: Iterable[_Result | None] = starmap(_run_one, tasks)
    if options.jobs > 1 and len(books) > 1:
        results = in_parallel(partial(_run_one, quiet=True), tasks, options.jobs, numba.config.NUMBA_NUM_THREADS)
    done = [_print(book, result or _DIED, options.json) for book, result in zip(books, results, strict=True)]
    return 0 if all(done) else 1


def new(options: Namespace) -> int:
    create(options.book, options.example, options.self_test)
    run_it = f"{'Run it' if options.example else 'Fill it in, then run it'} with: xlnmd run {options.book}"
    next_step = {
        ".xlam": "It works with this Python only. `xlnmd install` puts it where Excel loads it.",
        ".xlsm": "Its buttons and functions need `xlnmd install`.",
    }
    print(f"Made {options.book}. {next_step.get(options.book.suffix.casefold(), run_it)}")
    return 0


def demo(_: Namespace) -> int:
    names = chain(["xlnmd-demo.xlsx"], (f"xlnmd-demo-{n}.xlsx" for n in count(2)))
    book = next(Path(name) for name in names if not Path(name).exists())
    create(book, with_example=True)
    print(f"Made {book}: an invented bank on simulated data. The first run also compiles the engine.", flush=True)
    return 0 if _print(book, _run_one(book, book, (), {}), as_json=False) else 1


def _overrides(assignments: Sequence[str]) -> dict[str, str]:
    for assignment in assignments:
        if "=" not in assignment:
            raise ValueError(f"--set takes Setting=Value, such as \"Paths=8192\", and not '{assignment}'")
    overrides = dict(assignment.split("=", 1) for assignment in assignments)
    parse_overrides(overrides)
    return overrides


def _run_one(
    book: Path, target: Path, analyses: Sequence[str], overrides: Mapping[str, str], quiet: bool = False
) -> _Result:
    try:
        with nullcontext(silent) if quiet else progress_bar() as reporter:
            outcome, pages = host.run(FileHost(book, target), analyses, overrides, reporter)
    except Exception as error:  # one workbook must not stop the others
        return error if isinstance(error, InputError) else unexpected(error)
    return _Done(
        outcome.reports,
        outcome.findings,
        outcome.warnings,
        f"{target}: the results start on the sheet {pages[0].name}.",
    )


def _print(book: Path, result: _Result, as_json: bool) -> bool:
    if isinstance(result, InputError):
        if as_json:
            _print_json(book, "error", errors=[asdict(problem) for problem in result.problems])
        else:
            what = "failed" if result is _DIED else "was not changed"
            print(f"{book} {what}:", *(f"  {problem}" for problem in result.problems), sep="\n", file=sys.stderr)
        return False
    if as_json:
        reports = {name: {t.key: t.rows() for t in report.tables} for name, report in result.reports.items()}
        _print_json(book, "ok", warnings=result.warnings, reports=reports)
    else:
        print(result.heading)
        for line in [*result.findings, *(f"Warning: {warning}" for warning in result.warnings)]:
            print(textwrap.fill(line, 100, initial_indent="  ", subsequent_indent="    "))
    return True


def _print_json(book: Path, status: str, **content: Any) -> None:
    print(json.dumps({"workbook": str(book), "status": status, **content}, default=str, allow_nan=False), flush=True)
