"""Set up xlnmd with nothing but Python, and use it.

  demo           run the main job on the example
  test [ARG...]  run the tests; the arguments go to pytest
  install        install for this user, with the add-in for Excel and LibreOffice
  doctor         check that installation
  uninstall      remove it
  wheels FOLDER  collect all packages, to install on a machine without internet

demo and test keep their environment in .venv, inside this checkout.
"""

from __future__ import annotations  # so that an old Python gets as far as the message below

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
OLDEST_PYTHON = (3, 11)
BUILD_TOOLS = ("hatchling", "editables")


class Environment:
    def __init__(self, folder: Path, wheels: Path | None) -> None:
        self.folder = folder
        self.python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        self._source = ["--no-index", "--find-links", str(wheels.resolve())] if wheels else []

    def run(self, *arguments: str, cwd: Path | None = None) -> int:
        return subprocess.call([str(self.python), "-P", "-m", *arguments], cwd=cwd)

    def works(self) -> bool:
        """An environment breaks when the Python that made it is upgraded or removed."""
        try:
            return subprocess.run([str(self.python), "-P", "-c", "import pip"], capture_output=True).returncode == 0
        except OSError:
            return False

    def create(self) -> None:
        if self.works():
            return
        if self.folder.exists() and any(self.folder.iterdir()) and not (self.folder / "pyvenv.cfg").exists():
            sys.exit(f"{self.folder} is not a Python environment, and is left as it is. Move it away.")
        print(f"Making an environment in {self.folder}", flush=True)
        try:
            venv.create(self.folder, clear=True, with_pip=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError, SystemExit) as error:
            sys.exit(f"That failed ({error}). On Debian or Ubuntu, install the package python3-venv first.")

    def pip(self, command: str, *arguments: str) -> None:
        self.create()
        print("Fetching packages. The first time, this takes a minute or two.", flush=True)
        if self.run("pip", command, "--quiet", "--disable-pip-version-check", *self._source, *arguments, cwd=ROOT):
            sys.exit("pip failed, for the reason above. Without internet, use --wheels: see docs/excel.md.")

    def develop(self, extras: str) -> None:
        """Install the checkout itself, unless that has been done for the same requirements."""
        wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
        stamp = self.folder / f"installed{extras}.txt"
        if not (self.works() and stamp.exists() and stamp.read_text() == wanted):
            self.pip("install", "--editable", f".{extras}")
            stamp.write_text(wanted)


def user_folder() -> Path:
    """Outside the checkout, which may then be deleted."""
    if sys.platform == "win32":
        return Path(os.environ["LOCALAPPDATA"]) / "xlnmd-environment"
    if sys.platform == "darwin":
        return Path.home() / "Library/Application Support/xlnmd-environment"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "xlnmd-environment"


def for_user(command: str, environment: Environment) -> int:
    if command == "install":
        environment.pip("install", ".")
    elif not environment.works():
        sys.exit(f"There is no working installation in {environment.folder}. Make one with: bootstrap.py install")
    status = environment.run("xlnmd", command)
    if status == 0 and command == "install":
        print(f"The command line is {environment.python.with_name('xlnmd')}")
    elif status == 0 and command == "uninstall":
        shutil.rmtree(environment.folder)
    return status


def main() -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"xlnmd needs Python 3.11 or later, and this is {sys.version.split()[0]}. Get it from python.org.")
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("command", choices=("demo", "test", "install", "doctor", "uninstall", "wheels"))
    parser.add_argument(
        "--wheels", type=Path, metavar="FOLDER", help="take packages from there only (default: wheels, if it exists)"
    )
    options, rest = parser.parse_known_args()
    if options.command != "test" and len(rest) != (options.command == "wheels"):
        parser.error("wheels takes one folder" if options.command == "wheels" else f"unknown arguments: {rest}")
    if options.wheels and not options.wheels.is_dir():
        parser.error(f"{options.wheels} is not a folder")
    if options.command == "wheels":
        folder = str(Path(rest[0]).resolve())
        Environment(ROOT / ".venv", options.wheels).pip("wheel", "--wheel-dir", folder, ".", *BUILD_TOOLS)
        print(f"The packages are in {folder}. They fit this operating system and this version of Python.")
        return 0
    wheels = options.wheels or (ROOT / "wheels" if (ROOT / "wheels").is_dir() else None)
    if options.command not in ("demo", "test"):
        return for_user(options.command, Environment(user_folder(), wheels))
    local = Environment(ROOT / ".venv", wheels)
    local.develop("[test]" if options.command == "test" else "")
    return local.run("pytest", *rest, cwd=ROOT) if options.command == "test" else local.run("xlnmd", "demo")


if __name__ == "__main__":
    sys.exit(main())
