"""LibreOffice Calc: the worker at the far end of the pipe from hosts/calc_bridge. Each message is a line of JSON."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, BinaryIO

from xlnmd.errors import refusal
from xlnmd.functions.evaluation import Passed, evaluate
from xlnmd.hosts import buttons
from xlnmd.hosts.live import Plain


class Calc:
    def __init__(self, incoming: BinaryIO, outgoing: BinaryIO) -> None:
        self._incoming, self._outgoing = incoming, outgoing

    def serve(self) -> dict[str, Any] | None:
        """Answer requests until a reply arrives or the pipe closes. Writing a cell may well set off a function."""
        for line in self._incoming:
            message = json.loads(line)
            if "evaluate" in message:
                arguments = [argument and Passed(*argument) for argument in message["arguments"]]
                self._send(done=evaluate(message["evaluate"], arguments, message["date1904"]))
            elif "press" in message:
                self._send(done=buttons.press(self, message["press"]))
            else:
                return message
        return None

    def _send(self, **message: Any) -> None:
        self._outgoing.write(json.dumps(message).encode() + b"\n")
        self._outgoing.flush()

    def do(self, verb: str, *arguments: Any) -> Any:
        self._send(verb=verb, arguments=arguments)
        reply = self.serve() or {"error": "it has closed"}
        if "error" in reply:
            raise refusal(f"LibreOffice failed at the step {verb} ({reply['error']}). Please report this.")
        return reply["value"]

    def values(self, sheet: str, rows: int | None = None) -> Sequence[Sequence[Any]]:
        return self.do("Values", sheet, rows)

    def put(self, sheet: str, rows: Sequence[Sequence[Plain | None]], top: int = 0, left: int = 0) -> None:
        self.do("Put", sheet, rows, top, left)

    def status(self, text: str) -> None:
        self.do("Status", text)

    @contextmanager
    def undisturbed(self) -> Iterator[None]:
        try:
            self.do("Suspend")
            yield
        finally:
            self.do("Resume")
