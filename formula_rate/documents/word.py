"""A letter's XHTML as a Word file.

The templates may use h1, h2, h3, p, b, mark, br, ol, ul and table. A p of class with-next shares a page with what
follows, and one of class small is in small type. A table has two columns, unless its class is figures, or it is a
waterfall of templates/bars.html. One of class addressed has no rules.
"""

import datetime
import hashlib
import io
import re
import string
import zipfile
from collections.abc import Sequence

import docx
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_COLOR_INDEX
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Emu, Inches, Length, Pt, RGBColor
from docx.table import Table
from docx.text.paragraph import Paragraph
from lxml import etree

from formula_rate.documents.png import strip

Element = etree._Element
# An h3 is an item. Word numbers those itself, so that striking one renumbers the rest.
_STYLES = {"h1": "Heading 1", "h2": "Heading 2", "h3": "List Number", "p": "Normal"}
_FONT = "Times New Roman"
_INDENT, _COLUMNS = Inches(0.25), (Inches(1.6), Inches(4.65))
_FIGURE, _BAR = Inches(1.15), Inches(1.6)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def word_file(xhtml: str) -> bytes:
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True)
    root = etree.fromstring(_NOT_XML.sub(" ", xhtml).encode(), parser)
    document = _blank(root.get("title", ""))
    for element in root.iter("h1", "h2", "h3", "p", "ol", "ul", "table"):
        if element.tag == "table" and element.get("class") == "waterfall":
            _add_waterfall(document, element)
        elif element.tag == "table" and element.get("class") == "addressed":
            _add_addresses(document, element)
        elif element.tag == "table":
            _add_table(document, element)
        elif element.tag == "ul":
            for part in element:
                _fill(document.add_paragraph(style="List Bullet"), part)
        elif element.tag == "ol":
            for letter, part in zip(string.ascii_lowercase, element, strict=False):
                paragraph = document.add_paragraph(f"({letter})\t")
                layout = paragraph.paragraph_format
                layout.left_indent, layout.first_line_indent = Inches(0.6), Inches(-0.35)
                _fill(paragraph, part)
        else:
            paragraph = document.add_paragraph(style=_STYLES[str(element.tag)])
            if element.tag == "p" and next(element.iterancestors("section"), None) is not None:
                paragraph.paragraph_format.left_indent = _INDENT
            if element.get("class") == "with-next":
                paragraph.paragraph_format.keep_with_next = True
            _fill(paragraph, element)
            if element.get("class") == "small":
                _resize(paragraph, 9)
    document.core_properties.identifier = _fingerprint(document)
    out = io.BytesIO()
    document.save(out)
    return out.getvalue()


def is_unedited(data: bytes) -> bool:
    """Whether a Word file is still as `word_file` wrote it."""
    try:
        document = docx.Document(io.BytesIO(data))
    except (zipfile.BadZipFile, KeyError, ValueError, etree.XMLSyntaxError):
        return False
    return bool(document.core_properties.identifier == _fingerprint(document))


def _fingerprint(document: Document) -> str:
    return hashlib.sha256(etree.tostring(document.element, method="c14n")).hexdigest()


def _blank(title: str) -> Document:
    document = docx.Document()
    about = document.core_properties
    about.title, about.author, about.comments, about.last_modified_by = title, "", "", ""
    about.created = about.modified = datetime.datetime.now(datetime.UTC)
    for name, size, before in (("Normal", 11, 6), ("Heading 1", 14, 0), ("Heading 2", 12, 14), ("List Number", 11, 14)):
        style = document.styles[name]
        # The stock headings take their font from the theme, which would win over a named one.
        for theme_font in style.element.xpath(".//w:rFonts | .//w:contextualSpacing"):
            theme_font.getparent().remove(theme_font)
        style.font.name, style.font.size, style.font.color.rgb = _FONT, Pt(size), RGBColor(0, 0, 0)
        style.font.bold = style.paragraph_format.keep_with_next = name != "Normal"
        layout = style.paragraph_format
        layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(4), 1
    section = document.sections[0]
    section.left_margin = section.right_margin = Inches(1)
    footer = section.footer.paragraphs[0]
    footer.add_run(f"{title}, page ")
    footer._p.append(OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"}))
    return document


def _add_table(document: Document, element: Element) -> None:
    rows = list(element.iter("tr"))
    figures = len(rows[0]) - 1 if element.get("class") == "figures" else 0
    widths = (Emu(sum(_COLUMNS) - figures * _FIGURE), *[_FIGURE] * figures) if figures else _COLUMNS
    table = document.add_table(0, len(widths), "Table Grid")
    _set_widths(table, widths)
    table._tbl.tblPr.insert_element_before(
        OxmlElement("w:tblInd", {qn("w:w"): str(_INDENT.twips + 108), qn("w:type"): "dxa"}), "w:tblLayout", "w:tblLook"
    )
    for row in rows:
        _add_row(table, list(row), 10, right_from=1 if figures else None, is_last=row is rows[-1])


def _add_addresses(document: Document, element: Element) -> None:
    table = document.add_table(0, 2)
    _set_widths(table, (Inches(0.8), Inches(5.7)))
    for row in element.iter("tr"):
        _add_row(table, list(row), 11, right_from=None, is_last=False)


def _add_waterfall(document: Document, element: Element) -> None:
    headings, *rows = element.iter("tr")
    figures = len(headings) - 1
    table = document.add_table(0, 2 + figures)
    _set_widths(table, (Emu(Inches(6.5) - _BAR - figures * _FIGURE), _BAR, *[_FIGURE] * figures))
    _add_row(table, [headings[0], etree.Element("th"), *list(headings)[1:]], 9, right_from=2, is_last=False)
    for row in rows:
        _add_row(table, list(row), 9, right_from=2, is_last=row is rows[-1])
    for cell in (*table.rows[0].cells, *table.rows[-1].cells):
        for run in cell.paragraphs[0].runs:
            run.bold = True


def _set_widths(table: Table, widths: Sequence[Length]) -> None:
    table.autofit = False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = width


def _add_row(table: Table, sources: Sequence[Element], points: int, right_from: int | None, is_last: bool) -> None:
    row = table.add_row()  # type: ignore[no-untyped-call]
    for index, (cell, source) in enumerate(zip(row.cells, sources, strict=True)):
        paragraph = cell.paragraphs[0]
        layout = paragraph.paragraph_format
        layout.space_before = layout.space_after = Pt(1)
        layout.keep_with_next = not is_last
        if right_from is not None and index >= right_from:
            layout.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        if rects := source.findall("svg/rect"):
            bars = [(float(r.get("x", 0)), float(r.get("width", 0)), r.get("fill", "")) for r in rects]
            paragraph.add_run().add_picture(io.BytesIO(strip(bars)), Emu(_BAR - Inches(0.16)), Pt(points - 1))
        else:
            _fill(paragraph, source)
        _resize(paragraph, points)


def _resize(paragraph: Paragraph, points: int) -> None:
    for run in paragraph.runs:
        run.font.size = Pt(points)


def _fill(paragraph: Paragraph, element: Element) -> None:
    """Runs of text, with white space folded as a browser folds it."""
    pieces = [("", element.text)]
    for child in element:
        pieces += [(str(child.tag), child.text), ("", child.tail)]
    after_space = True
    for tag, raw in pieces:
        if tag == "br":
            paragraph.add_run().add_break()
            after_space = True
        elif raw:
            folded = " ".join(f"|{raw}|".split())[1:-1]
            run = paragraph.add_run(folded.lstrip() if after_space else folded)
            run.bold = tag == "b" or None
            run.font.highlight_color = WD_COLOR_INDEX.YELLOW if tag == "mark" else None
            after_space = folded.endswith(" ")
