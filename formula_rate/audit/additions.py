"""What a filer added to a partial edition. It cannot be checked, so it is carried as filed and priced."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from formula_rate.audit.diagnosis import terms
from formula_rate.audit.filed.filing import Filing
from formula_rate.audit.filed.probes import Probes, close
from formula_rate.audit.ledger import Change, Ledger
from formula_rate.model.expr import Aside, Expr, Num, Op, Ref, attempt, op, references, rewrite, unrounded
from formula_rate.model.line import Line
from formula_rate.model.units import AMOUNTS, listed, show
from formula_rate.workbook.cells import CellRef

_MOST_COMBINED = 4  # cells whose every combination is tried


@dataclass(frozen=True)
class Extended:
    """A line whose formula takes in added cells."""

    address: str
    carried: Expr  # the line with its additions, and with any fault corrected
    neutral: Mapping[CellRef, float]  # each added cell, and the value at which it has no effect
    remainder: Expr | None = None  # the filer's formula without them, if even that is not the tariff's
    replaced: bool = False  # nothing of the tariff's formula is left


def neutralised(formula: Expr, neutral: Mapping[CellRef, float]) -> Expr:
    places = {str(ref): Num(value) for ref, value in neutral.items()}
    return rewrite(formula, lambda node: places.get(node.place) if isinstance(node, Aside) else None)


def find_additions(probes: Probes, line: Line, written: Expr) -> Extended | None:
    filing, rule = probes.filing, line.formula
    assert rule
    if filing.edition.schedules[line.schedule].optional:
        return None  # the rate schedules' own texts are complete
    cells = list(dict.fromkeys(_candidates(filing, references(filing.visible(rule)), written)))
    few = len(cells) <= _MOST_COMBINED
    choices = itertools.product((None, 0.0, 1.0), repeat=len(cells)) if few else [(0.0,) * len(cells)]
    for choice in sorted(choices, key=lambda values: values.count(None)):
        neutral = {ref: value for ref, value in zip(cells, choice, strict=True) if value is not None}
        if neutral and probes.agree(probes.run(unrounded(neutralised(written, neutral))), rule, line.unit):
            return Extended(line.address, written, neutral)
    # A fault on the same line: only whole added terms can be told from it.
    whole = {term.place for _, term in terms(written) if isinstance(term, Aside)}
    neutral = {ref: 0.0 for ref in cells if str(ref) in whole or _is_added_row(filing, ref)}
    # A copy of a line, where the formula is wrong even without it, is a wrong link.
    neutral = {ref: value for ref, value in neutral.items() if not _copied_line(filing, ref)}
    if not neutral:
        return None
    remainder = neutralised(written, neutral)
    if references(remainder):
        return Extended(line.address, op("+", rule, op("-", written, remainder)), neutral, remainder)
    on_new_sheet = all(ref.sheet not in {cell.sheet for cell in filing.addresses} for ref in neutral)
    return Extended(line.address, written, neutral, replaced=True) if on_new_sheet else None


def _candidates(filing: Filing, operands: tuple[str, ...], expr: Expr) -> Iterator[CellRef]:
    """Labelled cells in plain view that are no line, and are no sub-total of the line's own operands."""
    if isinstance(expr, Aside):
        ref = filing.translator.places[expr.place]
        own = any(a in operands and filing.edition.lines[a].unit in AMOUNTS for a in references(expr))
        if not own and filing.book.label(ref) and filing.book.cell(ref) and not filing.book.hiding(ref):
            yield ref
        else:
            yield from _candidates(filing, operands, expr.content)
    elif isinstance(expr, Op):
        for arg in expr.args:
            yield from _candidates(filing, operands, arg)


def _copied_line(filing: Filing, ref: CellRef) -> str:
    """The line that a cell merely repeats, if any."""
    expr = filing.translator.translate(ref) if filing.book.formula(ref) else None
    parts = [term for _, term in terms(expr)] if expr else []
    return parts[0].address if len(parts) == 1 and isinstance(parts[0], Ref) else ""


def _is_added_row(filing: Filing, ref: CellRef) -> bool:
    on_sheet = [cell for cell in filing.addresses if cell.sheet == ref.sheet]
    return bool(on_sheet) and all(cell.row != ref.row for cell in on_sheet)


def implied_formula(filing: Filing, line: Line) -> Expr | None:
    """For a pasted total: the tariff's formula with the other figures in its column, if they make up the difference."""
    total, rule = filing.cells[line.address], line.formula
    rows = [
        ref.row
        for a in line.operands
        if (ref := filing.cells.get(a)) and (ref.sheet, ref.column) == (total.sheet, total.column)
    ]
    if not rule or not rows or line.unit not in AMOUNTS:
        return None
    between = (total._replace(row=row) for row in range(min(rows) + 1, total.row))
    others = {
        ref: value
        for ref in between
        if ref not in filing.addresses and isinstance(value := filing.book.value(ref), float) and value
    }
    gap = filing.values[line.address] - attempt(rule, filing.values)
    for signs in itertools.product((1, -1), repeat=len(others)) if 0 < len(others) <= _MOST_COMBINED else ():
        if close(
            sum(sign * value for sign, value in zip(signs, others.values(), strict=True)), gap, line.unit, len(rows)
        ):
            filing.translator.places |= {str(ref): ref for ref in others}
            for sign, (ref, value) in zip(signs, others.items(), strict=True):
                rule = op("+" if sign > 0 else "-", rule, Aside(str(ref), Num(value)))
            return rule
    return None


@dataclass
class Additions:
    found: list[Extended] = field(default_factory=list)

    def report(self, ledger: Ledger) -> list[Change]:
        """One warning for each added line or column that reaches the rate. Returns the change that removes them all."""
        filing = ledger.filing
        groups: dict[tuple[str, int, int], list[tuple[Extended, CellRef]]] = {}
        for extended in self.found:
            for ref in extended.neutral:
                is_column = (ref.sheet, ref.row) in filing.located_rows
                key = (ref.sheet, 0, ref.column) if is_column else (ref.sheet, ref.row, 0)
                groups.setdefault(key, []).append((extended, ref))
        for (_, row, _), uses in groups.items():
            reaching = [use for use in uses if use[0].address in filing.edition.reaching]
            extended, ref = (reaching or uses)[0]
            cells = {cell for _, cell in uses}
            change = Change({e.address: _without(filing, e, cells) for e, _ in uses})
            value = filing.book.value(ref)
            shown = (
                show(value, "dollars" if abs(value) > 10 or not value else "factor")
                if isinstance(value, float)
                else "no figure"
            )
            if filing.edition.lines[extended.address].unit == "mwh":
                shown = shown.replace("$", "")
            what = f'"{filing.book.label(ref, 90)}" ({shown})' if row else f"The column of {ref}"
            users = listed(list(dict.fromkeys(e.address for e, _ in reaching or uses)), 4)
            role = "takes the place of the formula of" if extended.replaced else "is taken into"
            copied = _copied_line(filing, ref)
            twice = f"It repeats {filing.edition.describe(copied)}, which may be counted twice. " if copied else ""
            ledger.add(
                "warning" if reaching else "note",
                "addition",
                f"{what} {role} {users}, but no text in hand defines it. It is carried as filed, unverified. "
                f"{twice}Ask for its tariff basis, then record it in an amendment.",
                extended.address,
                change,
                ref,
                cause="added by the filer",
            )
        return [Change({e.address: _without(filing, e, set(e.neutral)) for e in self.found})]


def _without(filing: Filing, extended: Extended, cells: set[CellRef]) -> Expr:
    rule = filing.rule(extended.address)
    if extended.replaced and rule:
        return rule
    return neutralised(extended.carried, {ref: value for ref, value in extended.neutral.items() if ref in cells})
