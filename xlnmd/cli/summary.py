"""The summary workbook of a batch. Its checksums tell the next batch which workbooks it may skip."""

import datetime as dt
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from xlnmd.analyses.report import Table, Unit, Value
from xlnmd.cli.outcomes import Done, Result, Task, digest
from xlnmd.errors import refusal
from xlnmd.hosts.file import FileHost, MemoryHost
from xlnmd.hosts.saving import refuse_unwritable, replace_file
from xlnmd.sheets.notices import BATCH, render_batch
from xlnmd.sheets.page import Block, Page, Style
from xlnmd.sheets.render import Existing
from xlnmd.sheets.xlsx import workbook_of
from xlnmd.version import __version__

_SETTINGS = ("Title", "Valuation date", "Currency", "Risk horizon", "Confidence")
_FIRST, _LAST = ("Workbook", "Status", *_SETTINGS), ("Warnings", "Run on", "Checksum", "Messages")
_LONGEST_MESSAGE = 2000

_Row = dict[str, Value]  # by heading; the figures stand between _FIRST and _LAST


class Summary:
    def __init__(self, path: Path, tasks: Sequence[Task]) -> None:
        self._path = path
        self._rows: dict[Path, _Row] = {task.book: {"Workbook": str(task.book), "Status": "not run"} for task in tasks}
        refuse_unwritable(path.resolve())
        self._earlier = self._read() if path.exists() else {}

    def _open(self) -> tuple[FileHost, str]:
        book = FileHost(self._path)
        if sheet := Existing(book.sheet_names(), book.stamp).own(BATCH):
            return book, sheet
        raise refusal(f"{self._path} is not the summary of a batch, and is left as it is. Give --summary another name.")

    def _read(self) -> dict[object, _Row]:
        book, sheet = self._open()
        rows = book.read(sheet).rows
        top = next((i for i, row in enumerate(rows) if "Checksum" in row), len(rows))
        found = (
            {str(head): v for head, v in zip(rows[top], row, strict=False) if head and isinstance(v, str | int | float)}
            for row in rows[top + 1 :]
        )
        return {row.get("Workbook"): dict(row) for row in found}

    def skips(self, task: Task) -> bool:
        """If the files, the options, the version and the row are all as the last run left them, the row stays."""
        row = self._earlier.get(str(task.book), {})
        with suppress(OSError):
            source, target = (digest(path.read_bytes()) for path in (task.book, task.target))
            if row.get("Checksum") == _checksum(task, source, target, row):
                self._rows[task.book] = row | {"Status": "unchanged"}
                return True
        return False

    def add(self, task: Task, result: Result) -> None:
        row = self._rows[task.book]
        row["Run on"] = f"{dt.datetime.now():%Y-%m-%d %H:%M}"
        if not isinstance(result, Done):
            row |= {"Status": "error", "Messages": _joined(list(map(str, result.problems)))}
            return
        row |= {name: result.settings[name] for name in _SETTINGS}
        row |= {figure.label: figure.value for report in result.reports.values() for figure in report.figures}
        row |= {"Status": "ok", "Warnings": len(result.warnings), "Messages": _joined(result.warnings)}
        row |= {head: float(f"{value:.15g}") for head, value in row.items() if isinstance(value, float)}
        source = result.written if task.book.resolve() == task.target.resolve() else result.read
        row["Checksum"] = _checksum(task, source, result.written, row)

    def write(self) -> None:
        """Sheets that the user has added are kept."""
        rows = list(self._rows.values())
        figures = dict.fromkeys(head for row in rows for head in row if head not in (*_FIRST, *_LAST))
        units = dict.fromkeys(_FIRST, Unit.TEXT) | dict.fromkeys(figures, Unit.MONEY) | dict.fromkeys(_LAST, Unit.TEXT)
        heads = [(head, head, unit) for head, unit in (units | {"Warnings": Unit.COUNT}).items()]
        table = Table.of_rows("workbooks", "Workbooks", heads, [[row.get(head) for head in units] for row in rows])
        if self._path.exists():
            book, sheet = self._open()
            book.write([render_batch(sheet, table)])
            return
        new = MemoryHost(self._path.name, workbook_of([Page(BATCH, (0, 0), [Block(0, 0, [[BATCH]], Style())])], False))
        new.write([render_batch(BATCH, table)])  # grafted, as that defines the table's name
        replace_file(self._path, new.written)


def _joined(messages: Sequence[str]) -> str:
    text = " ".join(" | ".join(messages).split())
    return text if len(text) <= _LONGEST_MESSAGE else f"{text[:_LONGEST_MESSAGE]} ..."


def _checksum(task: Task, source: str, target: str, row: Mapping[str, Value]) -> str:
    shown = sorted(
        (head, value if isinstance(value, str) else f"{value:.15g}")
        for head, value in row.items()
        if head not in ("Status", "Checksum", "Messages") and value not in (None, "")
    )
    work = (__version__, list(task.analyses), list(task.overrides.items()), source, target, shown)
    return digest(repr(work).encode())[:16]
