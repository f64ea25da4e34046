"""The commands `run`, `new` and `demo`."""

import json
import sys
import textwrap
from argparse import Namespace
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from itertools import chain, count
from pathlib import Path
from typing import Any

from xlnmd.analyses import job
from xlnmd.cli.progress import progress_bar
from xlnmd.errors import InputError, unexpected
from xlnmd.hosts import host
from xlnmd.hosts.file import FileHost
from xlnmd.sheets.read_settings import parse_overrides
from xlnmd.templates.new import create


def run(options: Namespace) -> int:
    try:
        analyses, overrides = job.chosen(options.analysis), _overrides(options.settings)
    except ValueError as error:
        return options.refuse(str(error))
    if options.out and len({book.name.casefold() for book in options.books}) < len(options.books):
        options.refuse("two workbooks have the same name, so one copy would replace the other in --out")
    targets = [options.out / book.name if options.out else book for book in options.books]
    done = [_run_one(*pair, analyses, overrides, options.json) for pair in zip(options.books, targets, strict=True)]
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
    return 0 if _run_one(book, book, (), {}, as_json=False) else 1


def _overrides(assignments: Sequence[str]) -> dict[str, str]:
    for assignment in assignments:
        if "=" not in assignment:
            raise ValueError(f"--set takes Setting=Value, such as \"Paths=8192\", and not '{assignment}'")
    overrides = dict(assignment.split("=", 1) for assignment in assignments)
    parse_overrides(overrides)
    return overrides


def _run_one(book: Path, target: Path, analyses: Sequence[str], overrides: Mapping[str, str], as_json: bool) -> bool:
    try:
        with progress_bar() as reporter:
            outcome, pages = host.run(FileHost(book, target), analyses, overrides, reporter)
    except Exception as error:  # one workbook must not stop the others
        problems = (error if isinstance(error, InputError) else unexpected(error)).problems
        if as_json:
            _print_json(book, "error", errors=[asdict(problem) for problem in problems])
        else:
            print(f"{book} was not changed:", *(f"  {problem}" for problem in problems), sep="\n", file=sys.stderr)
        return False
    if as_json:
        reports = {name: {t.key: t.rows() for t in report.tables} for name, report in outcome.reports.items()}
        _print_json(book, "ok", warnings=outcome.warnings, reports=reports)
    else:
        print(f"{target}: the results start on the sheet {pages[0].name}.")
        for line in [*outcome.findings, *(f"Warning: {warning}" for warning in outcome.warnings)]:
            print(textwrap.fill(line, 100, initial_indent="  ", subsequent_indent="    "))
    return True


def _print_json(book: Path, status: str, **content: Any) -> None:
    print(json.dumps({"workbook": str(book), "status": status, **content}, default=str, allow_nan=False), flush=True)
