"""The saved values of an .ods."""

import datetime
import math
import re

from formula_rate._xml import Element, local_name
from formula_rate.model.expr import DAY_ZERO
from formula_rate.workbook.cells import Book, Cell, CellError, Sheet, Value
from formula_rate.workbook.read.package import Package, damaged
from formula_rate.workbook.read.worksheet import MAX_CELLS, too_many_cells

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_TYPED = b" office:value-type="
_ERROR = re.compile(r"#(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)")
_DURATION = re.compile(r"(-?)P(?:([0-9]+)D)?T?(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?")


def read_ods(package: Package, book: Book) -> None:
    day_zero = datetime.datetime.combine(DAY_ZERO, datetime.time())
    hiding_styles: set[str | None] = set()
    sheet, row, count = Sheet(""), 0, 0
    _refuse_too_many_cells(package, book)
    try:
        for element in package.stream(
            "content.xml", "table-properties", "null-date", "table-row", "table", prune=False
        ):
            tag = local_name(element)
            if tag == "table-properties" and element.get(f"{_TABLE}display") == "false":
                hiding_styles |= {style.get(f"{_STYLE}name") for style in element.iterancestors(f"{_STYLE}style")}
            elif tag == "null-date":
                day_zero = datetime.datetime.fromisoformat(element.get(f"{_TABLE}date-value", str(DAY_ZERO)))
                book.date_1904 = day_zero.year == 1904
            elif tag == "table-row":
                rows = _repeats(element, "rows")
                for columns, cell in _cells(element, day_zero):
                    if (count := count + rows * len(columns)) > MAX_CELLS:
                        raise too_many_cells(book)
                    sheet.cells |= {(row + 1 + step, column): cell for step in range(rows) for column in columns}
                row += rows
            elif tag == "table":
                sheet.name = element.get(f"{_TABLE}name", "")
                sheet.hidden = element.get(f"{_TABLE}style-name", "") in hiding_styles
                if element.find(f"{_TABLE}table-source") is None or not sheet.name.startswith("'"):  # no copy of a link
                    book.sheets[sheet.name] = sheet
                sheet, row = Sheet(""), 0
    except (ValueError, OverflowError):
        raise damaged(book.path, "a cell cannot be read") from None


def _refuse_too_many_cells(package: Package, book: Book) -> None:
    """From the raw bytes, long before parsing would. Each filled cell names its type; a repeated one, only once."""
    if package.size("content.xml") < len(_TYPED) * MAX_CELLS:
        return
    count, end = 0, b""
    for chunk in package.chunks("content.xml"):
        if (count := count + (end + chunk).count(_TYPED)) > MAX_CELLS:
            raise too_many_cells(book)
        end = chunk[1 - len(_TYPED) :]


def _repeats(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}-repeated", "1")), 1)


def _cells(row: Element, day_zero: datetime.datetime) -> list[tuple[range, Cell]]:
    found, column = [], 1
    for element in row.iterchildren(f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
        columns = range(column, column := column + _repeats(element, "columns"))
        if (value := _value(element, day_zero)) is not None:
            found.append((columns, Cell(value, dated=element.get(f"{_OFFICE}value-type") == "date")))
    return found


def _value(cell: Element, day_zero: datetime.datetime) -> Value:
    kind, lines = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
    shown = "\n".join(map(_text, lines))
    if "error" in (kind, cell.get(_CALC_TYPE)) or (cell.get(f"{_TABLE}formula") and _ERROR.fullmatch(shown)):
        return CellError(shown if _ERROR.fullmatch(shown) else "#VALUE!")
    if kind in ("float", "percentage", "currency"):
        return number if math.isfinite(number := float(cell.get(f"{_OFFICE}value", ""))) else CellError("#NUM!")
    if kind == "date":
        moment = datetime.datetime.fromisoformat(cell.get(f"{_OFFICE}date-value", "")).replace(tzinfo=None)
        return (moment - day_zero) / datetime.timedelta(days=1)
    if kind == "time" and (match := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        days = sum(float(part or 0) / size for part, size in zip(match.groups()[1:], (1, 24, 1440, 86400), strict=True))
        return -days if match[1] else days
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    return cell.get(f"{_OFFICE}string-value", shown if lines else None)


def _text(element: Element) -> str:
    pieces = [element.text or ""]
    for child in element.iterchildren("{*}*"):
        spaces = " " * min(int(child.get(f"{_TEXT}c", "1")), 1000)
        marks = {"s": spaces, "tab": "\t", "line-break": "\n"}
        pieces += [marks.get(local_name(child)) or _text(child), child.tail or ""]
    return "".join(pieces)
