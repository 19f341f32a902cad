"""A workbook's parts, edited in place. Loading and saving with a library would drop the saved values."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from itertools import chain, count

from lxml import etree

from formula_rate._xml import SAFE, Element
from formula_rate.workbook.read.package import Package, relationships_part
from formula_rate.workbook.write.strict import in_usual_dialect

TYPES = "[Content_Types].xml"
_LARGEST_TREE = 10 * 2**20  # bytes
_ROWS = re.compile(rb"<((?:\w+:)?sheetData)>")


def add_child(parent: Element, tag: str, before: str = "", **attributes: str) -> Element:
    """At the end, but ahead of the tags in `before`: Excel holds a part to the order of its schema."""
    later = next(parent.iterchildren(*(f"{{*}}{name}" for name in before.split())), None) if before else None
    child = etree.SubElement(parent, f"{{{etree.QName(parent).namespace}}}{tag}", attributes)
    if later is not None:
        later.addprevious(child)
    return child


class PackageEditor:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.trees: dict[str, Element] = {}
        self.added: dict[str, bytes] = {}
        self.is_strict = b"purl.oclc.org" in package.read(package.workbook_part)[:2000]
        self._rows: dict[str, range] = {}  # where they lie in each sheet that is too large to parse

    def _usual(self, part: str, data: bytes) -> bytes:
        return in_usual_dialect(data) if self.is_strict and part.lower().endswith((".xml", ".rels")) else data

    def tree(self, part: str, empty: str = "") -> Element:
        """`empty` is its XML, if it is a new part."""
        if part.lower() not in self.trees:
            data = self._usual(part, self._less_a_ledger(part)) if part in self.package else empty.encode()
            self.trees[part.lower()] = etree.fromstring(data, etree.XMLParser(**SAFE))
            self.added |= {} if part in self.package else {part: b""}
        return self.trees[part.lower()]

    def _less_a_ledger(self, part: str) -> bytes:
        """Its rows would take fifteen times their size as a tree. The comments alone mark its cells."""
        size = self.package.size(part)
        if size > _LARGEST_TREE and (start := _ROWS.search(head := self._head(part))):
            closing, passed, held = b"</" + start[1], 0, b""
            for chunk in self.package.chunks(part):
                passed, held = passed + len(chunk), held[-len(closing) :] + chunk
                if closing in held:
                    self._rows[part.lower()] = rows = range(start.end(), passed - len(held) + held.index(closing))
                    return head[: rows.start] + b" " + b"".join(self._slice(part, range(rows.stop, size)))
        return self.package.read(part)

    def _head(self, part: str) -> bytes:
        return b"".join(self._slice(part, range(_LARGEST_TREE)))

    def _slice(self, part: str, span: range) -> Iterator[bytes]:
        passed = 0
        for chunk in self.package.chunks(part):
            yield chunk[max(span.start - passed, 0) : span.stop - passed]
            if (passed := passed + len(chunk)) >= span.stop:
                return

    def new_part(self, owner: str, kind: str, pattern: str, content_type: str) -> tuple[str, str]:
        """Its name, with a number for the {} of `pattern`, and the id by which `owner` links to it."""
        names = map(pattern.format, count(1))
        name = next(name for name in names if name not in self.package and name not in self.added)
        self.added[name] = b""
        links = self.tree(
            relationships_part(owner),
            '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>',
        )
        used = {link.get("Id") for link in links}
        link = next(link for link in map("rIdMark{}".format, count(1)) if link not in used)
        add_child(links, "Relationship", Id=link, Type=kind, Target=f"/{name}")
        types = self.tree(TYPES, '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>')
        if not any(each.get("PartName", "").lower() == f"/{name}".lower() for each in types):
            add_child(types, "Override", PartName=f"/{name}", ContentType=content_type)
        return name, link

    def save(self) -> bytes:
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name in dict.fromkeys([*self.package.parts, *self.added]):
                with archive.open(name, "w") as file:
                    file.writelines(self._edited(name))
        return out.getvalue()

    def _edited(self, part: str) -> Iterable[bytes]:
        if (tree := self.trees.get(part.lower())) is not None:
            data = etree.tostring(tree, xml_declaration=True, encoding="UTF-8", standalone=True)
            if (rows := self._rows.get(part.lower())) and (start := _ROWS.search(data)):
                return chain([data[: start.end()]], self._slice(part, rows), [data[start.end() :]])
            return [data]
        if part in self.added:
            return [self.added[part]]
        if not self.is_strict:
            return self.package.chunks(part)
        head = self._usual(part, self._head(part))  # the namespaces are named there
        return chain([head], self._slice(part, range(_LARGEST_TREE, self.package.size(part))))
