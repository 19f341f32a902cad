"""Parts of a formula that do nothing today, and would in another year."""

import re
from collections.abc import Iterator

from formula_rate.checks.tariff.additions import neutralised
from formula_rate.checks.tariff.diagnosis import Diagnosis
from formula_rate.filing.filing import Filing
from formula_rate.filing.probes import LineProbes
from formula_rate.findings.rule import phrase, quoted_label
from formula_rate.model.expr import Aside, Expr, Num, Op, references, swapped, unrounded, walk
from formula_rate.model.line import Line
from formula_rate.workbook.cells import CellRef, cell_at

_KEPT_FREE = re.compile(
    r"(?i)\W*(reserved( for future use)?|not used|unused|deleted|(intentionally )?(left )?blank)\W*"
)
_MISUSES = "The formula misuses a fixed factor, or reads another line's, which is harmless only at its present value."
_TAKES_IN = "The formula also takes in {cell} {label}, which the tariff does not have. That cell is {today} today."
_TURNS_ON = "The formula turns on {switch}, and departs from the tariff when that cell changes."


def idle_parts(probes: LineProbes, line: Line, written: Expr) -> Iterator[Diagnosis]:
    """For a formula that otherwise behaves as the tariff's does."""
    if not line.operands:
        return
    if line.address not in probes.filing.feeds.parts and probes.misuses_a_constant(line.address, written):
        yield Diagnosis("wrong factor", phrase(_MISUSES))
    # The rate schedules print no form, so a filer's row of zero there may well be one of their items.
    if not probes.filing.edition.schedules[line.schedule].optional:
        yield from _zero_terms(probes, line, written)
    # A calendar may fairly turn on the year.
    if line.unit != "days" and not line.alternatives:
        yield from _switches(probes, line, unrounded(written))


def _zero_terms(probes: LineProbes, line: Line, written: Expr) -> Iterator[Diagnosis]:
    """A cell that is no line, holds zero, and would count if it were filled."""
    filing = probes.filing
    places = (node.place for node in walk(written) if isinstance(node, Aside) and node.content == Num(0))
    for ref in dict.fromkeys(cell_at(place) for place in places):
        if (ref.sheet, ref.row) in filing.feeds.rows or _is_spacer(filing, ref, line):
            continue
        if not probes.agree(probes.run(neutralised(written, {ref: 1234.5})), written, line.unit):
            today = "zero" if filing.book.cell(ref) else "blank"
            text = phrase(_TAKES_IN, cell=ref, label=quoted_label(filing.book, ref), today=today)
            yield Diagnosis("term added", text, [ref])


def _is_spacer(filing: Filing, ref: CellRef, line: Line) -> bool:
    """An empty or reserved row between a total and the first of its terms."""
    cells = (filing.cells.get(address) for address in (line.address, *line.operands))
    rows = [cell.row for cell in cells if cell and (cell.sheet, cell.column) == (ref.sheet, ref.column)]
    label = filing.book.label(ref)
    empty = not (filing.book.cell(ref) or label) or bool(_KEPT_FREE.fullmatch(label))
    return empty and bool(rows) and min(rows) < ref.row < max(rows)


def _switches(probes: LineProbes, line: Line, written: Expr) -> Iterator[Diagnosis]:
    """An IF that tests a cell which is no line, and whose other branch is not the tariff's."""
    for node in walk(written):
        if not (isinstance(node, Op) and node.name == "if") or references(node.args[0]):
            continue
        test, first, second = node.args
        switch = next((part.place for part in walk(test) if isinstance(part, Aside)), None)
        thrown = swapped(written, node, Op("if", (test, second, first)))
        if switch and not probes.agree(probes.run(thrown), written, line.unit):
            yield Diagnosis("switch in a formula", phrase(_TURNS_ON, switch=switch))
