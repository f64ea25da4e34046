"""Which files an installation consists of, on this machine."""

import json
import os
import shutil
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_data_path

from xlnmd import hosts
from xlnmd.hosts.excel import ADD_IN
from xlnmd.hosts.launch import OPTIONS
from xlnmd.templates.add_in import add_in

EXCEL, LIBREOFFICE = "Excel", "LibreOffice"
SYSTEM: str = sys.platform
_BRIDGE = Path(hosts.__file__).with_name("calc_bridge")
_APPLESCRIPT = """on press(unused)
    do shell script quoted form of "{python}" & " {options} button > /dev/null 2>&1 &"
end press
"""


@dataclass(frozen=True)
class Part:
    program: str
    path: Path
    content: bytes

    def is_in_place(self) -> bool:
        return self.path.exists() and self.path.read_bytes() == self.content


def command(role: str) -> list[str]:
    return [sys.executable, *OPTIONS, role]


def record() -> Path:
    """It lists what has been added."""
    return user_data_path("xlnmd", appauthor=False) / "installed.json"


def libreoffice_program() -> Path | None:
    usual = [
        Path(os.environ.get("PROGRAMFILES", "/"), "LibreOffice/program/soffice.exe"),
        Path("/Applications/LibreOffice.app/Contents/MacOS/soffice"),
    ]
    on_path = shutil.which("soffice")
    return Path(on_path).resolve() if on_path else next((path for path in usual if path.exists()), None)


def _libreoffice_profile() -> Path:
    if SYSTEM == "win32":
        return Path(os.environ["APPDATA"], "LibreOffice/4")
    if SYSTEM == "darwin":
        return Path.home() / "Library/Application Support/LibreOffice/4"
    return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "libreoffice/4")


def parts() -> Iterator[Part]:
    """On Linux, LibreOffice gets its part even before it is installed, as there is no Excel."""
    if SYSTEM == "win32":
        yield Part(EXCEL, Path(os.environ["APPDATA"], "Microsoft/Excel/XLSTART", ADD_IN), add_in())
    elif SYSTEM == "darwin":
        library = Path.home() / "Library"
        office = library / "Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"
        yield Part(EXCEL, office / ADD_IN, add_in())
        python = sys.executable.replace("\\", "\\\\").replace('"', '\\"')
        script = _APPLESCRIPT.format(python=python, options=" ".join(OPTIONS))
        path = library / "Application Scripts/com.microsoft.Excel/xlnmd.applescript"
        yield Part(EXCEL, path, script.encode("ascii" if script.isascii() else "utf-16"))
    if SYSTEM not in ("win32", "darwin") or libreoffice_program() or _libreoffice_profile().exists():
        scripts = _libreoffice_profile() / "user/Scripts/python"
        yield Part(LIBREOFFICE, scripts / "xlnmd.py", (_BRIDGE / "script.py").read_bytes())
        settings = {"worker": command("calc"), "bridge": str(_BRIDGE)}
        yield Part(LIBREOFFICE, scripts / "xlnmd.json", json.dumps(settings, indent=2).encode())
