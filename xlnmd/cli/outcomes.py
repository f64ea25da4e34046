"""One workbook's run, and what is left of it to send between processes."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from xlnmd.analyses.inputs import Reporter, silent
from xlnmd.analyses.report import Report
from xlnmd.cli.progress import progress_bar
from xlnmd.errors import InputError, refusal, unexpected
from xlnmd.hosts import host
from xlnmd.hosts.file import FileHost, MemoryHost

DIED = refusal("Its process died, perhaps for lack of memory. The file is whole. Run it again with fewer --jobs.")


class Task(NamedTuple):
    book: Path
    target: Path
    analyses: Sequence[str]
    overrides: Mapping[str, str]


class Done(NamedTuple):
    reports: Mapping[str, Report]
    findings: Sequence[str]
    warnings: Sequence[str]
    settings: Mapping[str, str]
    first_sheet: str
    read: str  # the digests of the workbook before and after
    written: str


Result = Done | InputError


def digest(data: bytes) -> str:
    return sha256(data).hexdigest()


def run_on(
    book: MemoryHost, analyses: Sequence[str], overrides: Mapping[str, str], reporter: Reporter = silent
) -> Done:
    outcome, pages = host.run(book, analyses, overrides, reporter)
    told = (outcome.reports, outcome.findings, outcome.warnings, dict(outcome.inputs.shown_settings))
    return Done(*told, pages[0].name, digest(book.data), digest(book.written))


def failure(error: Exception) -> InputError:
    return error if isinstance(error, InputError) else unexpected(error)


def run_file(task: Task, quiet: bool = False) -> Result:
    try:
        with nullcontext(silent) if quiet else progress_bar() as reporter:
            return run_on(FileHost(task.book, task.target), task.analyses, task.overrides, reporter)
    except Exception as error:  # one workbook must not stop the others
        return failure(error)
