"""Tabs of a charge's workbook: a title, a header, and rows of text, inputs and live formulas."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from formula_rate.workbook.cells import column_letters
from formula_rate.workbook.write.styles import Writer, row_height

HEADER_ROWS = 4
KEY = "Yellow shading denotes an input; grey, a figure that the tariff or the calendar fixes."
# A bill is read to the cent and the kWh.
_FORMATS = {
    "dollars": '"$"#,##0.00_);\\("$"#,##0.00\\)',
    "mwh": "#,##0.000_);\\(#,##0.000\\)",
    "date": "yyyy\\-mm_)",
}


@dataclass(frozen=True)
class StyledNumber:
    value: float
    unit: str = "dollars"
    formula: str = ""  # without one, it is an input
    look: str = ""


class Tab:
    """Columns are named by their keys, so that no formula holds a typed column letter."""

    def __init__(self, writer: Writer, name: str, title: str, about: str, columns: Mapping[str, tuple[str, float]]):
        self.name, self._writer, self._columns = name, writer, columns
        self._letters = {key: column_letters(number) for number, key in enumerate(columns, 1)}
        self.sheet = writer.sheet(name, [width for _, width in columns.values()], HEADER_ROWS)
        self.sheet.write_string(0, 0, title, writer.style("title"))
        self.sheet.write_string(1, 0, about, writer.style("quiet"))
        for look in ("header", "wrap"):
            writer.style(look, "indent").set_align("left")  # without which the indent is ignored
        self.next_row = HEADER_ROWS + 1
        self.sheet.set_row(HEADER_ROWS - 1, row_height(*((text, width - 2) for text, width in columns.values())))

    def cell(self, key: str, row: int) -> str:
        return f"{self._letters[key]}{row}"

    def span(self, key: str, rows: Sequence[int]) -> str:
        return f"${self._letters[key]}${rows[0]}:${self._letters[key]}${rows[-1]}"

    def add(self, **cells: str | StyledNumber) -> int:
        row, style = self.next_row, self._writer.style
        self.next_row += 1
        texts = []
        for column, (key, (heading, width)) in enumerate(self._columns.items()):
            content = cells.get(key, "")
            if row == HEADER_ROWS + 1:
                side = "indent" if isinstance(content, str) else "right"
                self.sheet.write_string(HEADER_ROWS - 1, column, heading, style("header", side))
            if isinstance(content, str):
                self.sheet.write_string(row - 1, column, content, style("wrap", "indent"))
                texts.append((content, width - 1))
                continue
            look = style(content.unit, content.look or ("" if content.formula else "input"))
            if content.unit in _FORMATS:
                look.set_num_format(_FORMATS[content.unit])
            if content.formula:
                self.sheet.write_formula(row - 1, column, f"={content.formula}", look, content.value)
            else:
                self.sheet.write_number(row - 1, column, content.value, look)
        self.sheet.set_row(row - 1, row_height(*texts))
        return row

    def add_notes(self, notes: Iterable[str]) -> None:
        width = sum(width for _, width in self._columns.values())
        for row, note in enumerate(notes, self.next_row):
            self.sheet.merge_range(row, 0, row, len(self._columns) - 1, "", self._writer.style("wrap"))
            self.sheet.write_string(row, 0, note, self._writer.style("wrap"))
            self.sheet.set_row(row, row_height((note, width)))
