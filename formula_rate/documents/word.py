"""A letter's XHTML as a Word file.

The templates may use h1, h2, h3, p, b, mark, br, ol, ul and table. A p of class with-next shares a page with what
follows. A table has two columns, unless its class is figures.
"""

import datetime
import hashlib
import io
import re
import string
import zipfile

import docx
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_COLOR_INDEX
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Emu, Inches, Pt, RGBColor
from docx.text.paragraph import Paragraph
from lxml import etree

Element = etree._Element
# An h3 is an item. Word numbers those itself, so that striking one renumbers the rest.
_STYLES = {"h1": "Heading 1", "h2": "Heading 2", "h3": "List Number", "p": "Normal"}
_FONT = "Times New Roman"
_INDENT, _COLUMNS = Inches(0.25), (Inches(1.6), Inches(4.65))
_FIGURE = Inches(1.15)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def word_file(xhtml: str) -> bytes:
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True)
    root = etree.fromstring(_NOT_XML.sub(" ", xhtml).encode(), parser)
    document = _blank(root.get("title", ""))
    for element in root.iter("h1", "h2", "h3", "p", "ol", "ul", "table"):
        if element.tag == "table":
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
    figures = len(element[0]) - 1 if element.get("class") == "figures" else 0
    widths = (Emu(sum(_COLUMNS) - figures * _FIGURE), *[_FIGURE] * figures) if figures else _COLUMNS
    table = document.add_table(0, len(widths), "Table Grid")
    table.autofit = False
    table._tbl.tblPr.insert_element_before(
        OxmlElement("w:tblInd", {qn("w:w"): str(_INDENT.twips + 108), qn("w:type"): "dxa"}), "w:tblLayout", "w:tblLook"
    )
    for column, width in zip(table.columns, widths, strict=True):
        column.width = width
    for row in element:
        for cell, source in zip(table.add_row().cells, row, strict=True):
            paragraph = cell.paragraphs[0]
            layout = paragraph.paragraph_format
            layout.space_before = layout.space_after = Pt(1)
            layout.keep_with_next = row is not element[-1]
            if figures and source is not row[0]:
                layout.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            _fill(paragraph, source)
            for run in paragraph.runs:
                run.font.size = Pt(10)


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
