"""Labels for a chart's points that do not print over each other, where II on XI would read as XII."""

from collections.abc import Sequence

import numpy as np

from xlnmd.analyses.report import Series
from xlnmd.numerics import Floats

_LETTER, _LINE = 0.011, 0.07  # as shares of the axes' lengths
_MOST_NAMES = 4


def point_labels(series: Series, chart: Sequence[Series]) -> list[str]:
    """Points whose names would collide share one label, from left to right, on the first. The others get none."""
    if not series.labels:
        return []
    names = [str(name) for name in series.labels.values]
    spans = np.ptp(np.nan_to_num(np.hstack([[[0], [0]], *map(_points, chart)])), axis=1)
    x, y = _points(series) / np.where(spans > 0, spans, 1)[:, None]
    groups: dict[int, list[int]] = {}

    def label(point: int) -> str:
        members = groups.get(point, [])
        if len(members) > _MOST_NAMES:
            return f"{names[point]} and {len(members) - 1} more"
        return ", ".join(names[member] for member in sorted(members, key=lambda member: x[member]))

    def collide(first: int, point: int) -> bool:
        reach = _LETTER * (len(label(first)) + len(names[point])) / 2
        return bool(abs(x[first] - x[point]) < reach and abs(y[first] - y[point]) < _LINE)

    for point in range(len(names)):
        groups.setdefault(next((first for first in groups if collide(first, point)), point), []).append(point)
    return [label(point) for point in range(len(names))]


def _points(series: Series) -> Floats:
    return np.array([series.x.values, series.y.values], float)
