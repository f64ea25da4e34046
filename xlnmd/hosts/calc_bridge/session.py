"""Function calls and button presses, handed to a worker that lives as long as LibreOffice."""

from __future__ import annotations

import json
import os
import struct
import subprocess
from typing import Any

from .notes import Notes
from .ranges import VALUE_ERROR, passed, uses_1904
from .verbs import Verbs

_FAILED = struct.unpack("<d", struct.pack("<Q", 0x7FF8 << 48 | VALUE_ERROR))[0]  # Calc keeps its errors in NaNs
_OWN_ENVIRONMENT = ("PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH")  # LibreOffice sets them for its own Python
_BROKEN = "xlnmd's Python did not start, or has stopped. Run `xlnmd doctor` to find out why."


class Session:
    def __init__(self, command: list[str]) -> None:
        self._command, self._notes = command, Notes()
        self._worker: Any = None

    def evaluate(self, document: Any, name: str, arguments: tuple[Any, ...]) -> Any:
        if name == "NMD_WHY":
            return self._notes.about(document, arguments[0])
        request = {"evaluate": name, "arguments": [passed(document, argument) for argument in arguments]}
        rows, note = self._ask({**request, "date1904": uses_1904(document)}, None) or (None, _BROKEN)
        self._notes.keep(document, name, arguments, note)
        return _FAILED if rows is None else tuple(tuple("" if v is None else v for v in row) for row in rows)

    def press(self, document: Any, action: str) -> str:
        verbs = Verbs(document)
        try:
            message = self._ask({"press": action}, verbs)
        finally:
            verbs.Resume()  # even if the worker has died
        return _BROKEN if message is None else message

    def _ask(self, request: dict[str, Any], verbs: Verbs | None) -> Any:
        """The worker's answer, after doing what it asks on the way; None if there is no worker."""
        try:
            self._start()
            reply = self._exchange(request)
            while "verb" in reply:
                try:
                    outcome = {"value": getattr(verbs, reply["verb"])(*reply["arguments"])}
                except Exception as error:
                    outcome = {"error": f"{type(error).__name__}: {error}"}
                reply = self._exchange(outcome)
        except (OSError, ValueError):
            if self._worker:
                self._worker.kill()
                self._worker.wait()
            return None
        return reply["done"]

    def _start(self) -> None:
        if self._worker is None or self._worker.poll() is not None:
            self._worker = subprocess.Popen(
                self._command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={name: value for name, value in os.environ.items() if name not in _OWN_ENVIRONMENT},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )

    def _exchange(self, message: dict[str, Any]) -> Any:
        self._worker.stdin.write(json.dumps(message).encode() + b"\n")
        self._worker.stdin.flush()
        return json.loads(self._worker.stdout.readline())
