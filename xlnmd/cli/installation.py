"""The commands `install`, `uninstall` and `doctor`."""

from argparse import Namespace
from collections.abc import Iterable


def install(_: Namespace) -> int:
    from xlnmd.installation import setup

    return _tell(setup.install())


def uninstall(_: Namespace) -> int:
    from xlnmd.installation import setup

    return _tell(setup.uninstall())


def doctor(_: Namespace) -> int:
    try:
        from xlnmd.installation.doctor import examine
    except ImportError as error:  # the very thing that a doctor is called for
        print(f"FAULT  xlnmd's libraries load\n       {error}. Install xlnmd again.")
        return 1
    faults = 0
    for subject, remedy in examine():
        print(f"FAULT  {subject}\n       {remedy}" if remedy else f"ok     {subject}", flush=True)
        faults += bool(remedy)
    print(f"{faults} to mend." if faults else "All is well. A workbook's macros must still be enabled when it opens.")
    return int(faults > 0)


def _tell(lines: Iterable[str]) -> int:
    for line in lines:
        print(line, flush=True)
    return 0
