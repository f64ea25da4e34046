"""The analyses by name, and a run of several of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xlnmd.analyses import (
    backtest,
    barwert,
    benchmark,
    calibration,
    deposits,
    duration,
    funding,
    gaps,
    immunisation,
    liquidity,
    margin,
    model_risk,
    rate_models,
    risk,
    strategy,
    supervisory,
)
from xlnmd.analyses.inputs import Inputs
from xlnmd.analyses.report import Report
from xlnmd.errors import Problem, suggestion


@dataclass(frozen=True)
class Analysis:
    title: str  # of its sheet
    question: str
    lacks: Callable[[Inputs], list[Problem]]
    run: Callable[[Inputs], Report | None]  # does the parts that it has data for; None if there is no such part


ANALYSES = {
    "calibration": Analysis(
        "Calibration", "How do market and customer rates move?", calibration.lacks, calibration.run
    ),
    "barwert": Analysis("Barwert", "What is the book worth?", barwert.lacks, barwert.run),
    "risk": Analysis("Risk", "How much can the book lose?", risk.lacks, risk.run),
    "deposits": Analysis("Deposits", "How do rates and volumes behave?", deposits.lacks, deposits.run),
    "rate-models": Analysis("Rate models", "Which describes the history best?", rate_models.lacks, rate_models.run),
    "supervisory": Analysis("Supervisory", "Is the bank an outlier?", supervisory.lacks, supervisory.run),
    "model-risk": Analysis("Model risk", "How much is the choice of model?", model_risk.lacks, model_risk.run),
    "strategy": Analysis("Strategy", "What if volumes or prices change?", strategy.lacks, strategy.run),
    "benchmark": Analysis("Benchmark", "Is there a better book?", benchmark.lacks, benchmark.run),
    "backtest": Analysis("Backtest", "Was the value at risk right?", backtest.lacks, backtest.run),
    "liquidity": Analysis("Liquidity", "What would dearer funding cost?", liquidity.lacks, liquidity.run),
    "duration": Analysis("Duration", "Where does the rate risk sit?", duration.lacks, duration.run),
    "immunisation": Analysis("Immunisation", "What keeps net worth safe?", immunisation.lacks, immunisation.run),
    "margin": Analysis("Margin", "Where does the income come from?", margin.lacks, margin.run),
    "funding": Analysis("Funding", "What do the creditors bear?", funding.lacks, funding.run),
}
MAIN_JOB = ("calibration", "barwert", "risk")


@dataclass(frozen=True)
class Outcome:
    inputs: Inputs
    reports: dict[str, Report]
    notes: Sequence[str]  # warnings that belong to no single report

    @property
    def warnings(self) -> list[str]:
        of_reports = [warning for report in self.reports.values() for warning in report.warnings]
        return list(dict.fromkeys([*self.notes, *of_reports]))

    @property
    def findings(self) -> list[str]:
        """Calibration only prepares the answer, so it comes last."""
        order = sorted(self.reports, key=lambda name: name == "calibration")
        return [finding for name in order for finding in self.reports[name].findings]


def chosen(names: Sequence[str]) -> list[str]:
    """The named analyses in their usual order."""
    for name in names:
        if name.casefold() not in ANALYSES:
            raise ValueError(f"'{name}' is not an analysis. {suggestion(name, ANALYSES)}")
    return [name for name in ANALYSES if name in map(str.casefold, names)]


def obstacles(inputs: Inputs, names: Sequence[str]) -> list[Problem]:
    """What stops a run. Analyses asked for by name need all their data; the main job only a book it can value."""
    return [gap for name in chosen(names) for gap in ANALYSES[name].lacks(inputs)] if names else gaps.valuation(inputs)


def run(inputs: Inputs, names: Sequence[str] = ()) -> Outcome:
    """Run the named analyses, or else the main job, on inputs that have no `obstacles`."""
    reports, notes = {}, list(inputs.warnings)
    for name in chosen(names or MAIN_JOB):
        report = ANALYSES[name].run(inputs)
        if report:
            reports[name] = report
        left_out = f"Part of {name} is left out" if report else f"The analysis {name} is left out"
        notes += [f"{left_out}. {gap}" for gap in ANALYSES[name].lacks(inputs)]
    return Outcome(inputs, reports, notes)
