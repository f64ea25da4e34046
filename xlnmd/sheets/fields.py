"""How a sheet, a column and a setting are declared."""

from collections.abc import Iterable
from dataclasses import dataclass

from xlnmd.sheets import parse


@dataclass(frozen=True)
class Field:
    """A column or a setting."""

    name: str
    parser: parse.Parser
    help: str
    default: str | float | None = None  # as a user would type it
    required: bool = False
    choices: tuple[str, ...] = ()

    @property
    def attribute(self) -> str:
        return self.name.casefold().replace(" ", "_").replace("-", "_")


@dataclass(frozen=True)
class Sheet:
    name: str
    help: str
    columns: tuple[Field, ...]
    required: bool = False


def one_of(name: str, options: Iterable[str], help: str, required: bool = False) -> Field:
    """The first option is the default."""
    choices = tuple(options)
    return Field(name, parse.choice(choices), help, None if required else choices[0], required, choices)
