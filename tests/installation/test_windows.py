"""`xlnmd install` on Windows Python, and the real xlwings DLL and COM server calling our functions, under Wine."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from oletools.olevba import VBA_Parser

from tests import examples
from tests.conftest import needed
from tests.excel.windows import com_error
from tests.installation.wine import windows_python
from xlnmd.functions import FUNCTIONS

pytestmark = pytest.mark.wine


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    needed(shutil.which("wine"), "Wine")
    with windows_python(tmp_path_factory.mktemp("wine")) as (python, drive):
        status, said = python("-m", "xlnmd", "install")
        assert status == 0, said
        (add_in,) = drive.glob("users/*/AppData/Roaming/Microsoft/Excel/XLSTART/xlnmd.xlam")
        yield python, drive, add_in


def text_of(expression, **variables):
    """The value of a VBA expression that joins texts."""
    terms = re.findall(r'"((?:[^"]|"")*)"|ChrW\((\d+)\)|(\w+)', expression)
    return "".join(
        variables[name] if name else chr(int(code)) if code else text.replace('""', '"') for text, code, name in terms
    )


def test_the_dll_and_the_com_server_run_every_function(installed):
    python, drive, add_in = installed
    code = "".join(module for *_, module in VBA_Parser(str(add_in)).extract_macros())
    dll_name = re.search(r'XLPyDLLName As String = "(xlwings64.*?)"', code)[1]

    def call(name, *arguments):
        return name, [["[Book]Sheet!$A$1", False, *[None] * len(arguments)], *arguments]

    calls = [call(name, *({} if a is None else a for a in examples.arguments(name))) for name in FUNCTIONS]
    calls += [call("NMD_DISCOUNT", [["1Y", 0.02]], [[1.0], [com_error(2042)]]), call("NMD_WHY", None)]
    request = {
        "dll": text_of(re.search(r"If LoadLibrary\((.*)\) = 0", code)[1], XLPyDLLName=dll_name),
        "command": text_of(re.search(r"NmdCommand = (.*)", code)[1], role=re.search(r'"(functions .*?)"', code)[1]),
        "calls": calls,
    }
    (drive / "request.json").write_text(json.dumps(request))
    status, said = python(Path(__file__).with_name("as_vba.py"), "C:\\request.json", "C:\\results.json")
    assert status == 0, said

    *results, failure, reason = json.loads((drive / "results.json").read_text())
    for name, result in zip(FUNCTIONS, results, strict=True):
        saved = examples.close_to(examples.cells("Functions", examples.places()[name]), rel=1e-2, abs=1e-3)
        assert np.array(result, object).ravel().tolist() == saved, name
    assert failure is False
    assert "times, row 2, column 1: the cell holds the error #N/A" in reason


def test_doctor_is_content_and_uninstall_removes_the_add_in(installed):
    python, _, add_in = installed
    status, said = python("-m", "xlnmd", "doctor")
    assert status == 0, said
    assert (python("-m", "xlnmd", "uninstall")[0], add_in.exists()) == (0, False)
