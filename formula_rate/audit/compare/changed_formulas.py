"""Formulas that differ between two years. Another layout, or another way to write the same thing, is no change."""

import math
from dataclasses import dataclass

from formula_rate.audit.compare.side import Side
from formula_rate.model.expr import Aside, Expr, Num, attempt, references, rewrite
from formula_rate.model.line import UPDATE_YEAR
from formula_rate.model.render import Notation, as_text
from formula_rate.tariff.difference import definition
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.in_words import OverLines, place_in_words

_ADDED, _ROUNDED = "added by the filer", "rounded"


@dataclass(frozen=True)
class ChangedFormula:
    line: str
    label: str
    changed_in: str  # "tariff" or "workbook"
    old: str
    new: str
    in_words: tuple[str, str]  # the same two, for people
    place: str
    is_dropped: bool = False  # only the earlier year has the line


def changed_formulas(old: Side, new: Side) -> list[ChangedFormula]:
    if not new.edition.name:
        return _of_workbooks(old, new)
    found = []
    for name in {**new.edition.named, **old.edition.named}:
        edition = (new if name in new.edition.named else old).edition
        address = edition.named[name]
        if name == UPDATE_YEAR or _rests_on_a_charge_of_one_year(edition, address, old, new):
            continue
        if (name in old.edition.named) != (name in new.edition.named) or old.rules.get(name) != new.rules.get(name):
            where, describe = "tariff", _in_tariff
        elif name in new.rules and _filer_changed(old, new, name):
            where, describe = "workbook", _in_workbook
        else:
            continue
        before, after = (describe(side, name, as_text) for side in (old, new))
        in_words = describe(old, name, OverLines(old.edition)), describe(new, name, OverLines(new.edition))
        place = place_in_words(edition, address), edition is not new.edition
        found.append(ChangedFormula(address, edition.caption(address), where, before, after, in_words, *place))
    return found


def _of_workbooks(old: Side, new: Side) -> list[ChangedFormula]:
    """The lines that both years have, and work out differently."""
    found = []
    for name, address in new.edition.named.items():
        if name in old.edition.named and old.rules.get(name) != new.rules.get(name):
            before, after = (_in_its_cell(side, name) for side in (old, new))
            about = (before, after), place_in_words(new.edition, address)
            found.append(ChangedFormula(address, new.edition.caption(address), "workbook", before, after, *about))
    return found


def _in_its_cell(side: Side, name: str) -> str:
    assert side.outcome
    ref = side.outcome.filing.cells[side.edition.named[name]]
    return f"{ref}: {side.outcome.filing.book.formula(ref) or 'a typed figure'}"


def _rests_on_a_charge_of_one_year(edition: Edition, address: str, old: Side, new: Side) -> bool:
    """The accounts of an optional charge come and go with its inputs, which is no change of formula."""
    lines = [edition.lines[a] for a in (address, *edition.lines[address].operands)]
    names = [line.name for line in lines if line.address != UPDATE_YEAR and edition.schedules[line.schedule].optional]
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
    return f"{_in_its_cell(side, name)} ({', '.join(_causes(side, name)) or 'as the tariff'})"
