"""Bring data files into a workbook, on any host."""

from collections.abc import Sequence

from xlnmd.errors import InputError
from xlnmd.hosts.host import Host
from xlnmd.sheets import schema
from xlnmd.sheets.page import Block, Page, Style
from xlnmd.sheets.read import input_grids
from xlnmd.sheets.table import Log
from xlnmd.sources.content import Account, Choices
from xlnmd.sources.plan import plan
from xlnmd.sources.text import File

_WIDTH, _COLUMNS = 16, 16  # of a new sheet


def import_files(host: Host, files: Sequence[File], choices: Choices) -> Account:
    log, names = Log(), host.sheet_names()
    grids = input_grids(names, host.read, log)
    missing = {sheet.name for sheet in schema.SHEETS} - set(grids)
    if twins := [problem for problem in log.problems if problem.sheet not in missing]:
        raise InputError(twins)
    known = next(iter(grids.values()), None) or host.read(names[0])
    found = plan(grids, files, choices, known.date1904)
    found.account.warnings += log.warnings
    if found.entries:
        new = [_empty(entries.sheet) for entries in found.entries if entries.sheet not in names]
        found.account.warnings += host.fill(found.entries, new, [grid.name for grid in grids.values()])
    return found.account


def _empty(name: str) -> Page:
    """A page needs a cell with text. The header takes its place."""
    widths = dict.fromkeys(range(_COLUMNS), float(_WIDTH))
    return Page(name, (1, 0), [Block(0, 0, [[name]], Style())], widths=widths, fit_width=False)
