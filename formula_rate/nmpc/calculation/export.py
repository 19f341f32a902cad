"""Writes a replica as the workable Excel file: every calculated cell is a live formula with its value saved."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from formula_rate._progress import reporting
from formula_rate.model.expr import Expr, Op, references
from formula_rate.model.line import UPDATE_YEAR, Line, Row, Schedule
from formula_rate.model.render import Notation
from formula_rate.model.units import AMOUNTS, show
from formula_rate.nmpc.calculation.live_cells import FILER, write_figure
from formula_rate.nmpc.calculation.references import References
from formula_rate.nmpc.calculation.workpaper_tab import WorkpaperTab
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.replica import Replica
from formula_rate.workbook.cells import CellRef, quote_sheet
from formula_rate.workbook.write.notation import ExcelNotation
from formula_rate.workbook.write.styles import PRINT_WIDTH, Writer, row_height

_TITLE_ROWS, _HEADER_ROWS, _ROWS_ON_A_PAGE = 3, 6, 32
_FIRST_FIGURE = 3  # column C
_NUMBER_WIDTH, _SECTION_WIDTH = 6, 14
_MOST_TEXT, _LEAST_TEXT = 104, 50  # for the description and the source together
_YEAR_CELL = CellRef("Contents", 4, 3)
_KEY = "Yellow shading denotes an input; grey, a stated value, an interest rate or a day count."


def export(replica: Replica) -> bytes:
    edition = replica.edition
    tabs = [_Tab.of(edition.schedules[key], edition) for key in replica.schedules if key not in edition.workpapers]
    papers = [WorkpaperTab(paper) for paper in edition.workpapers.values()]
    every_tab: list[_Tab | WorkpaperTab] = [*tabs, *papers]
    cells = {UPDATE_YEAR: _YEAR_CELL} | {address: ref for tab in every_tab for address, ref in tab.cells().items()}
    writer = Writer(f"Annual Update {replica.update_year}")
    _write_contents(writer, replica, every_tab, cells)
    for tab in tabs:
        _TabWriter(writer, replica, tab, cells).write()
    for paper in reporting("Writing the workbook", papers):
        paper.write(writer, replica, cells)
    return writer.finish()


@dataclass(frozen=True)
class _Tab:
    name: str
    schedule: Schedule
    columns: list[str]
    rows: dict[int, Row]  # by row of the sheet
    headers: dict[int, bool]  # each header's last row, and whether it heads the columns or a single amount

    @classmethod
    def of(cls, schedule: Schedule, edition: Edition) -> "_Tab":
        rows: dict[int, Row] = {}
        numbered = [row for row in schedule.rows if row.number and row.lines]
        across = {row.address: edition.lines[row.lines[0]].column in schedule.columns for row in numbered}
        headers = {_HEADER_ROWS: next(iter(across.values()), False)}
        position, last = _HEADER_ROWS, 0
        for index, row in enumerate(schedule.rows):
            number = int(re.sub(r"\D", "", row.number) or last)
            position += 0 < last < number - 1 and bool(rows[position].lines)  # a gap where the print has one
            last = number
            # A heading belongs with the line under it.
            kind = next((across[r.address] for r in schedule.rows[index : index + 2] if r.address in across), None)
            if kind is not None and kind != headers[max(headers)]:
                position += 2
                headers[position] = kind
            # Figures that no column heading names each get a labelled row.
            for part in [Row(row.address, edition.lines[a].label, (a,)) for a in row.lines] if row.figures else [row]:
                position += 1
                rows[position] = part
        used = (edition.lines[a].column for row in schedule.rows if not row.figures for a in row.lines)
        name = re.sub(r"[\[\]:*?/\\']", "", schedule.heading.replace(", page", " Pg"))[:31]
        return cls(name, schedule, list(dict.fromkeys([*schedule.columns, *filter(None, used)])) or [""], rows, headers)

    def cells(self) -> dict[str, CellRef]:
        offsets = {column: offset for offset, column in enumerate(self.columns)}
        return {
            address: CellRef(self.name, position, _FIRST_FIGURE + offsets.get(address[len(row.address) + 1 :], 0))
            for position, row in self.rows.items()
            for address in row.lines
        }


class _TabWriter:
    def __init__(self, writer: Writer, replica: Replica, tab: _Tab, cells: Mapping[str, CellRef]) -> None:
        self.writer, self.style = writer, writer.style
        self.replica, self.tab, self.cells = replica, tab, cells
        self.edition = replica.edition
        self.notation = ExcelNotation(cells, tab.name)
        self.references = References(replica, tab.schedule)
        self.source_column = _FIRST_FIGURE - 1 + len(tab.columns)
        self.figure_widths = [*map(self._width, tab.columns)]
        # A wide schedule wraps its text, so that its figures do not print small.
        text = PRINT_WIDTH - _NUMBER_WIDTH - sum(self.figure_widths) - _SECTION_WIDTH
        text = min(max(text, _LEAST_TEXT), _MOST_TEXT)
        self.label_width, self.source_width = round(text * 0.55), round(text * 0.45)
        widths = [_NUMBER_WIDTH, self.label_width, *self.figure_widths, self.source_width, _SECTION_WIDTH]
        self.sheet = writer.sheet(tab.name, widths, _HEADER_ROWS if len(tab.headers) == 1 else _TITLE_ROWS)
        if tab.schedule.optional and len(tab.schedule.rows) < 45:
            self.sheet.fit_to_pages(1, 1)  # or the charge itself falls alone on a second page

    def _width(self, column: str) -> float:
        at = _FIRST_FIGURE + self.tab.columns.index(column)
        lines = [
            self.edition.lines[a] for a, ref in self.cells.items() if (ref.sheet, ref.column) == (self.tab.name, at)
        ]
        units = {line.unit for line in lines}
        usual = 17 if len(self.tab.columns) < 3 else 15 if units & AMOUNTS else 7 if units == {"days"} else 11
        shown = [
            show(self.replica.values[line.address], line.unit) for line in lines if line.address in self.replica.values
        ]
        words = self.tab.schedule.columns.get(column, column).split()
        return max(usual, *(len(text) + 1.5 for text in ["", *shown, *words]))

    def write(self) -> None:
        self._write_header()
        for position, row in self.tab.rows.items():
            self._write_row(position - 1, row)
        self.sheet.print_area(0, 0, max(self.tab.rows, default=_HEADER_ROWS) - 1, self.source_column + 1)

    def _write_header(self) -> None:
        sheet, style, schedule = self.sheet, self.style, self.tab.schedule
        last = self.source_column + 1
        sheet.write_string(0, 0, FILER, style("bold"))
        sheet.write_string(
            0, last, f"Update year {self.replica.update_year}, edition {self.edition.title}", style("right")
        )
        sheet.write_string(1, 0, schedule.title, style("title"))
        sheet.write_string(1, last, schedule.heading, style("title", "right"))
        sheet.write_string(2, 0, _KEY, style("quiet"))
        for position, across in self.tab.headers.items():
            self._write_headings(position - 1, across)
        if len(self.tab.rows) > _ROWS_ON_A_PAGE:
            sheet.set_h_pagebreaks([position - 2 for position in self.tab.headers if position > _HEADER_ROWS])

    def _write_headings(self, index: int, across: bool) -> None:
        columns, style = self.tab.columns, self.style
        markers = [f"({column})" if across and len(column) == 1 else "" for column in columns]
        headings = [self.tab.schedule.columns.get(column, column) if across else "" for column in columns]
        headings[0] = headings[0] or "Amount"
        for column, marker in enumerate(["", "", *markers, "", ""]):
            self.sheet.write(index - 1, column, marker, style("header", "center"))
        for column, heading in enumerate(["Line No.", "Description", *headings, "Source or reference", "OATT section"]):
            look = "center" if 2 <= column < self.source_column else "indent" if column == self.source_column else ""
            self.sheet.write(index, column, heading, style("header", look))
        self.sheet.set_row(index - 1, 15 if any(markers) else 3)
        self.sheet.set_row(index, max(30, row_height(*zip(headings, (w - 3 for w in self.figure_widths), strict=True))))

    def _write_row(self, index: int, row: Row) -> None:
        sheet, style = self.sheet, self.style
        lines = [self.edition.lines[address] for address in row.lines]
        is_total = bool(lines) and re.match(r"(sub-?)?total", row.label, re.IGNORECASE) is not None and _adds(lines[-1])
        label = row.label
        if lines and lines[0].name in _DATED:
            label += f" Effective July 1, {self.replica.update_year + _DATED[lines[0].name]}"
        number = self.references.number(row)
        sheet.write(index, 0, int(number) if number.isdigit() else number, style("center"))
        sheet.write_string(index, 1, label, style("wrap", "bold" if is_total or not lines else ""))
        for line in lines:
            write_figure(self.writer, sheet, self.replica, self.notation, line, "total" if is_total else "")
        source = self._source(lines)
        sheet.write(index, self.source_column, source, style("quiet", "wrap", "indent"))
        sheet.write(index, self.source_column + 1, lines[0].section if lines else "", style("quiet"))
        sheet.set_row(index, row_height((label, self.label_width * 1.08 - 3), (source, self.source_width * 1.3)))

    def _source(self, lines: list[Line]) -> str:
        """The inputs' sources and the references to other schedules; failing those, the formula in line numbers."""
        typed = [line for line in lines if not line.formula or line.address in self.replica.given]
        if lines and lines[0].name in _DATED and typed:
            sources = ["Last year's Informational Filing", *(self.replica.given[line.address].source for line in typed)]
        else:
            sources = [self.references.source(line.address) for line in typed if line.unit != "days"]
        formulas = {line.column: line.formula for line in lines if line.formula and line not in typed}
        for column, formula in formulas.items():
            if any(a.partition(".")[0] != self.tab.schedule.key for a in references(formula)) or len(lines) == 1:
                sources.append((f"({column}) " if len(lines) > 1 else "") + self._in_words(formula))
        if not sources and 0 < len(formulas) < 6:
            sources.append(self._in_words([*formulas.values()][-1]))
        if any(line.unverified for line in lines):
            sources.append("UNVERIFIED")
        return "; ".join(dict.fromkeys(filter(None, sources)))

    def _in_words(self, formula: Expr) -> str:
        if self.references.numbers_its_lines:
            return self.references.formula(formula)

        def name(address: str) -> str:
            line, heading = self.edition.lines[address], self.tab.schedule.heading
            place = self.edition.place(address)
            if ", line" in place:
                return place.removeprefix(f"{heading}, ")
            return f"{place}: {line.label}" if line.schedule in self.edition.workpapers else line.label

        if isinstance(formula, Op) and formula.name == "sum" and len(formula.args) > 3:
            ends = formula.args[0], formula.args[-1]
            if "," not in self.notation(formula):
                return "Sum of " + " to ".join(map(Notation(name), ends))
        text = Notation(name)(formula)
        return text if len(text) < 150 else "See the formula"


# Schedule 4 dates its two rate years, by the name of each row's first line.
_DATED = {"prior_htrr": -1, "htrr": 0}


def _adds(line: Line) -> bool:
    return len(line.operands) > 1


def _write_contents(
    writer: Writer, replica: Replica, tabs: Sequence[_Tab | WorkpaperTab], cells: Mapping[str, CellRef]
) -> None:
    style, edition = writer.style, replica.edition
    sheet: Any = writer.sheet(_YEAR_CELL.sheet, [24, 64, 20])
    sheet.set_portrait()
    sheet.write_string(0, 0, f"{FILER}: Annual Update", style("title"))
    sheet.write_string(1, 0, f"NYISO OATT Attachment H, Attachment 1, edition {edition.title}")
    sheet.write_string(3, 1, "Update year (interest rates and day counts are for this year)")
    sheet.write_number(3, 2, replica.update_year, style("year", "fixed"))
    results = dict(edition.headlines)
    results |= {a: edition.lines[a].label for a in edition.charges if a in cells}
    for row, (address, label) in enumerate(results.items(), 4):
        sheet.write_string(row, 1, label)
        figure = style(edition.lines[address].unit, "bold")
        sheet.write_formula(row, 2, f"={cells[address]}", figure, replica.values[address])
    row = 5 + len(results)
    sheet.write_row(row, 0, ["Contents", "", ""], style("header"))
    for tab in tabs:
        row += 1
        sheet.write_url(row, 0, f"internal:{quote_sheet(tab.name)}!A1", style("link"), tab.schedule.heading)
        sheet.write_string(row, 1, tab.schedule.title)
    row += 2
    sheet.write_row(row, 0, ["Notes", "", ""], style("header"))
    for note in [*replica.cautions, _KEY, *replica.notices]:
        row += 1
        sheet.merge_range(row, 0, row, 2, note, style("wrap"))
        sheet.set_row(row, row_height((note, 108)))
