"""Faults that start in a helper cell: the line's own formula would be right if that one cell were."""

from dataclasses import dataclass, field
from typing import NamedTuple

from formula_rate.audit.filed.filing import Filing
from formula_rate.audit.filed.probes import Probes
from formula_rate.audit.ledger import Change, Ledger
from formula_rate.audit.locate.labels import likeness, words
from formula_rate.audit.locate.rows import FAIR
from formula_rate.model.expr import Aside, Expr, Num, Ref, attempt, references, swapped, unrounded, walk
from formula_rate.model.line import Line, split_address
from formula_rate.model.render import as_text
from formula_rate.model.units import listed
from formula_rate.workbook.cells import CellRef


class Helper(NamedTuple):
    ref: CellRef
    content: Expr
    due: Ref | Num  # what it stands for in the tariff's formula


def faulty_helper(probes: Probes, line: Line, written: Expr) -> Helper | None:
    filing, plain = probes.filing, unrounded(written)
    assert line.formula
    parts = [node for node in walk(filing.visible(line.formula)) if isinstance(node, Ref | Num) and node != Num(0)]
    asides = [node for node in walk(plain) if isinstance(node, Aside)]
    for aside in reversed(asides) if len(parts) > 1 else ():  # the innermost first
        ref = filing.translator.places[aside.place]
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


@dataclass
class HelperFaults:
    # With each line that it feeds, and that line's right formula if it is wrong today.
    found: dict[Helper, dict[str, Expr | None]] = field(default_factory=dict)

    def add(self, helper: Helper, address: str, correct: Expr | None) -> None:
        self.found.setdefault(helper, {})[address] = correct

    def report(self, ledger: Ledger) -> None:
        filing = ledger.filing
        for (ref, content, due), lines in self.found.items():
            first = next(iter(lines))
            if used := references(content):
                has, cause = f"reads {listed([filing.edition.describe(a) for a in used], 3)}", "wrong reference"
            else:
                has = f"holds {attempt(content, {}):,.15g}"
                cause = "constant changed" if isinstance(due, Num) else "typed over"
            right = filing.edition.describe(due.address) if isinstance(due, Ref) else f"{due.number:.15g}"
            label = f' ("{label}")' if (label := filing.book.label(ref, 60)) else ""
            users = f"{first} ({filing.cells[first]})" if len(lines) == 1 else listed(list(lines), 3)
            message = f"This cell{label} {has}, where the tariff has {right}. It feeds {users}."
            details = {"cause": cause, "tariff_value": attempt(due, filing.values), "tariff_formula": as_text(due)}
            if formulas := {address: correct for address, correct in lines.items() if correct}:
                ledger.explained.add(ref)
                ledger.add("error", "formula", message, first, Change(formulas), ref, **details)
            else:
                message += " The figure is right today, but need not be when the inputs change."
                ledger.add("warning", "latent", message, first, None, ref, **details)
