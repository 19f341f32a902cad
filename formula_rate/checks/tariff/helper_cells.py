"""Faults that start in a helper cell: the line's own formula would be right if that one cell were."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from formula_rate.checks.tariff.rules import ARITHMETIC, PROBING
from formula_rate.filing.filing import Filing
from formula_rate.filing.locate.labels import likeness, words
from formula_rate.filing.locate.rows import FAIR
from formula_rate.filing.probes import LineProbes
from formula_rate.filing.under_tariff import visible
from formula_rate.findings.rule import Change, Observation, lines_of, phrase, quoted_label
from formula_rate.model.expr import Aside, Expr, Num, Ref, attempt, references, swapped, unrounded, walk
from formula_rate.model.line import Line, split_address
from formula_rate.workbook.cells import CellRef, cell_at

_SAYS = "This cell {label} {has}, where the tariff has {due}. It feeds {lines:3}."
WRONG = ARITHMETIC.message("error", "formula", "", _SAYS)
RIGHT_TODAY = PROBING.message(
    "warning", "latent", "", _SAYS + " The figure is right today, but need not be when the inputs change."
)


class Helper(NamedTuple):
    ref: CellRef
    content: Expr
    due: Ref | Num  # what it stands for in the tariff's formula


def faulty_helper(probes: LineProbes, line: Line, written: Expr) -> Helper | None:
    filing, plain = probes.filing, unrounded(written)
    assert line.formula
    parts = [node for node in walk(visible(filing, line.formula)) if isinstance(node, Ref | Num) and node != Num(0)]
    asides = [node for node in walk(plain) if isinstance(node, Aside)]
    for aside in reversed(asides) if len(parts) > 1 else ():  # the innermost first
        ref = cell_at(aside.place)
        if not _is_helper(filing, ref, line):
            continue
        for due in (part for part in dict.fromkeys(parts) if _may_stand_for(filing, ref, part)):
            if probes.agree(probes.run(swapped(plain, aside, due)), line.formula, line.unit):
                return Helper(ref, aside.content, due)
    return None


def _is_helper(filing: Filing, ref: CellRef, line: Line) -> bool:
    """And not some other figure, such as last year's beside a line, that the formula reads by mistake."""
    if ref.sheet != filing.cells[line.address].sheet or not isinstance(filing.book.value(ref), float):
        return False
    neighbours = (a for a, cell in filing.cells.items() if (cell.sheet, cell.row) == (ref.sheet, ref.row))
    return all(filing.edition.rows[split_address(address)[0]].figures for address in neighbours)


def _may_stand_for(filing: Filing, ref: CellRef, part: Ref | Num) -> bool:
    """A cell whose label names something else is right in itself: the fault is in reading it."""
    label = words(filing.book.label(ref))
    return isinstance(part, Num) or not label or likeness(label, words(filing.edition.caption(part.address))) >= FAIR


class HelperFault(NamedTuple):
    helper: Helper
    line: str  # one that it feeds
    correct: Expr | None  # that line's right formula, if it is wrong today


def check(filing: Filing, faults: Sequence[HelperFault]) -> Iterator[Observation]:
    for helper in dict.fromkeys(fault.helper for fault in faults):
        (ref, content, due), lines = helper, {fault.line: fault.correct for fault in faults if fault.helper == helper}
        if used := references(content):
            has, cause = phrase("reads {lines:3}", lines=lines_of(used)), "wrong reference"
        else:
            has = phrase("holds {value:,.15g}", value=attempt(content, {}))
            cause = "constant changed" if isinstance(due, Num) else "typed over"
        formulas = {address: correct for address, correct in lines.items() if correct}
        yield (
            (WRONG if formulas else RIGHT_TODAY)
            .at(
                next(iter(lines)),
                ref,
                cause=cause,
                change=Change(formulas) if formulas else None,
                tariff_value=attempt(due, filing.values),
                covers=(ref,) if formulas else (),
                label=quoted_label(filing.book, ref),
                has=has,
                due=due,
                lines=lines_of(lines),
            )
            ._replace(tariff_formula=due)
        )
