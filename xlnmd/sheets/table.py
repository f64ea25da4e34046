"""A declared table found in a grid of cells, with every fault noted at its cell."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any

from xlnmd.errors import Problem
from xlnmd.sheets import totals
from xlnmd.sheets.cells import Cell, Fault, Grid, is_blank, key
from xlnmd.sheets.fields import Field, Sheet
from xlnmd.sheets.german import keys_among, spellings
from xlnmd.sheets.notation import habits
from xlnmd.sheets.parse import Ambiguous, Context, Parser, Unreadable, show

MOST_ROWS = 500_000  # filled ones, in an input sheet
_HEADER_WITHIN = 20  # rows; titles may stand above it
_NAMED_PER_COLUMN = 50  # further faults of a column are only counted
_IDENTIFYING = ("Type", "Maturity", "Date", "Product", "Reference", "Setting", "Parameter")  # a total has none of them


@dataclass
class Log:
    """What reading has found so far."""

    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    in_formula: bool = False  # a worksheet function is reading, whose warnings may go unseen


class Table:
    """Rows are numbered from 0 over those that hold something. Without its sheet or header it has none."""

    def __init__(self, sheet: Sheet, grid: Grid | None, percent: bool, log: Log) -> None:
        self.sheet, self.grid, self.log = sheet, grid or Grid(sheet.name, []), log
        self.context = Context(percent, self.grid.date1904)
        self.header_row, self.columns = self._find_header()
        self.faulty: set[int] = set()
        self._faults: Counter[int] = Counter()
        self._overflow: dict[int, int] = {}
        self._rows: list[int] = []
        self._settled: dict[str | int, Context] = {}
        self.complete = bool(grid) and self._check_size() and self._check_header()
        self.keep_rows_with(list(self.columns.values()))

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def header(self) -> Sequence[Cell]:
        return self.grid.rows[self.header_row] if self.grid.rows else []

    def _find_header(self) -> tuple[int, dict[str, int]]:
        names = {key(column.name): column.name for column in self.sheet.columns}
        found = [
            {names[name]: i for i, name in reversed(list(enumerate(keys_among(row)))) if name in names}
            for row in self.grid.rows[:_HEADER_WITHIN]
        ]
        return max(enumerate(found), key=lambda candidate: len(candidate[1]), default=(0, {}))

    def _check_size(self) -> bool:
        rows = self.grid.rows
        filled = sum(not all(map(is_blank, row)) for row in rows) if len(rows) > MOST_ROWS else 0
        if filled > MOST_ROWS:
            self.log.problems.append(too_many_rows(self.grid.name, filled))
        return filled <= MOST_ROWS

    def _check_header(self) -> bool:
        if not self.sheet.required and all(is_blank(cell) for row in self.grid.rows for cell in row):
            return False
        keys, taken = keys_among(self.header), self.columns.values()
        others = {keys[i]: i for i, cell in enumerate(self.header) if isinstance(cell, str) and i not in taken}
        complete = True
        for column in self.sheet.columns:
            close = [c for name in spellings([column.name]) for c in get_close_matches(key(name), others, 1, 0.8)]
            at = others[close[0]] if close else 0
            if key(column.name) in others:
                self.fail_header(at, f"the column {column.name} appears twice. Rename or remove one.")
            elif column.name not in self.columns and (column.required or column.name == "Value"):
                remedy = f"Rename '{self.header[at]}' if that is it." if close else "Add it to the header row."
                self.fail_header(at, f"the column {column.name} is missing. {remedy}")
                complete = False
            elif column.name not in self.columns and close:
                message = f"the column '{self.header[at]}' is not read. Did you mean {column.name}?"
                if self.log.in_formula:
                    self.fail_header(at, f"{message} If not, give it a name that is less alike.")
                else:
                    self.log.warnings.append(str(Problem(*self.place(None, at), message)))
        return complete

    def keep_rows_with(self, columns: Sequence[int]) -> None:
        """Take the rows that hold something in any of these columns, and are no totals."""
        body = range(self.header_row + 1, len(self.grid.rows)) if self.complete else ()
        self._rows = [r for r in body if not all(is_blank(self._at(r, column)) for column in columns)]
        left_out = self._totals()
        self._rows = [r for row, r in enumerate(self._rows) if row not in left_out]

    def _totals(self) -> set[int]:
        """A row goes without a word only if both its label and its amount show it to be a total."""
        marks, rows = [name for name in _IDENTIFYING if name in self.columns], range(len(self))
        labels = {
            row: found
            for row in (rows if marks else ())
            if all(is_blank(cell := self.cell(row, name)) or totals.is_label(cell) for name in marks)
            and (found := list(filter(totals.is_label, self.grid.rows[self._rows[row]])))
        }
        sums, left_out = None, set()
        if labels and "Notional" in self.columns:
            amounts, sides = ([self.cell(row, name) for row in rows] for name in ("Notional", "Side"))
            sums = totals.Sums(amounts, sides, list(labels))
        for row, found in labels.items():
            signs = [totals.is_plain(found), sums is None or sums.explain(row)]
            if any(signs):
                left_out.add(row)
            if any(signs) and not all(signs):
                self._doubt_total(row, found[0])
        return left_out

    def _doubt_total(self, row: int, label: Cell) -> None:
        doubt = Problem(
            *self.place(row, list(self.grid.rows[self._rows[row]]).index(label)),
            f"the row {show(label)} is taken for a total and left out. If it is none, fill in its empty cells. "
            "If it is one, label it Sum and check its amount, or remove it.",
        )
        if self.log.in_formula:
            self.log.problems.append(doubt)
        elif str(doubt) not in self.log.warnings:
            self.log.warnings.append(str(doubt))

    def _at(self, grid_row: int, column: int | None) -> Cell:
        cells = self.grid.rows[grid_row]
        return cells[column] if column is not None and column < len(cells) else None

    def _index(self, column: str | int) -> int | None:
        return self.columns.get(column) if isinstance(column, str) else column

    def grid_row(self, row: int) -> int:
        return self._rows[row]

    def cell(self, row: int, column: str | int) -> Cell:
        return self._at(self._rows[row], self._index(column))

    def place(self, row: int | None, column: str | int) -> tuple[str, str]:
        """Sheet and address. No row means the header, and a missing column the table's first."""
        index = self._index(column)
        index = min(self.columns.values(), default=0) if index is None else index
        return self.grid.name, self.grid.address(self.header_row if row is None else self._rows[row], index)

    def next_place(self, column: str) -> tuple[str, str]:
        """The cell below the last row."""
        row = self._rows[-1] if self._rows else self.header_row
        return self.grid.name, "" if self.log.in_formula else self.grid.address(row + 1, self.columns.get(column, 0))

    def fail_header(self, column: str | int, message: str) -> None:
        self.log.problems.append(Problem(*self.place(None, column), message))

    def fail(self, row: int, column: str | int, message: str) -> None:
        self.faulty.add(row)
        index, problems = self._index(column) or 0, self.log.problems
        self._faults[index] += 1
        if (more := self._faults[index] - _NAMED_PER_COLUMN) <= 0:
            problems.append(Problem(*self.place(row, column), message))
            return
        if more == 1:
            self._overflow[index] = len(problems)
            problems.append(Problem(*self.place(row, column), message))
        counted = f"from here on, {more} more cells of this column have faults. Mend those above, and run again."
        first = problems[self._overflow[index]]
        problems[self._overflow[index]] = Problem(first.sheet, first.cell, counted)

    def warn(self, row: int, column: str | int, message: str) -> None:
        self.log.warnings.append(str(Problem(*self.place(row, column), message)))

    def read(self, row: int, column: str | int, parser: Parser) -> Any:
        """One cell's value; None if it is blank or faulty."""
        cell = self.cell(row, column)
        try:
            if isinstance(cell, Fault):
                raise Unreadable(cell.message)
            return None if is_blank(cell) else self._parsed(cell, column, parser)
        except Unreadable as fault:
            self.fail(row, column, str(fault))
            return None

    def _parsed(self, cell: Cell, column: str | int, parser: Parser) -> Any:
        try:
            return parser(cell, self.context)
        except Ambiguous:
            if column not in self._settled:
                found = habits(self.cell(row, column) for row in range(len(self)))
                self._settled[column] = replace(self.context, habits=found)
            return parser(cell, self._settled[column])

    def values(self, name: str) -> list[Any]:
        """A declared column's values, with its default for blank and faulty cells."""
        column = next(column for column in self.sheet.columns if column.name == name)
        default = default_of(column)
        if name not in self.columns:
            return [default] * len(self)
        values = [self.read(row, name, column.parser) for row in range(len(self))]
        if column.required:
            for row in range(len(self)):
                if values[row] is None and is_blank(self.cell(row, name)):
                    self.fail(row, name, f"{name} is empty. Fill it in, or remove the row.")
        return [default if value is None else value for value in values]


def too_many_rows(sheet: str, rows: int) -> Problem:
    remedy = "Add up positions that have the same terms, or remove old dates."
    return Problem(sheet, None, f"there are {rows} filled rows, and the limit is {MOST_ROWS}. {remedy}")


def default_of(declared: Field) -> Any:
    return None if declared.default is None else declared.parser(declared.default, Context())
