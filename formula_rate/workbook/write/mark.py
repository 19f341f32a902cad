"""A copy of a filer's workbook with some cells coloured and commented.

The XML is edited in place, because loading and saving with a library would drop the saved values.
"""

import copy
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain

from lxml import etree

from formula_rate._errors import InputError
from formula_rate._xml import SAFE, Element, local_name
from formula_rate.workbook.cells import Book, CellRef, column_letters, parse_a1
from formula_rate.workbook.read.package import Package, relationships_part

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": _MAIN.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": _LINKS.encode(),
    b"http://purl.oclc.org/ooxml/drawingml/main": b"http://schemas.openxmlformats.org/drawingml/2006/main",
    b' conformance="strict"': b"",
}
_TYPES = "[Content_Types].xml"
_AFTER_LEGACY_DRAWING = "legacyDrawingHF drawingHF picture oleObjects controls webPublishItems tableParts extLst"
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_VML = (
    '<xml xmlns:v="urn:schemas-microsoft-com:vml" '
    'xmlns:o="urn:schemas-microsoft-com:office:office" xmlns:x="urn:schemas-microsoft-com:office:excel">{}</xml>'
)
_VML_START = """<o:shapelayout v:ext="edit"><o:idmap v:ext="edit" data="{block}"/></o:shapelayout>
<v:shapetype id="_x0000_t202" coordsize="21600,21600" o:spt="202" path="m,l,21600r21600,l21600,xe">
<v:stroke joinstyle="miter"/><v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype>"""
_VML_NOTE = """<v:shape id="_x0000_s{id}" type="#_x0000_t202" fillcolor="#ffffe1" o:insetmode="auto"
 style="position:absolute;width:320pt;height:150pt;visibility:hidden"><v:fill color2="#ffffe1"/><v:textbox/>
<x:ClientData ObjectType="Note"><x:MoveWithCells/><x:SizeWithCells/>
<x:Anchor>{left}, 15, {row}, 2, {right}, 15, {bottom}, 2</x:Anchor><x:AutoFill>False</x:AutoFill>
<x:Row>{row}</x:Row><x:Column>{column}</x:Column></x:ClientData></v:shape>"""


_LARGEST_TREE = 10 * 2**20  # bytes
_ROWS = re.compile(rb"<((?:\w+:)?sheetData)>")


@dataclass(frozen=True)
class Mark:
    colour: str  # RRGGBB
    text: str


def marked_copy(book: Book, marks: Mapping[CellRef, Mark]) -> tuple[bytes, str]:
    """The copy, and the file extension that suits it."""
    editor = _Editor(Package(book.package, book.path))
    for index, (name, sheet) in enumerate(book.sheets.items()):
        if own := {ref: mark for ref, mark in marks.items() if ref.sheet == name}:
            editor.colour(sheet.part, own)
            editor.comment(sheet.part, own, 900 + index)
    has_macros = _TYPES in editor.package and b"macroEnabled.main" in editor.package.read(_TYPES)
    return editor.save(), ".xlsm" if has_macros else ".xlsx"


def _child(parent: Element, tag: str, **attributes: str) -> Element:
    return etree.SubElement(parent, f"{{{etree.QName(parent).namespace}}}{tag}", attributes)


class _Editor:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.trees: dict[str, Element] = {}
        self.added: dict[str, bytes] = {}
        self.is_strict = b"purl.oclc.org" in package.read(package.workbook_part)[:2000]
        self._rows: dict[str, range] = {}  # where they lie in each sheet that is too large to parse
        self._styles: dict[tuple[str, str], str] = {}

    def _usual(self, part: str, data: bytes) -> bytes:
        # Strict OOXML has no comment boxes, so the copy is in the usual dialect.
        for strict, usual in _STRICT.items() if self.is_strict and part.endswith((".xml", ".rels")) else ():
            data = data.replace(strict, usual)
        return data

    def tree(self, part: str, empty: str = "") -> Element:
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

    def colour(self, part: str, marks: Mapping[CellRef, Mark]) -> None:
        colours = {ref.a1: mark.colour for ref, mark in marks.items()}
        number = 0
        for row in self.tree(part).iterfind("{*}sheetData/{*}row"):
            number, column = int(row.get("r") or number + 1), 0
            for cell in row.iterchildren("{*}c"):
                column = (parse_a1(cell.get("r", "")) or (0, column + 1))[1]
                if colour := colours.get(f"{column_letters(column)}{number}"):
                    cell.set("s", self._style(cell.get("s", "0"), colour))

    def _style(self, old: str, colour: str) -> str:
        """A style like `old`, but filled. Where the styles are broken, the comment alone marks the cell."""
        if (old, colour) not in self._styles:
            try:
                root = self.tree(self.package.related(self.package.workbook_part, "styles")[0])
                fills, styles = root.findall("{*}fills")[0], root.findall("{*}cellXfs")[0]
                style = copy.deepcopy(styles[int(old)])
            except (IndexError, ValueError, etree.XMLSyntaxError, InputError):
                return old
            _child(_child(_child(fills, "fill"), "patternFill", patternType="solid"), "fgColor", rgb=f"FF{colour}")
            style.attrib.update({"fillId": str(len(fills) - 1), "applyFill": "1"})
            styles.append(style)
            for listing in (fills, styles):
                listing.set("count", str(len(listing)))
            self._styles[old, colour] = str(len(styles) - 1)
        return self._styles[old, colour]

    def comment(self, part: str, marks: Mapping[CellRef, Mark], block: int) -> None:
        name = next(iter(self.package.related(part, "comments")), "") or f"xl/comments{block}.xml"
        if name not in self.package:
            self._link(
                part, "comments", name, "application/vnd.openxmlformats-officedocument.spreadsheetml.comments+xml"
            )
        root = self.tree(name, f'<comments xmlns="{_MAIN}"><authors/><commentList/></comments>')
        authors, comments = root.findall("{*}authors")[0], root.findall("{*}commentList")[0]
        _child(authors, "author").text = "formula-rate"
        existing = {comment.get("ref"): comment for comment in comments}
        for ref, mark in marks.items():
            comment = existing.get(ref.a1)
            if comment is None:
                comment = _child(comments, "comment", ref=ref.a1, authorId=str(len(authors) - 1))
            text = next(comment.iterchildren("{*}text"), None)
            run = _child(_child(_child(comment, "text") if text is None else text, "r"), "t")
            run.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")
            run.text = ("\n\n" if ref.a1 in existing else "") + _UNWRITABLE.sub(" ", mark.text)[:4000]
        self._draw_boxes(part, [ref for ref in marks if ref.a1 not in existing], block)

    def _draw_boxes(self, part: str, refs: list[CellRef], block: int) -> None:
        notes = "".join(
            _VML_NOTE.format(
                id=block * 1024 + n,
                row=r.row - 1,
                column=r.column - 1,
                left=r.column,
                right=r.column + 4,
                bottom=r.row + 9,
            )
            for n, r in enumerate(refs, 1)
        )
        sheet = self.tree(part)
        link = next((element.get(f"{{{_LINKS}}}id", "") for element in sheet.iterchildren("{*}legacyDrawing")), "")
        name = self.package.relationships(part).get(link, ("", ""))[1]
        if name in self.package:
            # Excel's own VML is often not well-formed, so it is extended as text.
            start, end, rest = self.package.read(name).rpartition(b"</xml>")
            self.added[name] = start + self._declared(notes) + end + rest
            return
        name = f"xl/drawings/vmlDrawing{block}.vml"
        self.added[name] = _VML.format(_VML_START.format(block=block) + notes).encode()
        link = self._link(part, "vmlDrawing", name, "application/vnd.openxmlformats-officedocument.vmlDrawing")
        later = (i for i, element in enumerate(sheet) if local_name(element) in _AFTER_LEGACY_DRAWING.split())
        sheet.insert(
            next(later, len(sheet)),
            etree.Element(f"{{{_MAIN}}}legacyDrawing", {f"{{{_LINKS}}}id": link}, {"r": _LINKS}),
        )

    @staticmethod
    def _declared(notes: str) -> bytes:
        """The shapes, each declaring its own namespaces, as the file that takes them may use other prefixes."""
        return b"".join(etree.tostring(shape) for shape in etree.fromstring(_VML.format(notes)))

    def _link(self, part: str, kind: str, target: str, content_type: str) -> str:
        links = self.tree(
            relationships_part(part),
            '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>',
        )
        _child(links, "Relationship", Id=(link := f"rIdMark{len(links)}"), Type=f"{_LINKS}/{kind}", Target=f"/{target}")
        types = self.tree(_TYPES, '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>')
        _child(types, "Override", PartName=f"/{target}", ContentType=content_type)
        return link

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
