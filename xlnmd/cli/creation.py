"""The commands `new` and `demo`."""

from argparse import Namespace
from itertools import chain, count
from pathlib import Path

from xlnmd.cli.outcomes import Task, run_file
from xlnmd.cli.workbooks import print_result
from xlnmd.templates.new import create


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
    task = Task(book, book, (), {})
    return 0 if print_result(task, run_file(task), as_json=False) else 1
