"""From a run's Reports to the pages that xlnmd owns in a workbook."""

import datetime as dt
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from xlnmd.analyses.job import ANALYSES, Outcome
from xlnmd.analyses.report import Report, Table, Unit
from xlnmd.errors import Problem
from xlnmd.sheets import formats
from xlnmd.sheets.cells import Cell
from xlnmd.sheets.layout import FINDING, WARNING, DetailSheet, ReportSheet
from xlnmd.sheets.page import Page, Plot
from xlnmd.sheets.parse import show
from xlnmd.sheets.schema import FORMAT_VERSION
from xlnmd.version import __version__

MARK = "Written by xlnmd"  # how cell A2 of every result sheet starts
NAME_PREFIX = "xlnmd_"  # of the defined names
SUMMARY, CHECK = "Summary", "Check"
_LEADING_TABLES = 2  # stand above the charts


@dataclass(frozen=True)
class Existing:
    """The sheets that a workbook has now."""

    names: Sequence[str]
    stamp: Callable[[str], Cell]  # what a sheet holds in A2

    def own(self, title: str) -> str | None:
        """Our sheet of that title: it has one of our names, and the mark."""
        pattern = re.compile(rf"{re.escape(title)}( \(xlnmd( \d+)?\))?", re.IGNORECASE)
        ours = (name for name in self.names if pattern.fullmatch(name) and str(self.stamp(name)).startswith(MARK))
        return next(ours, None)

    def name_for(self, title: str) -> str:
        taken = {name.casefold() for name in self.names}
        return self.own(title) or next(name for name in _spellings(title) if name.casefold() not in taken)

    def outdated(self, outcome: Outcome) -> list[str]:
        """Warnings about result sheets that this run leaves as they are, although the inputs have changed."""
        kept = filter(None, (self.own(a.title) for name, a in ANALYSES.items() if name not in outcome.reports))
        return [
            f"The sheet {name} is from an earlier run on other inputs. Run its analysis again, or delete it."
            for name in kept
            if outcome.inputs.fingerprint not in str(self.stamp(name))
        ]


def _spellings(title: str) -> Iterator[str]:
    yield from (title, f"{title} (xlnmd)")
    yield from (f"{title} (xlnmd {n})" for n in count(2))


def _stamp(*facts: str) -> str:
    written = f"{MARK} {__version__} on {dt.datetime.now():%d.%m.%Y %H:%M}"
    return " | ".join([written, *facts, f"format {FORMAT_VERSION}", "The next run replaces this sheet."])


def render_check(faults: Sequence[Problem], warnings: Sequence[str], existing: Existing) -> Page:
    """What a check of the inputs found. A message box has no room for it."""
    heads = [("faults", "Faults", Unit.COUNT), ("warnings", "Warnings", Unit.COUNT)]
    counts = Table.of_rows("counts", "Findings", heads, [(len(faults), len(warnings))])
    sheet = ReportSheet(existing.name_for(CHECK), "Check: Are the inputs fit for a run?", _stamp(), "", [counts])
    sheet.add_text(["No. Mend the faults below, and check again." if faults else "Yes, they have no fault."], FINDING)
    sheet.page.names[f"{NAME_PREFIX}check_counts"] = sheet.add_table(counts)
    sheet.add_text([str(fault) for fault in faults], WARNING, "Faults")
    sheet.add_text(warnings, WARNING, "Warnings")
    return sheet.page


def render(outcome: Outcome, existing: Existing) -> list[Page]:
    """The summary, each analysis, and then their details."""
    settings = outcome.inputs.settings
    stamp = _stamp(
        f"valuation date {show(settings.valuation_date)}",
        f"seed {settings.seed}",
        f"inputs {outcome.inputs.fingerprint}",
    )
    prefix = f"{settings.title} | " if settings.title else ""
    fronts, details, headlines = [], [], []
    for name, report in outcome.reports.items():
        front, detail, plots = _analysis(name, report, existing, prefix, stamp)
        fronts.append(front)
        details.append(detail)
        headlines += [plot for plot, chart in zip(plots, report.charts, strict=True) if chart.headline]
    return [_summary(outcome, existing.name_for(SUMMARY), prefix, stamp, headlines), *fronts, *details]


def _analysis(name: str, report: Report, existing: Existing, prefix: str, stamp: str) -> tuple[Page, Page, list[Plot]]:
    analysis, short = ANALYSES[name], [table for table in report.tables if not table.detail]
    money = formats.money_format(column for table in report.tables for column in table.columns)
    title, details = analysis.title, f"{analysis.title} details"
    front = ReportSheet(existing.name_for(title), f"{prefix}{title}: {analysis.question}", stamp, money, short)
    detail = DetailSheet(existing.name_for(details), prefix + details, stamp, money)

    def defined(table: Table) -> str:
        return f"{NAME_PREFIX}{name.replace('-', '_')}_{table.key}"

    detail.page.names |= {defined(t): detail.add(t.title, t.columns) for t in report.tables if t.detail}
    plots = [detail.add_chart(chart) for chart in report.charts]
    front.add_text(report.findings, FINDING)
    front.add_text(list(dict.fromkeys(report.warnings)), WARNING)
    front.page.names |= {defined(table): front.add_table(table) for table in short[:_LEADING_TABLES]}
    front.add_plots(plots)
    front.page.names |= {defined(table): front.add_table(table) for table in short[_LEADING_TABLES:]}
    return front.page, detail.page, plots


def _summary(outcome: Outcome, name: str, prefix: str, stamp: str, plots: Sequence[Plot]) -> Page:
    figures = Table.of_rows(
        "figures",
        "Key figures",
        [("figure", "Figure", Unit.TEXT), ("amount", "Amount", Unit.MONEY), ("meaning", "What it means", Unit.TEXT)],
        [(f.label, f.value, f.meaning) for report in outcome.reports.values() for f in report.figures],
        "Amounts are in the currency of the positions. Historical simulation replays past rate moves; stochastic "
        "simulation draws them from the rate model.",
    )
    heads = [("setting", "Setting", Unit.TEXT), ("value", "Value", Unit.TEXT)]
    settings = Table.of_rows("settings", "Settings of this run", heads, outcome.inputs.shown_settings)
    money = formats.money_format(figures.columns)
    sheet = ReportSheet(name, f"{prefix}Interest-rate risk at a glance", stamp, money, [figures, settings])
    sheet.add_text(outcome.findings, FINDING)
    sheet.page.names[f"{NAME_PREFIX}summary_figures"] = sheet.add_table(figures)
    sheet.add_text(outcome.warnings, WARNING, "Read these figures with care")
    sheet.add_plots(plots)
    sheet.page.names[f"{NAME_PREFIX}summary_settings"] = sheet.add_table(settings)
    return sheet.page
