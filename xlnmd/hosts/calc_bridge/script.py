"""xlnmd's entry in LibreOffice. `xlnmd install` copies this file to the user's scripts, with xlnmd.json beside it.

Stored workbooks call `evaluate` and `press`, so their arguments must keep their meaning.
"""

from __future__ import annotations

import importlib.util
import json
import sys
from functools import lru_cache
from pathlib import Path
from typing import Any

import uno


@lru_cache(maxsize=1)
def _session() -> Any:
    """The bridge is loaded from the installed package, so that it always matches the worker."""
    settings = json.loads(Path(uno.fileUrlToSystemPath(__file__)).with_suffix(".json").read_text(encoding="utf-8"))
    spec: Any = importlib.util.spec_from_file_location("xlnmd_bridge", Path(settings["bridge"], "__init__.py"))
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    return importlib.import_module("xlnmd_bridge.session").Session(settings["worker"])


def evaluate(document: Any, name: str, arguments: tuple[Any, ...]) -> Any:
    return _session().evaluate(document, name, arguments)


def press(document: Any, action: str) -> str:
    return _session().press(document, action)


g_exportedScripts = ()  # they are of no use in the list of macros
