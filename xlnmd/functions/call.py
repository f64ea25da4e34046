"""The arguments of one call, as cells that know where they came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

from xlnmd.errors import InputError, Problem
from xlnmd.sheets.cells import Cell, Fault, a1, is_blank
from xlnmd.sheets.parse import Context, Parser, Unreadable

Origin = tuple[str, int, int]  # a range's sheet, and its first row and column from zero


@dataclass(frozen=True)
class Given:
    """One argument: a rectangle without trailing blanks. It is empty if the argument was left out."""

    name: str
    rows: Sequence[Sequence[Cell]] = ()
    origin: Origin | None = None
    date1904: bool = False

    def __bool__(self) -> bool:
        return bool(self.rows)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0]) if self.rows else 0

    def place(self, row: int = 0, column: int = 0) -> str:
        if self.origin:
            return f"{self.origin[0]}!{a1(self.origin[1] + row, self.origin[2] + column)}"
        return self.name if max(self.shape) <= 1 else f"{self.name}, row {row + 1}, column {column + 1}"

    def fail(self, message: str, row: int = 0, column: int = 0) -> NoReturn:
        raise InputError([Problem(None, self.place(row, column), message)])

    def faults(self) -> list[Problem]:
        return [
            Problem(None, self.place(r, c), cell.message)
            for r, row in enumerate(self.rows)
            for c, cell in enumerate(row)
            if isinstance(cell, Fault)
        ]

    @property
    def cell(self) -> Cell:
        """The value of an argument that takes one."""
        if max(self.shape) > 1:
            self.fail(f"{self.name} takes one value, and has {self.shape[0]} rows and {self.shape[1]} columns.")
        return self.rows[0][0] if self else None

    def read(self, parser: Parser, row: int = 0, column: int = 0, percent: bool = False) -> Any:
        try:
            return parser(self.rows[row][column], Context(percent, self.date1904))
        except Unreadable as fault:
            self.fail(str(fault), row, column)

    def one(self, parser: Parser, default: Any = None) -> Any:
        return default if self.cell is None else self.read(parser)

    def each(self, parser: Parser, percent: bool = False) -> dict[tuple[int, int], Any]:
        """The value of each cell by row and column, without blanks and a header."""
        return {
            (r, c): self.read(parser, r, c, percent)
            for r, row in enumerate(self.rows)
            for c, cell in enumerate(row)
            if not is_blank(cell) and (r or c or not self.is_label(parser))
        }

    def is_label(self, parser: Parser) -> bool:
        """Whether the first cell heads the others. Text with a digit is taken for a mistyped value."""
        first = self.rows[0][0]
        if max(self.shape) == 1 or not isinstance(first, str) or any(map(str.isdigit, first)):
            return False
        try:
            parser(first, Context())
        except Unreadable:
            return True
        return False


def trimmed(rows: Sequence[Sequence[Cell]]) -> list[list[Cell]]:
    """A rectangle up to the last row and column that hold something."""
    lengths = [next((i for i in range(len(row), 0, -1) if not is_blank(row[i - 1])), 0) for row in rows]
    width = max(lengths, default=0)
    height = max((i for i, length in enumerate(lengths, 1) if length), default=0)
    return [[*row[:width], *[None] * (width - len(row))] for row in rows[:height]]


@dataclass
class Call:
    arguments: Mapping[str, Given]
    warnings: list[str] = field(default_factory=list)

    def __getitem__(self, name: str) -> Given:
        return self.arguments.get(name, Given(name))
