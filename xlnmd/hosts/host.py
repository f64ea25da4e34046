"""What every host offers, and the one way in which a run uses it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Protocol

from xlnmd.analyses import job
from xlnmd.analyses.inputs import Inputs, Reporter, silent
from xlnmd.sheets.cells import Cell, Grid
from xlnmd.sheets.entries import Entries
from xlnmd.sheets.page import Page
from xlnmd.sheets.read import input_grids, read_inputs
from xlnmd.sheets.render import Existing, render
from xlnmd.sheets.table import Log


class Host(Protocol):
    def sheet_names(self) -> list[str]:
        """All of them, hidden and chart sheets too."""

    def read(self, sheet: str) -> Grid: ...

    def stamp(self, sheet: str) -> Cell:
        """What the sheet holds in A2."""

    def write(self, pages: Sequence[Page]) -> None:
        """Replace the content of the sheets of these names, or add them at the end, and define their names."""

    def fill(self, entries: Sequence[Entries], new: Sequence[Page], inputs: Sequence[str]) -> list[str]:
        """Add the `new` sheets, and write single cells, never over a formula. Returns warnings about the `inputs`."""


def check(
    host: Host, analyses: Sequence[str] = (), overrides: Mapping[str, Cell] | None = None, reporter: Reporter = silent
) -> Inputs:
    """The workbook's inputs, if they are fit for these analyses."""
    reporter("Reading the workbook", 0.0)
    log = Log()
    grids = input_grids(host.sheet_names(), host.read, log)
    return read_inputs(grids, overrides or {}, lambda inputs: job.obstacles(inputs, analyses), reporter, log)


def run(
    host: Host, analyses: Sequence[str] = (), overrides: Mapping[str, Cell] | None = None, reporter: Reporter = silent
) -> tuple[job.Outcome, list[Page]]:
    outcome = job.run(check(host, analyses, overrides, reporter), analyses)
    reporter("Writing the results", 0.0)
    existing = Existing(host.sheet_names(), cache(host.stamp))
    outcome = replace(outcome, notes=[*outcome.notes, *existing.outdated(outcome)])
    pages = render(outcome, existing)
    host.write(pages)
    return outcome, pages
