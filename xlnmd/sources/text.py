"""From the bytes of a CSV file to rows of text, in any usual encoding and with any usual separator."""

import codecs
import csv
import re
from collections.abc import Callable, Iterator, Sequence
from io import StringIO
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from xlnmd.errors import InputError, Problem, refusal

LARGEST = 200 * 10**6  # bytes
_MARKS = {  # UTF-32 comes first, as its mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = {"cp1252": "Windows-1252", "cp850": "DOS 850", "mac_roman": "Mac Roman"}
_NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF", b"\x1f\x8b")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")  # no workbook may hold these
_LONGEST_CELL = 32_767
_HEAD = 20  # rows; titles may stand above the header

Rows = list[list[str]]


class File(NamedTuple):
    name: str
    data: bytes


def load(path: Path) -> File:
    try:
        with path.open("rb") as stream:
            return File(path.name, stream.read(LARGEST + 1))
    except OSError as error:
        raise refusal(f"{path} cannot be read ({error.strerror}). Check the path.") from None


def fault(file: str, message: str) -> InputError:
    return InputError([Problem(file, None, message)])


def decoded(file: File, notes: list[str]) -> str:
    if len(file.data) > LARGEST:
        raise fault(file.name, f"the file is larger than the limit of {LARGEST / 1e6:.0f} MB. Split it.")
    if file.data.startswith(_NOT_TEXT):
        raise fault(file.name, "this is a workbook, an archive or a PDF. Unpack it, or save its table as CSV.")
    encoding, start = next((e for mark, e in _MARKS.items() if file.data.startswith(mark)), None), file.data[:200]
    if not encoding and 3 * start.count(0) > len(start):
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = file.data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding or re.search("[äöüßé€]", file.data.decode("utf-8", "ignore")):
            raise fault(file.name, "the file is cut off, or mixes encodings. Save it again as CSV UTF-8.") from None
        readings = {page: file.data.decode(page, "replace") for page in _CODE_PAGES}
        page = max(readings, key=lambda page: len(re.findall("[äöüßé€]|[ÄÖÜ](?=[a-z]{2})(?<![a-z].)", readings[page])))
        text = readings[page]
        notes.append(f"{file.name} names no encoding, and is read as {_CODE_PAGES[page]}. Check its umlauts.")
    return _CONTROL.sub(" ", text)


def split(name: str, text: str, is_header: Callable[[Sequence[str]], bool]) -> tuple[Rows, int] | None:
    """The rows and the header's index, by the separator that gives a header; None if none does."""
    for separator in "\t;|,":
        try:
            head = list(islice(_reader(text, separator, strict=False), _HEAD))
        except csv.Error:
            continue
        for index, row in enumerate(head):
            if is_header([cell.strip() for cell in row]):
                return _rows(name, text, separator), index
    return None


def _reader(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    return csv.reader(StringIO(text, newline=None), delimiter=separator, skipinitialspace=True, strict=strict)


def _rows(name: str, text: str, separator: str) -> Rows:
    rows: Rows = []
    try:
        for row in _reader(text, separator, strict=True):
            if any(len(cell) > _LONGEST_CELL for cell in row):
                raise csv.Error("a cell is too long for a workbook")
            rows.append([cell.strip() for cell in row])
    except csv.Error as error:
        raise fault(name, f"row {len(rows) + 1} cannot be read ({error}). Check its quotation marks.") from None
    return rows
