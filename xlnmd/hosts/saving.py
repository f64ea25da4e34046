"""Replace a file in one step, so that it is always the old one or the complete new one."""

import errno
import os
import secrets
import shutil
import stat
from collections.abc import Callable
from pathlib import Path

from xlnmd.errors import refusal

_COPY = "A run can also write a copy of a workbook, with --out."
_CLOSE = f"Close it there and try again. {_COPY}"
_FULL = (errno.ENOSPC, errno.EDQUOT)


class Original:
    """The bytes of `source`, whose successor goes to `target`. The two may be the same file."""

    def __init__(self, source: Path, target: Path) -> None:
        self._source, self._target = source, target
        try:
            self.data = source.read_bytes()
            refuse_unwritable(target.resolve())
        except FileNotFoundError:
            raise refusal(f"{source} does not exist. Check the path, or make it with `xlnmd new`.") from None
        except OSError as error:
            raise refusal(
                f"{source} cannot be read ({error.strerror}). Close it in Excel, and check the path."
            ) from None

    def save(self, data: bytes) -> None:
        def verify(written: Path) -> None:
            if written.read_bytes() != data:
                raise refusal(f"The disk did not keep the new {self._target.name}, so nothing was changed. Check it.")
            if self._target.resolve() == self._source.resolve() and self._source.read_bytes() != self.data:
                raise refusal(f"{self._source.name} was saved by someone else during the run. Run again.")

        replace_file(self._target, data, verify)


def refuse_unwritable(path: Path) -> None:
    """Excel and LibreOffice leave a lock file beside an open workbook, and would save over our results."""
    for lock, program in ((f"~${path.name}", "Excel"), (f".~lock.{path.name}#", "LibreOffice")):
        if path.with_name(lock).exists():
            raise refusal(
                f"{path.name} is open in {program}. {_CLOSE} If it is not open, delete the leftover file {lock}."
            )
    if path.exists() and not (path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP) and os.access(path, os.W_OK)):
        raise refusal(f"{path.name} is read-only. Allow writing to it. {_COPY}")


def replace_file(path: Path, data: bytes, verify: Callable[[Path], None] | None = None) -> None:
    """Write beside the file, let `verify` object, and then swap."""
    path = path.resolve()
    temporary = path.with_name(f".xlnmd-{secrets.token_hex(6)}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("xb") as stream:
            if path.exists():
                shutil.copymode(path, temporary)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if verify:
            verify(temporary)
        refuse_unwritable(path)
        temporary.replace(path)
    except PermissionError:
        raise refusal(f"{path.name} is open in another program, or its folder is read-only. {_CLOSE}") from None
    except OSError as error:
        if error.errno in _FULL:
            needed = f"{path.name} needs {len(data) / 1e6 + 0.05:.1f} MB beside the old file"
            raise refusal(f"The disk is full: {needed}. Nothing was changed. Free some space.") from None
        raise refusal(f"{path.name} could not be written ({error.strerror}). Nothing was changed.") from None
    finally:
        if temporary.exists():
            temporary.unlink()
