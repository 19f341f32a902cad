"""Formats other than .xlsx: values from the file itself, and formulas through LibreOffice where it is installed."""

import io
import zipfile
from collections.abc import Callable
from dataclasses import replace

from lxml import etree

from formula_rate._xml import Element
from formula_rate.workbook.cells import Book, CellError, Sheet, Value, parse_a1
from formula_rate.workbook.read.libreoffice import convert
from formula_rate.workbook.read.package import MAX_TREE_BYTES, Package, damaged
from formula_rate.workbook.read.saved.ods import read_ods
from formula_rate.workbook.read.saved.web_page import read_web_page
from formula_rate.workbook.read.saved.xlsb import read_xlsb
from formula_rate.workbook.read.saved.xml_2003 import read_xml_2003
from formula_rate.workbook.read.xlsx import read_xlsx

Values = dict[tuple[int, int], Value]


def read_other_format(data: bytes, extension: str, book: Book, vet: Callable[[Book], None] | None) -> Book:
    saved = replace(book, sheets={}, formulas_unread=True)
    if extension in ("html", "mhtml"):
        read_web_page(data, saved, is_archive=extension == "mhtml")
    elif extension == "xml":
        read_xml_2003(data, saved)
    elif extension == "xls":
        from formula_rate.workbook.read.saved.xls import read_xls

        read_xls(data, saved)
    else:
        (read_ods if extension == "ods" else read_xlsb)(Package(data, book.path), saved)
    if not saved.sheets:
        raise damaged(book.path, "it has no worksheets")
    if vet:
        vet(saved)
    if not saved.formulas_unread or (converted := convert(data, extension)) is None:
        for sheet in saved.sheets.values():
            sheet.cells = {position: cell for position, cell in sheet.cells.items() if cell.value != ""}
        return saved
    # Only the values are kept, to make room for the second reading.
    filed = {name: _values(saved.sheets.pop(name)) for name in list(saved.sheets)}
    read_xlsx(package := Package(converted, book.path), book)
    # LibreOffice may shorten or change a tab's name, and makes a tab of a chart.
    renamed = iter([values for name, values in filed.items() if name not in book.sheets])
    restored = {}
    for name, sheet in book.sheets.items():
        if sheet.cells and (values := _restore(sheet, filed[name] if name in filed else next(renamed, {}))):
            restored[sheet.part.lower()] = values
    book.package = _rewritten(package, restored) if restored else converted
    return book


def _values(sheet: Sheet) -> Values:
    return {position: cell.value for position, cell in sheet.cells.items()}


def _restore(sheet: Sheet, saved: Values) -> Values:
    """Puts the saved value back beside each formula, and gives those that LibreOffice had changed."""
    changed: Values = {}
    for position, cell in sheet.cells.items():
        if cell.formula:
            value = saved.get(position)
            if isinstance(cell.value, bool) and value in (0.0, 1.0):  # it saves a truth value as a number
                value = bool(value)
            elif isinstance(cell.value, str) and value == 0.0:  # and in an .xls, it may save 0 for a text
                value = cell.value
            if _stored(value) != _stored(cell.value):
                changed[position] = value
            cell.value = value
    return changed


def _stored(value: Value) -> tuple[str, str]:
    """The type and text of a value in an .xlsx, to LibreOffice's 15 digits."""
    if isinstance(value, bool):
        return "b", str(int(value))
    if isinstance(value, str | CellError):
        return "str" if isinstance(value, str) else "e", "".join(filter(str.isprintable, str(value)))
    return "n", "" if value is None else f"{value:.15g}"


def _rewritten(package: Package, restored: dict[str, Values]) -> bytes:
    """So that the marked copy too shows what was filed."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED) as archive:
        for part in package.parts:
            values = restored.get(part.lower()) if package.size(part) <= MAX_TREE_BYTES else None
            with archive.open(part, "w") as file:
                file.writelines([_with_values(package.tree(part), values)] if values else package.chunks(part))
    return copy.getvalue()


def _with_values(root: Element, values: Values) -> bytes:
    for cell in root.iter("{*}c"):
        position, holder = parse_a1(cell.get("r", "")), cell.find("{*}v")
        if position and position in values and holder is not None:
            kind, holder.text = _stored(values[position])
            cell.set("t", kind)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)
