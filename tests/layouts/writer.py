"""Saving a laid-out workbook with XlsxWriter, which can keep a value beside each formula."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from functools import cache
from pathlib import Path

import xlsxwriter
from openpyxl.utils import absolute_coordinate

from .engine import Formula, Value
from .expression import Ref
from .notation import sheet_prefix
from .sample import Cell


def write_workbook(
    path: str | Path,
    tabs: Iterable[str],
    grid: Mapping[Ref, Cell],
    names: Mapping[tuple[str | None, str], Ref],
    shown: Mapping[Ref, Value] | None,
    formulas: bool,
) -> None:
    with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2013, 6, 14)})  # so that one seed always gives the same bytes
        sheets = {tab: book.add_worksheet(tab) for tab in tabs}

        @cache
        def look(number_format: str, shaded: bool, bold: bool) -> xlsxwriter.format.Format:
            fill = {"bg_color": "#FFFFCC"} if shaded else {}
            return book.add_format({"num_format": number_format, "bold": bold, **fill})

        widths: dict[tuple[str, int], int] = {}
        for ref, cell in grid.items():
            sheet, at, content = sheets[ref.sheet], (ref.row - 1, ref.column - 1), cell.content
            style = look(cell.number_format, cell.shaded, cell.bold)
            if isinstance(content, Formula) and formulas:
                # An empty value is left empty; XlsxWriter's default would be a saved 0.
                sheet.write_formula(*at, content, style, shown[ref] if shown else "")
            elif isinstance(value := shown[ref] if shown else content, str):
                sheet.write_string(*at, value, style)
            else:
                sheet.write_number(*at, value, style)
            column = (ref.sheet, ref.column - 1)
            widths[column] = max(widths.get(column, 0), _width(cell))
        for (tab, column), width in widths.items():
            sheets[tab].set_column(column, column, width)
        for (scope, name), ref in names.items():
            target = f"={sheet_prefix(ref.sheet)}{absolute_coordinate(ref.a1)}"
            book.define_name(sheet_prefix(scope) + name if scope else name, target)


def _width(cell: Cell) -> int:
    if cell.number_format != "General":
        return 16
    # Titles and headings are bold, and may run over the cells beside them.
    is_label = type(cell.content) is str and not cell.bold and not cell.content.startswith("Illustrative")
    return min(len(cell.content) + 2, 60) if is_label else 8
