"""Formulas that differ between two years. Another layout, or another way to write the same thing, is no change."""

from dataclasses import dataclass

from formula_rate.audit.side import Side
from formula_rate.model.expr import Aside, Num, rewrite, unrounded
from formula_rate.model.line import UPDATE_YEAR
from formula_rate.model.render import as_text
from formula_rate.tariff.difference import definition
from formula_rate.tariff.edition import Edition

_DEPARTURES = ("formula", "latent", "addition")


@dataclass(frozen=True)
class ChangedFormula:
    line: str
    label: str
    changed_in: str  # "tariff" or "workbook"
    old: str
    new: str


def changed_formulas(old: Side, new: Side) -> list[ChangedFormula]:
    found = []
    for name in {**new.edition.named, **old.edition.named}:
        edition = (new if name in new.edition.named else old).edition
        address = edition.named[name]
        if name == UPDATE_YEAR or _rests_on_a_facility_of_one_year(edition, address, old, new):
            continue
        if (name in old.edition.named) != (name in new.edition.named) or old.rules.get(name) != new.rules.get(name):
            where, describe = "tariff", _in_tariff
        elif name in new.rules and len({_departure(old, name), _departure(new, name)} - {None}) > 1:
            where, describe = "workbook", _in_workbook
        else:
            continue
        found.append(ChangedFormula(address, edition.caption(address), where, describe(old, name), describe(new, name)))
    return found


def _rests_on_a_facility_of_one_year(edition: Edition, address: str, old: Side, new: Side) -> bool:
    """The accounts of a facility charge come and go with its inputs, which is no change of formula."""
    lines = [edition.lines[a] for a in (address, *edition.lines[address].operands)]
    names = [line.name for line in lines if line.address.startswith("RS")]
    return any(side.value(name) is None for name in names for side in (old, new))


def _causes(side: Side, name: str) -> list[str]:
    address = side.edition.named[name]
    causes = {f.cause for f in side.findings if f.line == address and f.kind in _DEPARTURES}
    written = side.outcome.filing.formulas.get(address) if side.outcome else None
    return sorted(causes | ({"rounded"} if written and unrounded(written) != written else set()))


def _departure(side: Side, name: str) -> str | None:
    """How the workbook's formula departs from the tariff's, in terms free of its layout. None if it cannot be told."""
    if not side.outcome:
        return ""
    filing, address = side.outcome.filing, side.edition.named[name]
    if filing.pasted or address not in filing.cells:
        return None
    causes, written = _causes(side, name), filing.formulas.get(address)
    if causes and written:
        causes.append(as_text(side.by_name(rewrite(written, lambda n: Num(0) if isinstance(n, Aside) else None))))
    return "; ".join(causes)


def _in_tariff(side: Side, name: str) -> str:
    address = side.edition.named.get(name)
    return definition(side.edition.lines[address]) if address else "no such line"


def _in_workbook(side: Side, name: str) -> str:
    if not side.outcome:
        return _in_tariff(side, name)
    filing = side.outcome.filing
    ref = filing.cells[side.edition.named[name]]
    return (
        f"{ref}: {filing.book.formula(ref) or 'a typed figure'} ({', '.join(_causes(side, name)) or 'as the tariff'})"
    )
