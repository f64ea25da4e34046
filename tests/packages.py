"""Look into .xlsx packages with none of xlnmd's code."""

import posixpath
import re
import shutil
import subprocess
from contextlib import closing
from zipfile import ZipFile

import openpyxl
from lxml import etree


def parts(path):
    with ZipFile(path) as archive:
        assert len(set(archive.namelist())) == len(archive.namelist())
        return {name: archive.read(name) for name in archive.namelist() if not name.endswith("/")}


def assert_sound(path):
    """The faults for which Excel offers to repair a file."""
    found = parts(path)
    types = etree.fromstring(found["[Content_Types].xml"])
    overrides = [entry.get("PartName")[1:] for entry in types if entry.get("PartName")]
    assert len(set(overrides)) == len(overrides)
    assert set(overrides) <= set(found)
    styles = etree.fromstring(found["xl/styles.xml"])
    for listing in styles.iterchildren("{*}numFmts", "{*}fonts", "{*}fills", "{*}borders", "{*}cellXfs"):
        assert int(listing.get("count", len(listing))) == len(listing)
    for name, data in found.items():
        if name.endswith(".rels"):
            links = etree.fromstring(data)
            assert len({link.get("Id") for link in links}) == len(links)
            for link in links.xpath("*[not(@TargetMode)]"):
                target = posixpath.join("/", posixpath.dirname(posixpath.dirname(name)), link.get("Target"))
                assert posixpath.normpath(target)[1:] in found
        elif re.fullmatch(r"xl/(worksheets|charts|drawings)/\w+\.xml", name):
            assert name in overrides
            used = etree.fromstring(data).xpath("//*[local-name()='c']/@s")
            assert max(map(int, used), default=0) < len(styles.find("{*}cellXfs"))


def named_table(path, name):
    with closing(openpyxl.load_workbook(path, data_only=True, read_only=True)) as book:
        ((sheet, area),) = book.defined_names[name].destinations
        return [[cell.value for cell in row] for row in book[sheet][area]]


def charts(path):
    """Each chart's title and the cells of its series, in no particular order."""
    trees = [
        etree.fromstring(data) for name, data in parts(path).items() if re.fullmatch(r"xl/charts/chart\d+.xml", name)
    ]
    cells = "//*[contains('xVal yVal cat val', local-name())]/*/*[local-name()='f']"
    titles = ["".join(text.text for text in tree.iterfind("{*}chart/{*}title//{*}t")) for tree in trees]
    return sorted(zip(titles, ([found.text for found in tree.xpath(cells)] for tree in trees), strict=True))


def resaved_by_libreoffice(path, folder):
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [shutil.which("soffice"), profile, "--headless", "--convert-to", "xlsx", "--outdir", folder, path]
    subprocess.run(command, check=True, capture_output=True, timeout=180)
    return folder / f"{path.stem}.xlsx"
