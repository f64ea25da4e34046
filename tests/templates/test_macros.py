"""The VBA, read back by other people's tools, and the shipped workbooks."""

import re
import subprocess
import sys

import openpyxl
import pytest
from lxml import etree
from oletools.olevba import VBA_Parser

from tests import examples
from tests.excel.stand_in import signatures
from tests.packages import assert_sound, parts
from workbooks.build import SHIPPED, build
from xlnmd.analyses.job import ANALYSES
from xlnmd.cli import main
from xlnmd.errors import InputError
from xlnmd.functions import FUNCTIONS
from xlnmd.functions.declaration import WHY
from xlnmd.templates import add_in, controls, macros, self_test

SOURCES = {
    "xlnmd.xlam": add_in.modules,
    "treasury.xlsm": controls.modules,
    "template.xlsm": controls.modules,
    "margin.xlsm": controls.modules,
    "self-test.xlsm": lambda: controls.modules(self_test.first_lines()),
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    build(folder := tmp_path_factory.mktemp("built"))
    assert main(["new", str(folder / "xlnmd.xlam")]) == 0
    return folder


def read_back(path):
    """The modules that hold code."""
    found = {
        name.partition(".")[0]: code.replace("\r\n", "\n") for *_, name, code in VBA_Parser(str(path)).extract_macros()
    }
    return {name: code for name, code in found.items() if re.search(r"(?m)^(?!Attribute ).", code)}


@pytest.mark.parametrize("name", SOURCES)
def test_olevba_reads_back_the_sources(name, built):
    assert read_back(built / name) == SOURCES[name]()
    assert_sound(built / name)


def test_the_vba_passes_a_static_check(built):
    check = "import sys; from pyvbaanalysis.cli import main; sys.exit(main())"
    done = subprocess.run([sys.executable, "-c", check, *SOURCES], cwd=built, capture_output=True, text=True)
    assert (done.returncode, done.stdout.count("no diagnostics")) == (0, len(SOURCES)), done.stdout


def test_the_vba_stays_within_the_limits_of_excel():
    for source in (*add_in.modules().values(), *controls.modules().values()):
        assert max(map(len, source.splitlines())) < 1023
        assert not re.search(r"(.* _\n){25}", source)
    for heading in (*FUNCTIONS.values(), WHY):
        assert max(len(part.help) for part in (heading, *heading.arguments)) <= 255


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_workbook_is_up_to_date(name, built):
    """If not, run: python workbooks/build.py. Saved results may differ as processors do."""
    shipped, fresh = examples.WORKBOOKS / name, built / name
    assert read_back(shipped) == read_back(fresh)
    ours, theirs = parts(shipped), parts(fresh)
    assert ours.keys() == theirs.keys()
    for part in ours.keys() - {"docProps/core.xml", "xl/vbaProject.bin"}:
        pieces = [re.split(rb"(?<=<v>)(-?[\d.]+(?:[eE][+-]?\d+)?)(?=</v>)", data[part]) for data in (ours, theirs)]
        assert pieces[0][::2] == pieces[1][::2], part
        assert list(map(float, pieces[0][1::2])) == pytest.approx(list(map(float, pieces[1][1::2])), rel=1e-2, abs=1e-3)


def test_every_function_is_a_spilling_formula_in_the_example():
    sheet = openpyxl.load_workbook(examples.WORKBOOKS / "treasury.xlsm")["Functions"]
    assert set(examples.places()) == set(FUNCTIONS)
    xml = parts(examples.WORKBOOKS / "treasury.xlsm")[f"xl/worksheets/sheet{sheet.parent.index(sheet) + 1}.xml"]
    assert xml.count(b' cm="1"') == len(FUNCTIONS)


def test_the_ribbon_offers_every_analysis_through_a_macro_that_exists(built):
    buttons = etree.fromstring(parts(built / "xlnmd.xlam")["customUI/customUI.xml"]).findall(".//{*}button")
    assert {button.get("tag") for button in buttons} == {"import", "check", "all", *ANALYSES}
    assert len({button.get("id") for button in buttons}) == len(buttons)
    assert {tuple(signatures()[button.get("onAction")]) for button in buttons} == {("IRibbonControl",)}


def test_the_add_in_keeps_xlwings_licence_but_none_of_its_ways_to_choose_code(built):
    code = "\n".join(read_back(built / "xlnmd.xlam").values())
    assert "Zoomer Analytics" in code
    statements = "\n".join(line for line in code.splitlines() if not line.lstrip().startswith("'"))
    assert not re.search(r"GetConfig|RunPython|\.conf|FullName|\.Path\b|Environ|PYTHONPATH", statements)
    assert set(re.findall(r"(?<!Function )NmdCommand\((.*)\), ", statements)) == {
        '"functions $(CLSID)"',
        '"button " & GetCurrentProcessId()',
    }


def test_another_xlwings_fails_loudly(monkeypatch):
    monkeypatch.setattr(add_in, "xlwings_version", lambda: "0.99.0")
    with pytest.raises(InputError, match=r"xlwings 0\.99\.0 is not the version"):
        add_in.add_in()


def test_any_path_can_be_spelt_in_vba():
    assert macros.literal('C:\\Jörg "$x"') == '"C:\\J" & ChrW(246) & "rg ""$x"""'


@pytest.mark.parametrize("arguments", [["other.xlam"], ["test.xlsx", "--self-test"], ["bank.csv"]])
def test_new_refuses_a_name_that_would_not_work(arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert (main(["new", *arguments]), list(tmp_path.iterdir())) == (1, [])
