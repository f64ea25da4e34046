"""Install and uninstall, for the current user."""

import json
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from xlnmd.analyses import job
from xlnmd.errors import refusal
from xlnmd.hosts.saving import replace_file
from xlnmd.installation import places
from xlnmd.numerics.compiler import cache_folder
from xlnmd.templates.example import example


@dataclass
class Added:
    """What installations have added so far. Folders are those that did not exist before."""

    files: list[str] = field(default_factory=list)
    folders: list[str] = field(default_factory=list)
    kernels: list[str] = field(default_factory=list)

    @classmethod
    def load(cls) -> "Added":
        try:
            return cls(**json.loads(places.record().read_bytes()))
        except FileNotFoundError:
            return cls()
        except (ValueError, TypeError):
            raise refusal(f"{places.record()} is damaged. Delete it, and run `xlnmd install`.") from None

    def note(self, listing: list[str], path: Path) -> None:
        """Before the path is made, so that a failure leaves nothing unlisted."""
        missing = [str(folder) for start in (path, places.record()) for folder in start.parents if not folder.exists()]
        self.folders = sorted({*self.folders, *missing})
        listing += [str(path)] * (str(path) not in listing)
        replace_file(places.record(), json.dumps(asdict(self), indent=2).encode())


def install() -> Iterator[str]:
    """Yields a line for each step."""
    added = Added.load()
    for part in places.parts():
        added.note(added.files, part.path)
        if not part.is_in_place():  # Excel may have the same file open
            _write(part)
        yield f"{part.program}: {part.path}"
    yield "Compiling the engine, so that the first click is quick."
    added.note(added.kernels, cache_folder())
    job.run(example().inputs(Scenarios=200))
    yield "Done. Restart the spreadsheet program. `xlnmd new test.xlsm --self-test` makes a workbook that tests it."


def _write(part: places.Part) -> None:
    try:
        part.path.parent.mkdir(parents=True, exist_ok=True)
        part.path.write_bytes(part.content)
    except OSError as error:
        raise refusal(
            f"{part.path} could not be written ({error.strerror}). Close {part.program}, and run this again."
        ) from None


def uninstall() -> Iterator[str]:
    added = Added.load()
    if not added.files:
        yield "xlnmd has not been installed for this user, so there is nothing to remove."
        return
    for file in map(Path, added.files):
        try:
            file.unlink(missing_ok=True)
        except OSError as error:
            raise refusal(f"{file} could not be removed ({error.strerror}). Close Excel, and run this again.") from None
        yield f"Removed {file}"
    for kernels in added.kernels:
        shutil.rmtree(kernels, ignore_errors=True)
    places.record().unlink()
    for folder in sorted(added.folders, reverse=True):
        with suppress(OSError):  # something else has come to live there
            Path(folder).rmdir()
    yield "Done. Your workbooks are untouched."
