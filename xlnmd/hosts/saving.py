"""Replace a file in one step, so that it is always the old one or the complete new one."""

import os
import secrets
import shutil
import stat
from collections.abc import Callable
from pathlib import Path

from xlnmd.errors import refusal

_CLOSE = "Close it there and run again, or write a copy with --out."


def refuse_unwritable(path: Path) -> None:
    """Excel and LibreOffice leave a lock file beside an open workbook, and would save over our results."""
    for lock, program in ((f"~${path.name}", "Excel"), (f".~lock.{path.name}#", "LibreOffice")):
        if path.with_name(lock).exists():
            raise refusal(
                f"{path.name} is open in {program}. {_CLOSE} If it is not open, delete the leftover file {lock}."
            )
    if path.exists() and not (path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP) and os.access(path, os.W_OK)):
        raise refusal(f"{path.name} is read-only. Allow writing to it, or write a copy with --out.")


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
        raise refusal(f"{path.name} could not be written ({error.strerror}). Nothing was changed.") from None
    finally:
        if temporary.exists():
            temporary.unlink()
