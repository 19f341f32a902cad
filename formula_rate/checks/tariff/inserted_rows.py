"""Why a line departs from the tariff, where the reason is a row that the filer inserted."""

from collections.abc import Iterator

from formula_rate.checks.tariff.additions import neutralised
from formula_rate.checks.tariff.diagnosis import Diagnosis
from formula_rate.filing.probes import LineProbes
from formula_rate.findings.rule import phrase, quoted_label
from formula_rate.model.expr import (
    Aside,
    Expr,
    Num,
    Ref,
    op,
    plain_slopes,
    references,
    substitute,
    swapped,
    unrounded,
    walk,
)
from formula_rate.model.line import Line
from formula_rate.workbook.cells import CellRef, cell_at

_OTHERWISE = "{cell} {label} is a part of this line, but is not allocated as the line is."
_SUBTOTAL = "The formula takes the sub-total {cell} {label} as well as the rows that it adds up."
_MISCOUNTS = {
    0: ("term left out", "The formula leaves out {cell} {label}, which {does} {line:place}."),
    2: ("counted twice", "The formula twice takes {cell} {label}, which {does} {line:place}."),
    -1: ("lost sign", "The formula has the wrong sign for {cell} {label}, which {does} {line:place}."),
}


def inserted_row_fault(probes: LineProbes, line: Line, written: Expr) -> Diagnosis | None:
    """Only a reason that accounts for the whole departure."""
    plain = unrounded(written)
    found = (
        each for find in (_allocated_otherwise, _miscounted, _counted_with_rows) for each in find(probes, line, plain)
    )
    return next(found, None)


def _is_right(probes: LineProbes, line: Line, formula: Expr) -> bool:
    assert line.formula
    return probes.agree(probes.run(formula), line.formula, line.unit)


def _allocated_otherwise(probes: LineProbes, line: Line, written: Expr) -> Iterator[Diagnosis]:
    filing = probes.filing
    is_allocated = any(filing.edition.lines[a].unit != line.unit for a in line.operands)
    for ref in filing.feeds.parts.get(line.address, ()) if is_allocated else ():
        amounts = {a: cell for a in line.operands for cell in filing.feeds.parts.get(a, ()) if cell.row == ref.row}
        nodes = {node.place: node for node in walk(written) if isinstance(node, Aside)}
        due = {a: nodes[str(cell)] for a, cell in amounts.items() if str(cell) in nodes}
        if line.formula and due and str(ref) in nodes:
            alike = substitute(line.formula, due)
            if _is_right(probes, line, swapped(written, nodes[str(ref)], alike)):
                text = phrase(_OTHERWISE, cell=ref, label=quoted_label(filing.book, ref))
                yield Diagnosis("wrong factor", text, [ref])


def _miscounted(probes: LineProbes, line: Line, written: Expr) -> Iterator[Diagnosis]:
    """A part of an operand must count just as the rest of that operand does."""
    assert line.formula
    filing, slopes = probes.filing, plain_slopes(line.formula)
    nodes = {node.place: node for node in walk(written) if isinstance(node, Aside)}
    for address, slope in slopes.items():
        for ref, sign in filing.feeds.parts.get(address, {}).items():
            if str(ref) not in nodes:
                continue
            weight = slope * sign / filing.conventions.sign(address)
            is_deducted = sign * _figure(probes, ref) * _figure(probes, filing.cells[address]) < 0
            for times, (cause, says) in _MISCOUNTS.items():
                if _is_right(probes, line, op("+", written, op("*", Num((1 - times) * weight), nodes[str(ref)]))):
                    does = "is to be deducted from" if is_deducted else "is a part of"
                    text = phrase(says, cell=ref, label=quoted_label(filing.book, ref), does=does, line=Ref(address))
                    yield Diagnosis(cause, text, [ref])


def _figure(probes: LineProbes, ref: CellRef) -> float:
    return value if isinstance(value := probes.filing.book.value(ref), float) else 0.0


def _counted_with_rows(probes: LineProbes, line: Line, written: Expr) -> Iterator[Diagnosis]:
    filing = probes.filing
    for node in walk(written):
        if isinstance(node, Aside) and set(references(node)) & set(line.operands):
            ref = cell_at(node.place)
            is_total = len(filing.wiring.precedents(ref)) > 1 and ref[:2] not in filing.feeds.rows
            if is_total and _is_right(probes, line, neutralised(written, {ref: 0.0})):
                yield Diagnosis(
                    "counted twice", phrase(_SUBTOTAL, cell=ref, label=quoted_label(filing.book, ref)), [ref]
                )
