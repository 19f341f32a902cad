"""A workpaper as a live tab of the workable file: its lists, then its single figures."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from formula_rate.model.line import Line
from formula_rate.model.render import as_text
from formula_rate.model.workpaper import NONE, ItemList, Workpaper
from formula_rate.nmpc.calculation.live_cells import FILER, write_figure
from formula_rate.nmpc.inputs.exported import EXPORTED
from formula_rate.tariff.replica import Replica
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.write.notation import ExcelNotation
from formula_rate.workbook.write.styles import Writer, row_height

_FIRST_ROW, _FIRST_FIGURE = 5, 3


class _Widths(NamedTuple):
    address: float
    label: float
    figure: float
    text: float


_ROOMY, _TIGHT = _Widths(27, 48, 17, 48), _Widths(21, 26, 13, 20)  # twelve months must print on one page


class WorkpaperTab:
    """A list's names run across the first two columns, so that every table's figures start in the third."""

    def __init__(self, paper: Workpaper) -> None:
        self.paper, self.schedule, self.name = paper, paper.schedule, paper.schedule.heading
        self.headers: dict[str, int] = {}
        row = _FIRST_ROW + 1
        for address, found in paper.lists.items():
            self.headers[address] = row
            row += max(len(found.items), 1) + 3
        self.figures_header = row - 1
        self.text_column = _FIRST_FIGURE - 1 + max([1, *(len(found.columns) for found in paper.lists.values())])
        # A list with no figures has room for its reasons where the figures would be.
        self.last_column = self.text_column + any(found.reason and found.columns for found in paper.lists.values())
        self.widths = _ROOMY if self.text_column < 10 else _TIGHT

    def cells(self) -> dict[str, CellRef]:
        cells = {
            found.line(column, item.key): CellRef(self.name, row, at)
            for address, found in self.paper.lists.items()
            for row, item in enumerate(found.items, self.headers[address] + 1)
            for at, column in enumerate(found.columns, _FIRST_FIGURE)
        }
        figures = enumerate(self.paper.figures, self.figures_header + 1)
        return cells | {line.address: CellRef(self.name, row, _FIRST_FIGURE) for row, line in figures}

    def write(self, writer: Writer, replica: Replica, cells: Mapping[str, CellRef]) -> None:
        figures = self.text_column - _FIRST_FIGURE + 1
        widths = [self.widths.address, self.widths.label, *[self.widths.figure] * figures]
        widths += [self.widths.text] * (self.last_column - self.text_column + 1)
        sheet, style, last = writer.sheet(self.name, widths), writer.style, len(widths) - 1
        sheet.write_string(0, 0, FILER, style("bold"))
        about = f"Update year {replica.update_year}, OATT {self.schedule.section}"
        sheet.write_string(0, last, about, style("right"))
        sheet.write_string(1, 0, f"{self.name}: {self.schedule.title}", style("title"))
        note = f"{EXPORTED} {self.paper.about}"
        sheet.merge_range(2, 0, 2, last, note, style("quiet", "wrap"))
        sheet.set_row(2, row_height((note, sum(widths) * 1.1)))
        notation = ExcelNotation(cells, self.name)
        for found in self.paper.lists.values():
            self._write_list(writer, sheet, replica, notation, found)
        self._write_figures(writer, sheet, replica, notation, last, sum(widths[_FIRST_FIGURE:]))

    def _write_list(
        self, writer: Writer, sheet: Any, replica: Replica, notation: ExcelNotation, found: ItemList
    ) -> None:
        style, index = writer.style, self.headers[found.address] - 1
        sheet.write_string(index - 1, 0, found.title, style("bold"))
        headings = [line.label for line in found.columns.values()]
        first = _FIRST_FIGURE - 1 + len(headings)  # of the columns between the figures and the source
        room = self.last_column - first
        texts = [*[found.reason, *[""] * room][:room], "Source"]
        _write_header(writer, sheet, index, [found.heading, ""], headings, texts, self.widths.figure)
        if not found.items:
            sheet.write_string(index + 1, 0, NONE)
        for row, item in enumerate(found.items, index + 1):
            sheet.merge_range(row, 0, row, 1, "", style("wrap"))
            sheet.write_string(row, 0, item.name, style("wrap"))
            for column in found.columns:
                write_figure(writer, sheet, replica, notation, replica.edition.lines[found.line(column, item.key)])
            look, widths = style("quiet", "wrap", "indent"), self.widths
            if item.reason:
                if room > 1:
                    sheet.merge_range(row, first, row, self.last_column - 1, "", look)
                sheet.write_string(row, first, item.reason, look)
            sheet.write_string(row, self.last_column, item.source, look)
            wrapped = (item.reason, max(room * widths.figure, widths.text) * 1.1), (item.source, widths.text * 1.1)
            sheet.set_row(row, row_height((item.name, widths.address + widths.label), *wrapped))

    def _write_figures(
        self, writer: Writer, sheet: Any, replica: Replica, notation: ExcelNotation, last: int, width: float
    ) -> None:
        style, index = writer.style, self.figures_header - 1
        rest = [""] * (last - _FIRST_FIGURE)
        _write_header(writer, sheet, index, ["Line", "Description"], ["Amount"], ["Source", *rest], self.widths.figure)
        for row, defined in enumerate(self.paper.figures, index + 1):
            line = replica.edition.lines[defined.address]
            look = "bold" if line.address in self.paper.feeds.values() else ""
            sheet.write_string(row, 0, line.address, style("quiet"))
            sheet.write_string(row, 1, line.label, style("wrap", look))
            write_figure(writer, sheet, replica, notation, line, look)
            source = self._source(replica, line)
            if rest:
                sheet.merge_range(row, _FIRST_FIGURE, row, last, "", style("quiet", "wrap", "indent"))
            sheet.write_string(row, _FIRST_FIGURE, source, style("quiet", "wrap", "indent"))
            sheet.set_row(row, row_height((line.label, self.widths.label * 1.05), (source, width * 1.15)))

    def _source(self, replica: Replica, line: Line) -> str:
        if not line.formula or line.address in replica.given:
            return replica.source(line.address)
        defined = self.paper.lines[line.address].formula
        in_lists = defined and any(operand.endswith("*") for operand in self.paper.lines[line.address].operands)
        formula = as_text(defined if defined and in_lists else line.formula)
        fed = (replica.edition.place(address) for address, source in self.paper.feeds.items() if source == line.address)
        return ". To ".join([formula.replace(f"{self.schedule.key}.", "").replace(".*", ""), *fed])


def _write_header(
    writer: Writer,
    sheet: Any,
    index: int,
    labels: Sequence[str],
    figures: Sequence[str],
    texts: Sequence[str],
    width: float,
) -> None:
    looks = [""] * len(labels) + ["right"] * len(figures) + ["indent"] * len(texts)
    for column, (heading, look) in enumerate(zip([*labels, *figures, *texts], looks, strict=True)):
        sheet.write(index, column, heading, writer.style("header", look))
    sheet.set_row(index, row_height(*((heading, width - 4) for heading in ["", *figures])))
