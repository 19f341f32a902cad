"""Formulas that differ between two years. Another layout, or another way to write the same thing, is no change."""

import math

from formula_rate._lazy import record
from formula_rate.model.expr import Aside, Expr, Num, attempt, references, rewrite
from formula_rate.model.line import UPDATE_YEAR
from formula_rate.model.render import Notation, as_text
from formula_rate.review.compare.compared_year import Side
from formula_rate.tariff.difference import definition
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.in_words import OverLines

_ADDED, _ROUNDED = "added by the filer", "rounded"


@record
class ChangedFormula:
    line: str
    label: str
    changed_in: str  # "tariff" or "workbook"
    old: str
    new: str
    in_words: tuple[str, str]  # the same two, for people


def changed_formulas(old: Side, new: Side) -> list[ChangedFormula]:
    found = []
    for name in {**new.edition.named, **old.edition.named}:
        edition = (new if name in new.edition.named else old).edition
        address = edition.named[name]
        if name == UPDATE_YEAR or _rests_on_a_facility_of_one_year(edition, address, old, new):
            continue
        if (name in old.edition.named) != (name in new.edition.named) or old.rules.get(name) != new.rules.get(name):
            where, describe = "tariff", _in_tariff
        elif name in new.rules and _filer_changed(old, new, name):
            where, describe = "workbook", _in_workbook
        else:
            continue
        before, after = (describe(side, name, as_text) for side in (old, new))
        in_words = describe(old, name, OverLines(old.edition)), describe(new, name, OverLines(new.edition))
        found.append(ChangedFormula(address, edition.caption(address), where, before, after, in_words))
    return found


def _rests_on_a_facility_of_one_year(edition: Edition, address: str, old: Side, new: Side) -> bool:
    """The accounts of a facility charge come and go with its inputs, which is no change of formula."""
    lines = [edition.lines[a] for a in (address, *edition.lines[address].operands)]
    names = [line.name for line in lines if line.address.startswith("RS")]
    return any(side.value(name) is None for name in names for side in (old, new))


def _causes(side: Side, name: str) -> list[str]:
    """How the workbook's formula departs from the tariff's."""
    address = side.edition.named[name]
    faults = sorted({f.cause for f in side.findings if f.line == address and f.kind in ("formula", "latent")})
    return [*faults, *([_ADDED] if name in side.additions else []), *([_ROUNDED] if side.rounds(name) else [])]


def _filer_changed(old: Side, new: Side, name: str) -> bool:
    for side in (old, new):
        if side.outcome and (side.outcome.filing.pasted or side.edition.named[name] not in side.outcome.filing.cells):
            return False  # it cannot be told
    causes, first, second = (_causes(old, name), _causes(new, name)), old.written(name), new.written(name)
    # One fault may be diagnosed in other words in another layout, so its behaviour decides.
    before, after = ({cause if cause in (_ADDED, _ROUNDED) else "fault" for cause in found} for found in causes)
    if before and before == after and first and second:
        return not all(_agree(first, second, side) for side in (old, new))
    return causes[0] != causes[1]


def _agree(first: Expr, second: Expr, side: Side) -> bool:
    """On one year's figures. Cells that are no line hold each year's own amounts, so they are left out."""
    bare = [rewrite(formula, _without_amount) for formula in (first, second)]
    values = {name: side.value(name) or 0.0 for formula in bare for name in references(formula)}
    one, other = (attempt(formula, values) for formula in bare)
    return math.isclose(one, other, rel_tol=1e-12) or (math.isnan(one) and math.isnan(other))


def _without_amount(node: Expr) -> Expr | None:
    return Num(0) if isinstance(node, Aside) and not references(node) else None


def _in_tariff(side: Side, name: str, notation: Notation) -> str:
    address = side.edition.named.get(name)
    return definition(side.edition.lines[address], notation) if address else "no such line"


def _in_workbook(side: Side, name: str, notation: Notation) -> str:
    if not side.outcome:
        return _in_tariff(side, name, notation)
    filing = side.outcome.filing
    ref = filing.cells[side.edition.named[name]]
    return (
        f"{ref}: {filing.book.formula(ref) or 'a typed figure'} ({', '.join(_causes(side, name)) or 'as the tariff'})"
    )
