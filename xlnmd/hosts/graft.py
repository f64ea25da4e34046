"""Graft result sheets into a user's workbook.

Loading and saving a workbook with a library loses what the library does not know. So the results are
written to a scratch workbook, and its sheets are copied into the user's package. Only the lists of sheets,
names, styles and parts change; the user's sheets, drawings, charts and macros keep their bytes.
"""

import gc
import re
from collections.abc import Sequence
from copy import deepcopy
from io import BytesIO
from typing import Any

from lxml import etree

from xlnmd.hosts.package import MAIN, OFFICE, RELATIONSHIP_ID, Package
from xlnmd.sheets.page import Page
from xlnmd.sheets.xlsx import workbook_of

_WORKBOOK_ORDER = ("sheets", "functionGroups", "externalReferences", "definedNames", "calcPr")
_STYLES_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs")
_FIRST_CUSTOM_FORMAT = 164
_BYTES_AT_ONCE = 2**20


def graft(package: Package, pages: Sequence[Page], date1904: bool) -> None:
    written = workbook_of(pages, date1904)
    if len(written) > _BYTES_AT_ONCE:
        gc.collect()  # XlsxWriter's cells hang in cycles
    scratch, present = Package(written), package.sheets()
    replaced = {page.name: present[page.name] for page in pages if page.name in present}
    _forget_calculation_order(package, set(replaced))
    before = package.reachable()
    for part in replaced.values():
        package.unlink(part)
    for part in before - package.reachable():
        package.remove(part)

    styles = _merge_styles(package, scratch)
    strings = re.findall(rb"<si>(.*?)</si>", scratch.parts["xl/sharedStrings.xml"], re.DOTALL)
    for name, source in scratch.sheets().items():
        data = _self_contained(scratch.parts[source], styles, strings)
        if name in replaced:
            part = replaced[name]
            package.parts[part] = _with_code_name(data, package.parts[part])
        else:
            part = package.add(source, data, scratch.content_type(source))
            _list_sheet(package, name, part)
        _copy_linked(scratch, source, package, part)
    _define_names(package, pages)
    recalculate_on_load(package)


def recalculate_on_load(package: Package) -> None:
    """The user's formulas on the cells that we write hold their old values until then."""
    _child(package.edit(package.workbook), "calcPr", _WORKBOOK_ORDER).set("fullCalcOnLoad", "1")


def _child(parent: Any, tag: str, order: Sequence[str]) -> Any:
    """The child of that tag; if missing, it is made where the schema wants it."""
    child = parent.find(MAIN + tag)
    if child is None:
        earlier = [i for i, other in enumerate(parent) if other.tag in {MAIN + t for t in order[: order.index(tag)]}]
        child = etree.SubElement(parent, MAIN + tag)
        parent.insert(max(earlier, default=-1) + 1, child)
    return child


def _forget_calculation_order(package: Package, replaced: set[str]) -> None:
    """Excel reports damage if its calculation chain names a formula that is gone. It rebuilds a missing chain."""
    sheets = package.tree(package.workbook).iter(f"{MAIN}sheet")
    identifiers = {sheet.get("sheetId") for sheet in sheets if sheet.get("name") in replaced}
    for part in package.related(package.workbook, "calcChain"):
        if part in package.parts and any(cell.get("i") in identifiers for cell in package.tree(part)):
            package.unlink(package.workbook, part)
            package.remove(part)


def _merge_styles(package: Package, scratch: Package) -> list[int]:
    """The index in the user's workbook of each scratch style. A style that is there already is used again."""
    source = scratch.related(scratch.workbook, "styles")[0]
    if not package.related(package.workbook, "styles"):
        part = package.add(source, scratch.parts[source], scratch.content_type(source))
        package.link(package.workbook, f"{OFFICE}/styles", part)
    ours, theirs = scratch.tree(source), package.edit(package.related(package.workbook, "styles")[0])

    def index_of(element: Any, collection: str) -> int:
        parent = _child(theirs, collection, _STYLES_ORDER)
        known = [_identity(other) for other in parent.iterchildren(etree.Element)]
        if _identity(element) not in known:
            parent.append(deepcopy(element))
            known.append(_identity(element))
            parent.set("count", str(len(known)))
        return known.index(_identity(element))

    numbers = {
        attribute: [index_of(element, collection) for element in ours.find(MAIN + collection)]
        for attribute, collection in (("fontId", "fonts"), ("fillId", "fills"), ("borderId", "borders"))
    }
    formats = {}
    for element in ours.iterfind(f"{MAIN}numFmts/{MAIN}numFmt"):
        own_id = element.get("numFmtId")
        listed = {
            other.get("formatCode"): other.get("numFmtId") for other in theirs.iterfind(f"{MAIN}numFmts/{MAIN}numFmt")
        }
        free = (
            max([_FIRST_CUSTOM_FORMAT - 1, *(int(other.get("numFmtId")) for other in theirs.iter(f"{MAIN}numFmt"))]) + 1
        )
        formats[own_id] = listed.get(element.get("formatCode"), str(free))
        element.set("numFmtId", formats[own_id])
        index_of(element, "numFmts")
    for style in ours.find(f"{MAIN}cellXfs"):
        style.set("numFmtId", formats.get(style.get("numFmtId"), style.get("numFmtId")))
        for attribute, indices in numbers.items():
            style.set(attribute, str(indices[int(style.get(attribute))]))
    return [index_of(style, "cellXfs") for style in ours.find(f"{MAIN}cellXfs")]


def _identity(element: Any) -> Any:
    return element.tag, sorted(element.attrib.items()), [_identity(c) for c in element.iterchildren(etree.Element)]


def _self_contained(sheet: bytes, styles: Sequence[int], strings: Sequence[bytes]) -> bytes:
    """A sheet as XlsxWriter wrote it, with its text inline and the user's style numbers.

    It must not be selected either: Excel would group it with the active sheet and type into both.
    """
    done, start = BytesIO(), 0
    while start < len(sheet):  # some rows at a time, as a substitution takes many times the memory of its text
        end = sheet.find(b"<row ", start + _BYTES_AT_ONCE)
        end = end if end > 0 else len(sheet)
        rows, start = sheet[start:end], end
        rows = re.sub(rb'(<c r="\w+" s=")(\d+)', lambda cell: b"%s%d" % (cell[1], styles[int(cell[2])]), rows)
        rows = re.sub(rb't="s"><v>(\d+)</v>', lambda cell: b't="inlineStr"><is>%s</is>' % strings[int(cell[1])], rows)
        done.write(rows if done.tell() else rows.replace(b' tabSelected="1"', b"", 1))
    return done.getvalue()


def _with_code_name(sheet: bytes, old: bytes) -> bytes:
    """A workbook with macros knows each sheet by a code name, which has to stay."""
    found = re.search(rb'<(?:\w+:)?sheetPr\b[^>]*?( codeName="[^"]*")', old)
    return sheet.replace(b"<sheetPr", b"<sheetPr" + found[1], 1) if found else sheet


def _list_sheet(package: Package, name: str, part: str) -> None:
    """At the end, because names and macros refer to sheets by position."""
    sheets = package.edit(package.workbook).find(f"{MAIN}sheets")
    number = max(int(sheet.get("sheetId")) for sheet in sheets.iter(f"{MAIN}sheet")) + 1
    link = package.link(package.workbook, f"{OFFICE}/worksheet", part)
    etree.SubElement(sheets, f"{MAIN}sheet", {"name": name, "sheetId": str(number), RELATIONSHIP_ID: link})


def _copy_linked(scratch: Package, source: str, package: Package, part: str) -> None:
    """Copy a sheet's drawing, and the drawing's charts."""
    for link, target in scratch.links(source):
        copy = package.add(target, scratch.parts[target], scratch.content_type(target))
        package.link(part, link.get("Type"), copy, link.get("Id"))
        _copy_linked(scratch, target, package, copy)


def _define_names(package: Package, pages: Sequence[Page]) -> None:
    names = _child(package.edit(package.workbook), "definedNames", _WORKBOOK_ORDER)
    present = {e.get("name", "").casefold(): e for e in names if e.get("localSheetId") is None}
    for name, area in (item for page in pages for item in page.names.items()):
        element = present[name] if name in present else etree.SubElement(names, f"{MAIN}definedName", name=name)
        element.text = area.reference
