"""Barwert and value at risk of a bank's interest book.

The names in `__all__` are the Python interface. Every module below is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from xlnmd.errors import InputError, Problem
from xlnmd.version import __version__

if TYPE_CHECKING:
    from xlnmd.api import Results, run, run_workbook

__all__ = ["InputError", "Problem", "Results", "__version__", "run", "run_workbook"]


def __getattr__(name: str) -> Any:
    """Load the engine on first use, so that `xlnmd --help` does not wait for numba and pandas."""
    if name in __all__:
        return getattr(import_module("xlnmd.api"), name)
    raise AttributeError(f"module 'xlnmd' has no attribute '{name}'")
