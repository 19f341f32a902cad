"""What a filer added to a partial edition. It cannot be checked, so it is carried as filed and priced."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from formula_rate.checks.tariff.diagnosis import terms
from formula_rate.filing.filing import Filing
from formula_rate.filing.probes import LineProbes
from formula_rate.filing.under_tariff import visible
from formula_rate.findings.rule import Change, Figure, Observation, Phrase, Rule, lines_of, phrase
from formula_rate.model.expr import Aside, Expr, Num, Op, Ref, attempt, op, references, rewrite, unrounded
from formula_rate.model.line import Line
from formula_rate.model.probes import close
from formula_rate.model.units import AMOUNTS
from formula_rate.workbook.cells import CellRef, cell_at

RULE = Rule(
    "Additions",
    finds="Under a partial edition, a line or a column that the filer added and that no text in hand defines.",
    why="It is in the rate, and nothing here shows that the tariff allows it.",
    remedy="Ask for its tariff basis, then record it in an amendment.",
)
ADDED = RULE.message(
    "warning",
    "addition",
    "added by the filer",
    "{added} is taken into {users:4}. {twice}",
    "No text in hand defines it, so it is carried as filed. " + RULE.remedy,
    "amend",
)
REPLACES = ADDED._replace(says="{added} takes the place of the formula of {users:4}. {twice}")
_TWICE = "It repeats {copied}, which may be counted twice."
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


def find_additions(probes: LineProbes, line: Line, written: Expr) -> Extended | None:
    filing, rule = probes.filing, line.formula
    assert rule
    if filing.edition.schedules[line.schedule].optional:
        return None  # the rate schedules' own texts are complete
    cells = list(dict.fromkeys(_candidates(filing, references(visible(filing, rule)), written)))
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
        ref = cell_at(expr.place)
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
    expr = filing.translation.translator.translate(ref) if filing.book.formula(ref) else None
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
        ref: value * filing.size(line.address)
        for ref in between
        if ref not in filing.addresses and isinstance(value := filing.book.value(ref), float) and value
    }
    gap = filing.values[line.address] - attempt(rule, filing.values)
    for signs in itertools.product((1, -1), repeat=len(others)) if 0 < len(others) <= _MOST_COMBINED else ():
        if close(
            sum(sign * value for sign, value in zip(signs, others.values(), strict=True)),
            gap,
            line.unit,
            len(rows) * filing.size(line.address),
        ):
            for sign, (ref, value) in zip(signs, others.items(), strict=True):
                rule = op("+" if sign > 0 else "-", rule, Aside(str(ref), Num(value)))
            return rule
    return None


def check(filing: Filing, found: Sequence[Extended]) -> Iterator[Observation]:
    """One warning for each added line or column that reaches the rate."""
    groups: dict[tuple[str, int, int], list[tuple[Extended, CellRef]]] = {}
    for extended in found:
        for ref in extended.neutral:
            is_column = (ref.sheet, ref.row) in filing.feeds.rows
            key = (ref.sheet, 0, ref.column) if is_column else (ref.sheet, ref.row, 0)
            groups.setdefault(key, []).append((extended, ref))
    for (_, row, _), uses in groups.items():
        reaching = [use for use in uses if use[0].address in filing.edition.reaching]
        extended, ref = (reaching or uses)[0]
        cells = {cell for _, cell in uses}
        copied = _copied_line(filing, ref)
        yield (REPLACES if extended.replaced else ADDED).at(
            extended.address,
            ref,
            severity="warning" if reaching else "note",
            change=Change({e.address: without(filing, e, cells) for e, _ in uses}),
            added=_added_row(filing, extended, ref) if row else phrase("The column of {cell}", cell=ref),
            users=lines_of(dict.fromkeys(e.address for e, _ in reaching or uses)),
            twice=phrase(_TWICE, copied=Ref(copied)) if copied else None,
        )


def removal(filing: Filing, found: Sequence[Extended]) -> Change:
    """What takes every addition out."""
    return Change({each.address: without(filing, each, set(each.neutral)) for each in found})


def _added_row(filing: Filing, extended: Extended, ref: CellRef) -> Phrase:
    value, amount = filing.book.value(ref), "mwh" if filing.edition.lines[extended.address].unit == "mwh" else "dollars"
    size = filing.size(extended.address)
    value = value * size if isinstance(value, float) and (abs(value) > 1 or size > 1e3) else value
    shown = Figure(value, amount if abs(value) > 10 or not value else "factor") if isinstance(value, float) else None
    return phrase('"{label}" ({shown})', label=filing.book.label(ref, 90), shown=shown or "no figure")


def without(filing: Filing, extended: Extended, cells: set[CellRef]) -> Expr:
    rule = filing.rule(extended.address)
    if extended.replaced and rule:
        return rule
    return neutralised(extended.carried, {ref: value for ref, value in extended.neutral.items() if ref in cells})
