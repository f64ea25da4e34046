"""What is wrong with a user's input, and where."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Problem:
    """One fault: its place, then what was found and the remedy. A fault of the file has no sheet or cell."""

    sheet: str | None
    cell: str | None
    message: str

    def __str__(self) -> str:
        place = "!".join(part for part in (self.sheet, self.cell) if part)
        return f"{place}: {self.message}" if place else self.message


class InputError(Exception):
    """Input that xlnmd refuses. `problems` holds every fault that was found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(message: str) -> InputError:
    """An error that belongs to no cell."""
    return InputError([Problem(None, None, message)])


def suggestion(found: str, known: Iterable[str]) -> str:
    """The remedy for a name that is not among the known ones."""
    names = {name.casefold(): name for name in known}
    close = get_close_matches(found.casefold(), names, n=1, cutoff=0.75)
    choices = f"Use one of: {', '.join(names.values())}."
    return f"Did you mean '{names[close[0]]}'? {choices}" if close else choices
