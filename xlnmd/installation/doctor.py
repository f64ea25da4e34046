"""Find what is wrong with a set-up."""

import json
import shutil
import subprocess
import sys
from collections.abc import Iterator
from importlib.metadata import requires
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

from xlnmd.installation import places
from xlnmd.numerics.compiler import cache_folder
from xlnmd.templates.add_in import dll_folder, xlwings_version

_PROBE = {"evaluate": "NMD_DISCOUNT", "arguments": [[[["1Y", 0.25]]], [[[1]]]], "date1904": False}
_AGAIN = "Install xlnmd again."


class Finding(NamedTuple):
    subject: str
    remedy: str = ""  # none if all is well


def examine() -> Iterator[Finding]:
    yield _pinned("xlwings", xlwings_version())
    yield _engine()
    yield _cache()
    parts = list(places.parts())
    yield from map(_part, parts)
    if places.SYSTEM == "win32":
        yield from _windows()
    if any(part.program == places.LIBREOFFICE for part in parts):
        yield _libreoffice()


def _pinned(package: str, found: str) -> Finding:
    wanted = next(line for line in requires("xlnmd") or () if line.startswith(f"{package}=="))
    return Finding(f"{package} {found}", "" if wanted == f"{package}=={found}" else f"Run: pip install {wanted}")


def _engine() -> Finding:
    """Started as a spreadsheet starts it, without PYTHONPATH."""
    subject = f"The engine answers in {sys.executable}"
    done = subprocess.run(places.command("calc"), input=json.dumps(_PROBE), capture_output=True, text=True)
    try:
        if abs(json.loads(done.stdout)["done"][0][0][0] - 1 / 1.25) < 1e-12:
            return Finding(subject)
    except (ValueError, TypeError):
        pass
    said = (done.stderr or done.stdout).strip().rpartition("\n")[2]
    return Finding(subject, f"It said: {said} {_AGAIN} It must not depend on PYTHONPATH.")


def _cache() -> Finding:
    subject = f"Compiled code can be kept in {cache_folder()}"
    try:
        TemporaryFile(dir=next(folder for folder in (cache_folder() / "x").parents if folder.exists())).close()
    except OSError:
        return Finding(subject, "Set the variable NUMBA_CACHE_DIR to a folder that you may write to.")
    return Finding(subject)


def _part(part: places.Part) -> Finding:
    subject = f"{part.program} has {part.path}"
    if not part.path.exists():
        return Finding(subject, "It is missing. Run: xlnmd install")
    if not part.is_in_place():
        return Finding(subject, f"It is from another version or Python. Close {part.program}, and run: xlnmd install")
    return Finding(subject)


def _windows() -> Iterator[Finding]:
    for bits in (32, 64):
        dll = dll_folder() / f"xlwings{bits}-{xlwings_version()}.dll"
        remedy = "Install xlnmd in an environment of its own, as installer/install.cmd does."
        yield Finding(f"Excel ({bits}-bit) finds {dll}", "" if dll.exists() else remedy)
    spelt = sys.executable.encode("mbcs", "replace").decode("mbcs") == sys.executable and "%" not in sys.executable
    yield Finding("Excel can spell Python's path", "" if spelt else "Install xlnmd in a folder with a plain name.")
    imported = subprocess.run([sys.executable, "-P", "-E", "-c", "import xlwings.udfs"], capture_output=True)
    remedy = "Run: pip install --force-reinstall pywin32"
    yield Finding("xlwings can serve functions", remedy if imported.returncode else "")
    yield from _excel_policies()


def _excel_policies() -> Iterator[Finding]:
    if sys.platform != "win32":
        return
    import winreg

    blocked = False
    for branch in ("Software\\Policies", "Software"):
        try:
            with winreg.OpenKey(winreg.HKEY_CURRENT_USER, f"{branch}\\Microsoft\\Office\\16.0\\Excel\\Security") as key:
                blocked = winreg.QueryValueEx(key, "VBAWarnings")[0] in (3, 4)  # signed only, or none
            break
        except OSError:
            continue
    remedy = "Keep workbooks with buttons in a trusted location, or use the ribbon. Your administrator can add one."
    yield Finding("Excel lets you enable a workbook's macros", remedy if blocked else "")


def _libreoffice() -> Finding:
    subject, program = "LibreOffice Calc runs Python scripts", places.libreoffice_program()
    packages = "On Debian or Ubuntu: sudo apt install libreoffice-calc python3-uno libreoffice-script-provider-python"
    if program is None:
        return Finding(subject, f"LibreOffice was not found. {packages}")
    if program.name == "snap":
        return Finding(subject, f"The snap of LibreOffice cannot start xlnmd's Python. {packages}")
    provider = [program.with_name("pythonscript.py"), Path(program.parents[1], "Resources/pythonscript.py")]
    if not any(map(Path.exists, provider)):
        return Finding(subject, f"Its script provider is missing. {packages}")
    if places.SYSTEM == "linux" and shutil.which("python3") != shutil.which("python3", path="/usr/bin"):
        return Finding(f"{subject}, if you start it from the menu: this shell's python3 would break them")
    return Finding(subject)
