"""xlwings' own Windows code on any system. Elsewhere its decorators do nothing, and a test would prove nothing."""

import ctypes
import datetime as dt
import sys
from functools import cache
from unittest.mock import MagicMock, patch

import xlwings

MISSING = -2147352572  # an argument that VBA leaves out
_PYWIN32 = "pythoncom pywintypes win32api win32com win32com.client win32con win32gui win32process win32timezone"


def com_error(number):
    """An error cell as COM hands it over."""
    return (0x800A0000 | number) - 2**32


@cache
def modules():
    """xlwings' modules `_xlwindows` and `udfs`."""
    if sys.platform == "win32":
        from xlwings import _xlwindows, udfs

        return _xlwindows, udfs
    absent = {name: MagicMock() for name in [*_PYWIN32.split(), "xlwings._win32patch", "xlwings.com_server"]}
    absent["pywintypes"].configure_mock(TimeType=type("Time", (dt.datetime,), {}), com_error=OSError)
    absent["pythoncom"].__file__ = ""
    sys.modules.update(absent)
    with patch.multiple(ctypes, create=True, oledll=MagicMock(), windll=MagicMock(), PyDLL=MagicMock()):
        from xlwings import _xlwindows, udfs
    for name in _PYWIN32.split():
        del sys.modules[name]
    _xlwindows.is_range_instance = lambda _: False
    xlwings.engines.add(xlwings.Engine(impl=_xlwindows.engine))
    xlwings.func, xlwings.arg = udfs.xlfunc, udfs.xlarg
    return _xlwindows, udfs


def call_udf(name, *arguments, ranges=(), caller="[Book]Sheet!$A$1", date1904=False):
    """Call a function as the add-in's VBA does."""
    context = (caller, date1904, *ranges, *[None] * (len(arguments) - len(ranges)))
    return modules()[1].call_udf("xlnmd.hosts.udfs", name, (context, *arguments))
