"""The command line. A command imports the engine only when it runs, so that help is instant."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from xlnmd.errors import InputError
from xlnmd.version import __version__


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="xlnmd",
        description="Barwert and value at risk of a bank's interest book, in Excel workbooks.",
        epilog="Exit status: 0 done, 1 a workbook failed, 2 wrong usage.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"xlnmd {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, module: str, summary: str, function: str = "") -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(module=module, entry=function or name, refuse=added.error)
        return added

    run = command("run", "workbooks", "Calibrate, value and measure risk, and write the results into the workbook.")
    run.add_argument(
        "books", nargs="+", type=Path, metavar="BOOK", help="an .xlsx or .xlsm file, a folder, or a pattern"
    )
    run.add_argument(
        "--analysis",
        action="append",
        default=[],
        metavar="NAME",
        help="such as barwert or supervisory; may be repeated (default: calibration, barwert and risk)",
    )
    run.add_argument(
        "--set",
        action="append",
        default=[],
        dest="settings",
        metavar='"Setting=Value"',
        help="a setting for this run only; may be repeated",
    )
    run.add_argument("--out", type=Path, metavar="FOLDER", help="write a copy there, and leave the workbook as it is")
    where = run.add_mutually_exclusive_group()
    where.add_argument(
        "--jobs", type=int, default=1, metavar="N", help="run N workbooks at once, at most one for each core"
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="run them on this Dask cluster, such as tcp://host:8786")
    run.add_argument("--summary", type=Path, metavar="FILE", help="write an .xlsx file with a row for each workbook")
    run.add_argument(
        "--skip-unchanged", action="store_true", help="skip workbooks that are as the --summary last saw them"
    )
    run.add_argument("--json", action="store_true", help="print one line of JSON for each workbook")

    _import_options(
        command("import", "importing", "Add curves, positions or history from CSV files to a workbook.", "bring_in")
    )

    new = command("new", "creation", "Make a workbook with drop-downs and help.")
    new.add_argument(
        "book",
        type=Path,
        metavar="BOOK",
        help="an .xlsx name; .xlsm adds buttons and functions; xlnmd.xlam is the add-in",
    )
    content = new.add_mutually_exclusive_group()
    content.add_argument("--example", action="store_true", help="fill it with an invented bank on simulated data")
    content.add_argument("--self-test", action="store_true", help="make it test every function and button (.xlsm)")

    command("demo", "creation", "Make the example in the current folder and run the main job on it.")

    call = command("call", "functions", "Run a worksheet function, and print its result as rows of JSON.")
    call.add_argument("function", metavar="FUNCTION", help="such as NMD_DISCOUNT")
    call.add_argument(
        "arguments", nargs=argparse.REMAINDER, metavar="ARG", help="JSON, bare text, or @FILE; null leaves one out"
    )

    command("install", "installation", "Set up the add-in for this user, in Excel and LibreOffice.")
    command("uninstall", "installation", "Remove what install added.")
    command("doctor", "installation", "Find what is wrong with the set-up, and say how to mend it.")
    return parser


def _import_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="a CSV file, a folder, or a pattern")
    add("--into", type=Path, required=True, metavar="BOOK", help="the workbook")
    add("--from", dest="publisher", choices=("bundesbank", "ecb"), help="download its history of daily curves")
    add("--product", metavar="NAME", help="the product whose rates or volumes the files hold")
    add("--unit", choices=("percent", "decimal"), help="of rates in plain files (default: the workbook's)")
    add("--compounding", choices=("annual", "continuous"), help="of curves in plain files (default: the workbook's)")
    add("--as-zero", action="store_true", help="take par yields for zero rates")
    add("--overwrite", action="store_true", help="replace the workbook's values where the files differ")


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console's code page may lack a name's letters
    # Loading the libraries leaves many objects and no garbage: looking for some would take a tenth of a run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        return getattr(import_module(f"xlnmd.cli.{options.module}"), options.entry)(options)
    except InputError as error:
        print(error, file=sys.stderr)
        return 1
    except BrokenPipeError:  # the reader has seen enough; keep Python from flushing to it again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return 130
