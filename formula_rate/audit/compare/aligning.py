"""Makes two workbooks' own lines comparable: the same figure gets the same name, and the same method the same rule."""

from collections.abc import Mapping
from dataclasses import replace

from formula_rate.audit.compare.side import Side
from formula_rate.filing.filing import Filing
from formula_rate.model.expr import Expr, Num, Op, Ref, op, plain_slopes, references, substitute, unrounded
from formula_rate.model.line import RESULT
from formula_rate.model.probes import Probes
from formula_rate.workbook.cells import Book, CellRef

_DROPPED = "last year's "


def aligned(old: Side, new: Side) -> tuple[Side, Side]:
    """Two years of a tariff have their names already."""
    if new.edition.name or not (old.outcome and new.outcome):
        return old, new
    before, after = old.outcome.filing, new.outcome.filing
    twins = _figures(after, before)
    names = {str(twin): after.edition.lines[address].name for address, twin in twins.items()}
    names = {address: name for address, name in names.items() if name != RESULT} | {before.edition.result: RESULT}
    lines = {a: replace(line, name=names.get(a, _DROPPED + line.name)) for a, line in old.edition.lines.items()}
    old = replace(old, edition=replace(old.edition, lines=lines))
    old = replace(old, beside=_beside(new, old, twins, before.book))
    new = replace(new, beside=_beside(old, new, _figures(before, after), after.book))
    rules = _common_rules(old, new)
    return _with_rules(old, rules), _with_rules(new, rules)


def _figures(filing: Filing, other: Filing) -> dict[str, CellRef]:
    """For each line, the figure of the other year that stands for it."""
    matching = filing.matched_to(other)
    return {
        a: twin
        for a, ref in filing.cells.items()
        if (twin := matching[ref]) and isinstance(other.book.value(twin), float)
    }


def _beside(side: Side, other: Side, twins: Mapping[str, CellRef], book: Book) -> dict[str, float]:
    """The other year's figures for lines of `side` that were printed then too, but did not reach the result."""
    lines, known = side.edition.lines, other.edition.lines
    figures = {lines[address].name: book.value(twin) for address, twin in twins.items() if str(twin) not in known}
    return {name: value for name, value in figures.items() if isinstance(value, float)}


def _common_rules(old: Side, new: Side) -> dict[str, Expr]:
    """For lines whose formulas differ only in how they are written, or by rows that only one year has."""
    shared = {
        name for side in (old, new) for name in side.edition.named if None not in (old.value(name), new.value(name))
    }
    probes = Probes.around(lambda name: new.value(name) or 0.0)
    common = {}
    for name in old.rules.keys() & new.rules.keys():
        first, second = (unrounded(side.rules[name]) for side in (old, new))
        bare = _over(shared, first, old), _over(shared, second, new)
        if first == second:
            common[name] = second
        elif probes.same(*bare):
            is_dropped = not shared.issuperset(references(first))
            common[name] = _with_both(first, second, bare[1]) if is_dropped else second
    return common


def _over(shared: set[str], formula: Expr, side: Side) -> Expr:
    """Over the lines that both years have: another's formula is written in, and a typed one is zero."""
    own = [name for name in references(formula) if name not in shared]
    written = {
        name: _over(shared, unrounded(side.rules[name]), side) if name in side.rules else Num(0.0) for name in own
    }
    return substitute(formula, written)


def _with_both(first: Expr, second: Expr, shared: Expr) -> Expr:
    """A formula that takes the rows of either year."""
    slopes = plain_slopes(first), plain_slopes(second)
    if all(slopes) and references(shared) == tuple(name for name in references(second) if name in slopes[0]):
        both = (slopes[0] | slopes[1]).items()
        return Op("sum", tuple(op("*", Num(slope), Ref(name)) for name, slope in both))
    return op("-", op("+", first, second), shared)


def _with_rules(side: Side, common: Mapping[str, Expr]) -> Side:
    return replace(side, agreed={name: common.get(name) or unrounded(rule) for name, rule in side.rules.items()})
