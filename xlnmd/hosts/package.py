"""An .xlsx file as its parts. A part that is not changed keeps its bytes."""

import posixpath
from collections.abc import Iterator
from io import BytesIO
from itertools import count
from typing import Any
from urllib.parse import unquote
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from lxml import etree

from xlnmd.errors import refusal

LARGEST = 2 * 10**9  # bytes, unpacked

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
RELATIONSHIP_ID = f"{{{OFFICE}}}id"
_RELATIONSHIPS = "http://schemas.openxmlformats.org/package/2006/relationships"
_TYPES_PART, _TYPES = "[Content_Types].xml", "{http://schemas.openxmlformats.org/package/2006/content-types}"


def parse(data: bytes) -> Any:
    return etree.fromstring(data, etree.XMLParser(resolve_entities=False, huge_tree=True))


def check_xml(data: bytes) -> None:
    """Raises what `parse` would, without the memory that a tree takes."""

    class Nowhere:
        def close(self) -> None: ...

    etree.fromstring(data, etree.XMLParser(resolve_entities=False, huge_tree=True, target=Nowhere()))


class Package:
    def __init__(self, data: bytes) -> None:
        with ZipFile(BytesIO(data)) as archive:
            if (size := sum(part.file_size for part in archive.infolist())) > LARGEST:
                raise refusal(
                    f"The workbook unpacks to {size / 1e6:.0f} MB, and the limit is {LARGEST / 1e6:.0f} MB. "
                    "Move the sheets that xlnmd does not read to another file."
                )
            self.parts = {name: archive.read(name) for name in archive.namelist() if not name.endswith("/")}
        self._edited: dict[str, Any] = {}

    def tree(self, part: str) -> Any:
        """A part's XML, to be read."""
        return self._edited[part] if part in self._edited else parse(self.parts[part])

    def edit(self, part: str) -> Any:
        """A part's XML, to be changed."""
        return self._edited.setdefault(part, self.tree(part))

    @property
    def workbook(self) -> str:
        return self.related("", "officeDocument")[0]

    def sheets(self) -> dict[str, str]:
        """Each sheet's part, by the sheet's name."""
        targets = {link.get("Id"): part for link, part in self.links(self.workbook)}
        listed = self.tree(self.workbook).iterfind(f"{MAIN}sheets/{MAIN}sheet")
        return {sheet.get("name"): targets.get(sheet.get(RELATIONSHIP_ID), "") for sheet in listed}

    def links(self, part: str) -> Iterator[tuple[Any, str]]:
        """A part's relationships inside the package, each with the part that it points to."""
        for link in self.tree(links_part(part)) if links_part(part) in self.parts else ():
            if link.get("Target") and link.get("TargetMode") != "External":
                path = posixpath.normpath(posixpath.join("/", posixpath.dirname(part), link.get("Target")))[1:]
                yield link, path if path in self.parts else unquote(path)

    def related(self, part: str, kind: str) -> list[str]:
        return [target for link, target in self.links(part) if link.get("Type").endswith(f"/{kind}")]

    def reachable(self) -> set[str]:
        found: set[str] = set()
        queue = [""]
        while queue:
            new = {target for _, target in self.links(queue.pop())} - found
            found |= new
            queue += new
        return found

    def link(self, part: str, kind: str, target: str, identifier: str | None = None) -> str:
        """Add a relationship, and return its id."""
        self.parts.setdefault(links_part(part), f'<Relationships xmlns="{_RELATIONSHIPS}"/>'.encode())
        links = self.edit(links_part(part))
        taken = {link.get("Id") for link in links}
        identifier = identifier or next(f"rId{n}" for n in count(1) if f"rId{n}" not in taken)
        relative = posixpath.relpath(f"/{target}", f"/{posixpath.dirname(part)}")
        etree.SubElement(links, f"{{{_RELATIONSHIPS}}}Relationship", Id=identifier, Type=kind, Target=relative)
        return identifier

    def unlink(self, part: str, target: str | None = None) -> None:
        """Remove a part's relationship to another, or all of its relationships."""
        if target is None:
            self._drop(links_part(part))
            return
        links = self.edit(links_part(part))
        for link in [link for link, found in self.links(part) if found == target]:
            links.remove(link)

    def content_type(self, part: str) -> str:
        return next(e.get("ContentType") for e in self.tree(_TYPES_PART) if e.get("PartName") == f"/{part}")

    def add(self, like: str, data: bytes, content_type: str) -> str:
        """Add a part under the first free name that differs from `like` only in its number."""
        stem, taken = like.removesuffix(".xml").rstrip("0123456789"), {name.casefold() for name in self.parts}
        part = next(f"{stem}{n}.xml" for n in count(1) if f"{stem}{n}.xml".casefold() not in taken)
        self.remove(part)  # any entry that its name has left behind
        self.parts[part] = data
        etree.SubElement(self.edit(_TYPES_PART), f"{_TYPES}Override", PartName=f"/{part}", ContentType=content_type)
        return part

    def remove(self, part: str) -> None:
        self._drop(part)
        self._drop(links_part(part))
        types = self.edit(_TYPES_PART)
        for entry in [entry for entry in types if entry.get("PartName") in (f"/{part}", f"/{links_part(part)}")]:
            types.remove(entry)

    def _drop(self, part: str) -> None:
        self.parts.pop(part, None)
        self._edited.pop(part, None)

    def to_bytes(self) -> bytes:
        stream = BytesIO()
        with ZipFile(stream, "w") as archive:
            for part, data in self.parts.items():
                if part in self._edited:
                    data = etree.tostring(self._edited[part], xml_declaration=True, encoding="UTF-8", standalone=True)
                archive.writestr(ZipInfo(part), data, ZIP_DEFLATED)
        return stream.getvalue()


def links_part(part: str) -> str:
    return posixpath.join(posixpath.dirname(part), "_rels", posixpath.basename(part) + ".rels")
