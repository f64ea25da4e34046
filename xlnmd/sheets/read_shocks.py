"""The sheet Shock scenarios."""

from xlnmd.risk.shocks import BASELINE, NAMES, Interpolated, Shock
from xlnmd.sheets.cells import Percent, key
from xlnmd.sheets.table import Table

_MULTIPLIERS = ("Prepayment", "Early redemption", "Core")
_LARGEST = 2000  # basis points


def read_shocks(table: Table) -> tuple[Shock, ...]:
    names, tenors, sizes = (table.values(column) for column in ("Scenario", "Tenor", "Shock"))
    multipliers = {column: table.values(column) for column in _MULTIPLIERS}
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        if key(name) in (*NAMES, BASELINE.name, "name"):
            table.fail(row, "Scenario", f"'{name}' is taken by the supervisory tables. Choose another name.")
        if isinstance(sizes[row], Percent):
            sizes[row] = 1e4 * sizes[row]
        elif sizes[row] and not 1 <= abs(sizes[row]) <= _LARGEST:
            table.fail(row, "Shock", f"the shock is not in basis points. Enter 0, or 1 to {_LARGEST} either way.")
        if row not in table.faulty:
            rows.setdefault(key(name), []).append(row)
    shocks = []
    for own in rows.values():
        points: dict[float, float] = {}
        for row in own:
            if tenors[row].years in points:
                table.fail(row, "Tenor", f"'{names[row]}' has the tenor {tenors[row]} twice. Remove one of the rows.")
            points[tenors[row].years] = sizes[row] / 1e4
        shape = Interpolated(tuple(sorted(points)), tuple(points[tenor] for tenor in sorted(points)))
        shocks.append(Shock(names[own[0]], shape, *(_one(table, c, multipliers[c], own) for c in _MULTIPLIERS)))
    return tuple(shocks)


def _one(table: Table, column: str, values: list[float | None], rows: list[int]) -> float:
    given = [(row, value) for row in rows if (value := values[row]) is not None]
    for row, value in given:
        if value != given[0][1]:
            table.fail(row, column, f"the scenario has another {column} multiplier above. Give it once.")
    return given[0][1] if given else 1.0
