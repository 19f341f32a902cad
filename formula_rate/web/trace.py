"""One line in its surroundings: the filer's cells around it, its operands and users, and its way to the rate."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report.html import ReportLine, schedule_lines
from formula_rate.audit.report.verdict import NOT_FILED
from formula_rate.filing.expected import reported_lines
from formula_rate.findings.entry import Entry
from formula_rate.model.expr import Op, references, walk
from formula_rate.model.probes import close
from formula_rate.model.units import show, show_change
from formula_rate.tariff.in_words import InWords, formula_in_words, place_in_words
from formula_rate.workbook.cells import Cell, CellRef, column_letters

_ROWS_EACH_SIDE, _MOST_COLUMNS = 2, 10


@dataclass(frozen=True)
class TracedLine:
    """A line in the tariff's signs, in which its formula works."""

    address: str
    place: str
    label: str
    filed: str
    tariff: str  # empty where it is the same


@dataclass(frozen=True)
class ShownCell:
    text: str
    is_number: bool
    formula: str
    is_subject: bool


@dataclass(frozen=True)
class Excerpt:
    sheet: str
    subject: str  # the cell in question; empty if the excerpt is only near where it should be
    columns: list[str]
    rows: list[tuple[str, list[ShownCell]]]


class Trace:
    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.filing, self.edition = outcome, outcome.filing, outcome.filing.edition

    def status(self, address: str) -> str:
        if self.is_beside_the_workbook(address):
            return "from the facility inputs" if address in self.filing.supplied else "worked out from the filed lines"
        return self.outcome.status(address)

    def is_beside_the_workbook(self, address: str) -> bool:
        """A line of a facility charge that the workbook does not have, and the reviewer's inputs give."""
        return self.edition.lines[address].schedule in self._supplied_schedules and address not in self.filing.cells

    @cached_property
    def _supplied_schedules(self) -> set[str]:
        return {self.edition.lines[address].schedule for address in self.filing.supplied}

    @property
    def results(self) -> list[str]:
        """The lines of the verdict's table."""
        charges = (address for address in self.edition.charges if address in self.outcome.corrected)
        return [*self.edition.headlines, *charges]

    @cached_property
    def listed(self) -> list[str]:
        """The lines that the schedules' pages show."""
        reported = set(reported_lines(self.filing))
        return [a for a in self.edition.lines if a in reported or self.is_beside_the_workbook(a)]

    def schedules(self) -> dict[str, list[ReportLine]]:
        return {
            key: [self._from_filed_figures(row) if self.is_beside_the_workbook(row.address) else row for row in rows]
            for key, rows in schedule_lines(self.outcome, self.listed).items()
        }

    def _from_filed_figures(self, row: ReportLine) -> ReportLine:
        address, figure = row.address, self.figure(row.address)
        filed, unit = self.filing.values.get(address), self.edition.lines[address].unit
        differs = filed is not None and figure.tariff and not close(filed, self.outcome.corrected[address], unit)
        difference = show_change((filed or 0) - self.outcome.corrected[address], unit) if differs else ""
        return replace(row, filed=NOT_FILED, difference=difference, checked=self.status(address))

    def figure(self, address: str) -> TracedLine:
        unit = self.edition.lines[address].unit
        filed, tariff = self.filing.values.get(address), self.outcome.corrected.get(address)
        same = tariff is None or (filed is not None and close(filed, tariff, unit))
        is_worked_out = address not in self.filing.shown and filed is not None and tariff is not None
        return TracedLine(
            address,
            place_in_words(self.edition, address),
            self.edition.caption(address),
            NOT_FILED if is_worked_out else show(filed, unit),
            "" if same and not is_worked_out else show(tariff, unit),
        )

    def formula(self, address: str, with_values: bool = False) -> str:
        line = self.edition.lines[address]
        if any(isinstance(node, Op) and node.function for node in walk(line.formula or Op("sum", ()))):
            return ""  # only the workbook's own engine has it
        if line.formula and with_values:
            return InWords(lambda operand: self.figure(operand).filed)(line.formula)
        return formula_in_words(self.edition, line.formula, line.schedule) if line.formula else ""

    def uses(self, address: str) -> dict[str, str]:
        """Each operand, and who has it if the tariff and a faulty formula disagree: "tariff" or "filer"."""
        due = self.edition.lines[address].operands
        written = self.filing.formulas.get(address)
        if not written or not any(e.seen.kind in ("formula", "latent") for e in self.outcome.entries_at(address)):
            return dict.fromkeys(due, "")
        used = references(written)
        # The filer may reach an operand's figure through the line that it copies.
        copied = {a: self.edition.lines[a].operands for a in due}
        reached = {a for a in due if a in used or (copied[a] and set(copied[a]) <= set(used))}
        behind = {operand for a in reached - set(used) for operand in copied[a]}
        return {a: "" if a in reached else "tariff" for a in due} | {
            a: "filer" for a in used if a not in due and a not in behind
        }

    def users(self, address: str) -> list[str]:
        """Less the lines of a facility charge that has no inputs."""
        lines = self.edition.lines
        return [
            a
            for a in self.edition.graph.users[address]
            if a in self.filing.values or not self.edition.schedules[lines[a].schedule].optional
        ]

    def to_the_rate(self, address: str) -> list[TracedLine]:
        return [self.figure(step) for step in self.edition.graph.path(address, self.edition.last)]

    def around_finding(self, each: Entry) -> Excerpt | None:
        return self._excerpt(each.seen.cell, True) if each.seen.cell else None

    def around_line(self, address: str) -> Excerpt | None:
        """For a line that was not located, the cells around the nearest line of its schedule that was."""
        if ref := self.filing.cells.get(address):
            return self._excerpt(ref, True)
        schedule = self.edition.lines[address].schedule
        order = [a for a, line in self.edition.lines.items() if line.schedule == schedule]
        near = sorted(
            (a for a in order if a in self.filing.cells), key=lambda a: abs(order.index(a) - order.index(address))
        )
        return self._excerpt(self.filing.cells[near[0]], False) if near else None

    def _excerpt(self, ref: CellRef, is_subject: bool) -> Excerpt:
        sheet = self.filing.book.sheets[ref.sheet]
        used = [row for row, cells in sheet.rows.items() if not _is_spacer(cells)]
        above, below = [row for row in used if row < ref.row], [row for row in used if row > ref.row]
        rows = [*above[-_ROWS_EACH_SIDE:], ref.row, *below[:_ROWS_EACH_SIDE]]
        filled = sorted({ref.column, *(column for row in rows for column in sheet.rows.get(row, {}))})
        # The first two hold the line's number and label.
        nearest = sorted(filled[2:], key=lambda column: abs(column - ref.column))
        columns = sorted([*filled[:2], *nearest[: _MOST_COLUMNS - 2]])

        def heading(text: str, hidden: bool) -> str:
            return f"{text} (hidden)" if hidden else text

        return Excerpt(
            ref.sheet,
            ref.a1 if is_subject else "",
            [heading(column_letters(column), column in sheet.hidden_columns) for column in columns],
            [
                (
                    heading(str(row), row in sheet.hidden_rows),
                    [self._cell(CellRef(ref.sheet, row, column), ref if is_subject else None) for column in columns],
                )
                for row in rows
            ],
        )

    def _cell(self, ref: CellRef, subject: CellRef | None) -> ShownCell:
        cell = self.filing.book.cell(ref)
        value = cell.value if cell else None
        address = self.filing.addresses.get(ref)
        if not isinstance(value, float):
            text = "" if value is None else str(value)[:200]
        elif address and self.edition.name and abs(self.filing.scale(address)) == 1:
            text = show(value, self.edition.lines[address].unit)
        elif cell and cell.dated:
            text = show(value, "date")
        else:
            text = f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:.6g}"
        return ShownCell(text, isinstance(value, float), (cell and cell.formula) or "", ref == subject)


def _is_spacer(cells: Mapping[int, Cell]) -> bool:
    """A row with nothing but its line number."""
    return len(cells) == 1 and all(
        column <= 2 and isinstance(cell.value, float) and 0 < cell.value < 200 for column, cell in cells.items()
    )
