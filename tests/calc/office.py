"""A headless LibreOffice with a profile of its own, into which `xlnmd install` has put xlnmd."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

FILTERS = {".xlsx": "Calc MS Excel 2007 XML", ".xlsm": "Calc MS Excel 2007 VBA XML", ".pdf": "calc_pdf_Export"}
PATIENCE = 300  # seconds for one step


def python_with_uno():
    bundled = Path(shutil.which("soffice")).resolve().with_name("python")
    for python in filter(shutil.which, (bundled, "/usr/bin/python3")):
        if subprocess.run([python, "-c", "import uno"], capture_output=True).returncode == 0:
            return python
    return None


class Office:
    """Any other method is one of driver.User."""

    def __init__(self, driver):
        self._driver = driver

    def __getattr__(self, verb):
        def ask(*arguments):
            print(json.dumps([verb, *arguments]), file=self._driver.stdin, flush=True)
            watchdog = threading.Timer(PATIENCE, self._driver.kill)
            watchdog.start()
            line = self._driver.stdout.readline()
            watchdog.cancel()
            reply = json.loads(line or '{"error": "LibreOffice did not answer"}')
            if "error" in reply:
                raise RuntimeError(reply["error"])
            return reply["value"]

        return ask

    def load(self, path):
        self.open(path.resolve().as_uri())

    def save(self, path):
        self.store(path.resolve().as_uri(), FILTERS[path.suffix])
        return path


@contextmanager
def running(home, installed=True):
    environment = os.environ | {"XDG_CONFIG_HOME": str(home / "config"), "XDG_DATA_HOME": str(home / "data")}
    if installed:
        subprocess.run([sys.executable, "-m", "xlnmd", "install"], env=environment, check=True, capture_output=True)
    environment["PATH"] = os.defpath  # LibreOffice's Python breaks if another python3 comes first
    pipe = f"xlnmd-test-{secrets.token_hex(6)}"
    command = [shutil.which("soffice"), "--headless", "--norestore", f"--accept=pipe,name={pipe};urp;"]
    program = subprocess.Popen(command, env=environment, start_new_session=True)
    script = Path(__file__).with_name("driver.py")
    with subprocess.Popen([python_with_uno(), script, pipe], stdin=-1, stdout=-1, text=True) as driver:
        try:
            yield Office(driver)
        finally:
            with suppress(Exception):
                Office(driver).quit()
                program.wait(30)
            if program.poll() is None:
                os.killpg(program.pid, 9)
            driver.kill()
