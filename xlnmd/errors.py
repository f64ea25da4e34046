"""What is wrong with a user's input, and where."""

import traceback
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import PurePath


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


def unexpected(error: Exception) -> InputError:
    """A failure that no check foresaw, as one line that says where it arose."""
    if isinstance(error, MemoryError):
        return refusal("There is not enough memory. Lower Scenarios or Inner paths, or split the book.")
    frame = traceback.extract_tb(error.__traceback__)[-1]
    where = f"{PurePath(frame.filename).name}, line {frame.lineno}"
    return refusal(f"xlnmd failed unexpectedly ({type(error).__name__}: {error}; {where}). Please report this.")


def suggestion(found: str, known: Iterable[str]) -> str:
    """The remedy for a name that is not among the known ones."""
    names = {name.casefold(): name for name in known}
    close = get_close_matches(found.casefold(), names, n=1, cutoff=0.75)
    choices = f"Use one of: {', '.join(names.values())}."
    return f"Did you mean '{names[close[0]]}'? {choices}" if close else choices
