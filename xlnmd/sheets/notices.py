"""The sheets that tell of an import and of a batch."""

import datetime as dt
from collections.abc import Sequence

from xlnmd.analyses.report import Table
from xlnmd.sheets import formats
from xlnmd.sheets.layout import FINDING, WARNING, DetailSheet, ReportSheet
from xlnmd.sheets.page import Page
from xlnmd.sheets.render import MARK, NAME_PREFIX
from xlnmd.version import __version__

IMPORT, BATCH = "Import", "Batch"


def _stamp(work: str) -> str:
    return f"{MARK} {__version__} on {dt.datetime.now():%d.%m.%Y %H:%M} | The next {work} replaces this sheet."


def render_import(name: str, files: Sequence[str], findings: Sequence[str], warnings: Sequence[str]) -> Page:
    sheet = ReportSheet(name, "Import: What was brought in?", _stamp("import"), "", [])
    sheet.add_text([f"From {', '.join(files)}.", *findings], FINDING)
    sheet.add_text(warnings, WARNING, "Warnings")
    return sheet.page


def render_batch(name: str, table: Table) -> Page:
    sheet = DetailSheet(name, "Batch: one row for each workbook", _stamp("batch"), formats.money_format(table.columns))
    sheet.page.names[f"{NAME_PREFIX}batch_{table.key}"] = sheet.add(table.title, table.columns)
    sheet.page.frozen = (sheet.page.frozen[0], 1)
    return sheet.page
