"""The saved values of an XML Spreadsheet 2003."""

import datetime
import io
import math

from lxml import etree

from formula_rate._xml import SAFE, Element, local_name, refuse_doctype
from formula_rate.model.expr import DAY_ZERO
from formula_rate.workbook.cells import Area, Book, Cell, CellError, Sheet, Value
from formula_rate.workbook.read.package import damaged
from formula_rate.workbook.read.worksheet import MAX_CELLS, too_many_cells

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"


def read_xml_2003(data: bytes, book: Book) -> None:
    """Its formulas are in R1C1, and are left to LibreOffice."""
    book.formulas_unread = False
    sheet, row, count = Sheet(""), 0, 0
    tags = "{*}Row", "{*}Worksheet", "{*}Date1904"
    try:
        for _, element in etree.iterparse(io.BytesIO(data.lstrip()), tag=tags, **SAFE):
            if not row:
                refuse_doctype(element, book.path)
            if (tag := local_name(element)) == "Row":
                row = _number(element, "Index", row + 1)
                _read_row(element, row, sheet, book)
                if _attribute(element, "Hidden") == "1":
                    sheet.hidden_rows.add(row)
                row += _number(element, "Span", 0)
                if count + len(sheet.cells) + len(sheet.merged) > MAX_CELLS:
                    raise too_many_cells(book)
            elif tag == "Worksheet":
                sheet.name = _attribute(element, "Name") or f"Sheet{len(book.sheets) + 1}"
                sheet.hidden = "Hidden" in (element.findtext("{*}WorksheetOptions/{*}Visible") or "")
                sheet.merged = [area._replace(sheet=sheet.name) for area in sheet.merged]
                book.sheets[sheet.name] = sheet
                sheet, row, count = Sheet(""), 0, count + len(sheet.cells)
            else:
                book.date_1904 = True
            element.clear()
    except (etree.XMLSyntaxError, ValueError, OverflowError):
        raise damaged(book.path, "its XML cannot be read") from None


def _attribute(element: Element, name: str) -> str:
    return element.get(_SS + name) or element.get(name) or ""


def _number(element: Element, name: str, default: int) -> int:
    if (number := int(_attribute(element, name) or default)) < default:
        raise ValueError(name)  # it would go back over cells that have been read
    return number


def _read_row(element: Element, row: int, sheet: Sheet, book: Book) -> None:
    column = 0
    for cell in element.iterchildren("{*}Cell"):
        column = _number(cell, "Index", column + 1)
        formula, data = _attribute(cell, "Formula"), cell.find("{*}Data")
        book.formulas_unread = book.formulas_unread or bool(formula)
        if data is not None and (value := _value(data, book.date_1904)) is not None:
            sheet.cells[row, column] = Cell(value, dated=_attribute(data, "Type") == "DateTime")
        across, down = _number(cell, "MergeAcross", 0), _number(cell, "MergeDown", 0)
        if across or down:
            sheet.merged.append(Area("", row, column, row + down, column + across))
        column += across


def _value(data: Element, date_1904: bool) -> Value:
    kind, text = _attribute(data, "Type"), "".join(map(str, data.itertext()))
    if kind != "String" and not text.strip():
        return None
    if kind == "Number":
        return number if math.isfinite(number := float(text)) else CellError("#NUM!")
    if kind == "DateTime":
        moment = datetime.datetime.fromisoformat(text.strip()).replace(tzinfo=None)
        days = (moment - datetime.datetime.combine(DAY_ZERO, datetime.time())) / datetime.timedelta(days=1)
        if days < 61:  # Excel counts a February 29 in 1900, so a time alone is dated December 31, 1899
            return days - 1
        return days - 1462 if date_1904 else days
    if kind == "Boolean":
        return text.strip() in ("1", "true")
    return CellError(text) if kind == "Error" else text
