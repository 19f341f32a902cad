"""Forms as a workbook to fill in, one tab each."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from formula_rate._errors import InputError
from formula_rate._files import csv_text
from formula_rate.nmpc.prepare.forms import Blank, FormRow, FormTable, InputForm, csv_rows
from formula_rate.workbook.write.styles import Writer, row_height

_SPARE_ROWS = 8
_WIDTHS = {
    "line": 25,
    "description": 58,
    "sign": 11,
    "unit": 19,
    "source": 56,
    "why blank": 70,
    "reason for exclusion": 40,
    "correction": 58,
}
_FIGURE_WIDTH, _NAME_WIDTH = 18, 42


def form_file(forms: list[InputForm], path: Path, add_tabs: Callable[[Writer], None] | None = None) -> bytes:
    """The forms in the format that the file's name asks for. A workbook may get more tabs after them."""
    if path.suffix.lower() == ".csv":
        text = csv_text(csv_rows(forms))
        return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark only beyond ASCII
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: give the file a name that ends in .xlsx or .csv.")
    writer = Writer(forms[0].title)
    for form in forms:
        _write_form(writer, form)
    if add_tabs:
        add_tabs(writer)
    return writer.finish()


def _widths(form: InputForm) -> list[float]:
    """A column that holds figures in any table is as wide as a figure, whatever text it holds in another."""
    figures: dict[int, float] = {}
    texts: dict[int, float] = {0: _NAME_WIDTH if len(form.tables) > 1 else 0}
    for table in form.tables:
        for column, heading in enumerate(table.headings):
            if _is_figure(heading, column):
                figures[column] = _FIGURE_WIDTH if len(table.headings) < 13 else 12
            else:
                texts[column] = max(texts.get(column, 0), _WIDTHS.get(heading.lower(), _NAME_WIDTH))
    return [width for _, width in sorted((texts | figures).items())]


def _is_figure(heading: str, column: int) -> bool:
    return column > 0 and heading.lower() not in _WIDTHS


def _labels_first(table: FormTable) -> FormTable:
    """Above a list, the figures line up with the list's. Merged cells would do that too, but refuse a paste."""
    if table.headings[0] != "line":
        return table
    return replace(table, headings=[*table.headings[1:], "line"], rows=[[*row[1:], row[0]] for row in table.rows])


def _write_form(writer: Writer, form: InputForm) -> None:
    if len(form.tables) > 1:
        form = replace(form, tables=[_labels_first(table) for table in form.tables])
    widths, style = _widths(form), writer.style
    sheet = writer.sheet(form.name, widths, len(form.notes) + 3 if form.name == "Inputs" else 0)
    sheet.write_string(0, 0, form.title, style("title"))
    for index, note in enumerate(form.notes, 1):
        last = min(len(widths), 5) - 1
        sheet.merge_range(index, 0, index, last, "", style("wrap"))
        sheet.write_string(index, 0, note, style("wrap"))
        sheet.set_row(index, row_height((note, sum(widths[: last + 1]))))
    index = len(form.notes) + 2
    for table in form.tables:
        index = _write_table(writer, sheet, table, index, widths) + 1


def _write_table(writer: Writer, sheet: Any, table: FormTable, index: int, widths: list[float]) -> int:
    if table.title:
        sheet.write_string(index, 0, f"# {table.title}", writer.style("bold"))
        index += 1
    for column, heading in enumerate(table.headings):
        look = "right" if _is_figure(heading, column) else "indent" if column else ""
        sheet.write_string(index, column, heading, writer.style("header", look))
    sheet.set_row(index, row_height(*zip(table.headings, (width - 3 for width in widths), strict=False)))
    rows = [*table.rows, *[table.spare] * (_SPARE_ROWS if table.spare else 0)]
    for at, row in enumerate(rows, index + 1):
        _write_row(writer, sheet, row, at, widths)
    return index + len(rows) + 1


def _write_row(writer: Writer, sheet: Any, row: FormRow, index: int, widths: list[float]) -> None:
    texts = []
    for column, cell in enumerate(row):
        if isinstance(cell, Blank):
            value, look = cell.value, writer.style("wrap", cell.unit, "input" if cell.typed else "quiet")
        else:
            value, look = cell, writer.style("bold" if len(row) == 1 else "wrap", "indent" if column else "")
        if isinstance(value, str):
            width = widths[column]
            if isinstance(cell, str) and 0 < column == len(row) - 1 < len(widths) - 1:
                sheet.merge_range(index, column, index, len(widths) - 1, "", look)
                width = sum(widths[column:])
            sheet.write_string(index, column, value, look)
            texts += [(value, width - 2)] if len(row) > 1 else []
        else:
            sheet.write(index, column, value, look)
    if texts:
        sheet.set_row(index, row_height(*texts))
