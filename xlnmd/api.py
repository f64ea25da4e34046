"""The main job from Python, on pandas frames or on a workbook."""

from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from xlnmd.analyses import job
from xlnmd.errors import suggestion
from xlnmd.hosts import host
from xlnmd.hosts.file import FileHost
from xlnmd.sheets import schema, schema_steering
from xlnmd.sheets.frames import cell_of, grid_of
from xlnmd.sheets.read import read_inputs


class Results(Mapping[str, dict[str, pd.DataFrame]]):
    """Tables by analysis and name, as in the JSON output: `results["barwert"]["positions"]`."""

    def __init__(self, outcome: job.Outcome) -> None:
        self.warnings: list[str] = outcome.warnings
        self._tables = {
            name: {table.key: pd.DataFrame({c.key: c.values for c in table.columns}) for table in report.tables}
            for name, report in outcome.reports.items()
        }

    def __getitem__(self, analysis: str) -> dict[str, pd.DataFrame]:
        return self._tables[analysis]

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def __repr__(self) -> str:
        return (
            f"Results({ {name: list(tables) for name, tables in self._tables.items()} }, {len(self.warnings)} warnings)"
        )


def run(
    curves: pd.DataFrame,
    positions: pd.DataFrame,
    *,
    products: pd.DataFrame | None = None,
    history: pd.DataFrame | None = None,
    parameters: pd.DataFrame | None = None,
    swaptions: pd.DataFrame | None = None,
    shock_scenarios: pd.DataFrame | None = None,
    sheets: Mapping[str, pd.DataFrame] | None = None,
    settings: Mapping[str, Any] | None = None,
    analyses: Sequence[str] = (),
) -> Results:
    """Run analyses, by default the main job, on frames that have the columns of the sheets of the same name.

    `sheets` holds the frames of the other input sheets, such as Mixes, by name. Bad data raises InputError, with cells
    as if each frame stood in its sheet from A1 on. An unknown analysis or sheet, or a bad setting, raises ValueError.
    """
    frames = {
        schema.CURVES: curves,
        schema.POSITIONS: positions,
        schema.PRODUCTS: products,
        schema.HISTORY: history,
        schema.PARAMETERS: parameters,
        schema.SWAPTIONS: swaptions,
        schema.SHOCK_SCENARIOS: shock_scenarios,
    }
    others = {sheet.name: sheet for sheet in schema_steering.SHEETS}
    for name, frame in (sheets or {}).items():
        if name not in others:
            raise ValueError(f"sheets does not take '{name}'. {suggestion(name, others)}")
        frames[others[name]] = frame
    grids = {sheet.name: grid_of(sheet, frame) for sheet, frame in frames.items() if frame is not None}
    names = _names(analyses)
    inputs = read_inputs(grids, _cells(settings), lambda inputs: job.obstacles(inputs, names))
    return Results(job.run(inputs, names))


def run_workbook(
    path: str | PathLike[str],
    *,
    out: str | PathLike[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    analyses: Sequence[str] = (),
) -> Results:
    """Do what `xlnmd run` does: write the results into the workbook, or into a copy in the folder `out`."""
    source = Path(path)
    file = FileHost(source, None if out is None else Path(out) / source.name)
    return Results(host.run(file, _names(analyses), _cells(settings))[0])


def _names(analyses: Sequence[str]) -> list[str]:
    return job.chosen([analyses] if isinstance(analyses, str) else analyses)


def _cells(settings: Mapping[str, Any] | None) -> dict[str, Any]:
    return {name: cell_of(value) for name, value in (settings or {}).items()}
