"""How a worksheet function is declared."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from xlnmd.analyses.report import Column, Value, in_words
from xlnmd.functions.call import Call

Rows = Sequence[Sequence[Value]]


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    required: bool = False

    @property
    def needed(self) -> "Argument":
        return replace(self, required=True)

    def __str__(self) -> str:
        return self.name if self.required else f"[{self.name}]"


@dataclass(frozen=True)
class Named:
    """In an example: a range with this defined name."""

    name: str


Example = tuple[Named | str | float | None, ...]


@dataclass(frozen=True)
class Heading:
    """What a user sees of a function. The wizard takes 255 characters for each text."""

    name: str
    help: str
    arguments: tuple[Argument, ...]

    def __str__(self) -> str:
        return f"{self.name}({', '.join(map(str, self.arguments))})"


@dataclass(frozen=True)
class Function(Heading):
    example: Example
    compute: Callable[[Call], Rows]


CURVE = Argument(
    "curve", "Two columns of tenor and zero rate; or a table like the Curves sheet, with its header.", True
)
CURVES = Argument("curves", "A history of zero rates: a table like the Curves sheet, with its header.", True)
PARAMETERS = Argument(
    "parameters", "Model, Parameter and Value, as the calibrating functions return them. The rest is estimated."
)
HISTORY = Argument("history", "Past customer rates: a table like the History sheet, or two columns of date and rate.")
SETTINGS = Argument("settings", 'Two columns like the Settings sheet, or text such as "Paths=8192; Seed=2".')
UNIT = Argument("unit", '"decimal" (default) or "percent": the unit of rates, in and out. It may follow any argument.')

WHY = Heading(
    "NMD_WHY",
    "Why the NMD_ function in a cell gave an error, or the warnings that go with its result.",
    (Argument("cell", "The cell that holds the formula.", True),),
)


def function(*arguments: Argument, example: Example) -> Callable[[Callable[[Call], Rows]], Function]:
    """The Python function gives its name and docstring.

    Arguments may only ever be added at the end. An optional one must have no use for the number 0, which
    LibreOffice cannot tell from a skipped argument.
    """

    def declare(compute: Callable[[Call], Rows]) -> Function:
        name, help = f"NMD_{compute.__name__.upper()}", " ".join(str(compute.__doc__).split())
        return Function(name, help, (*arguments, UNIT), example, compute)

    return declare


def with_header(columns: Iterable[Column]) -> Rows:
    """Flags become words, as on the result sheets."""
    return list(zip(*([column.label, *map(in_words, column.values)] for column in columns), strict=True))
