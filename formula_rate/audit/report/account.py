"""How much of the result follows the tariff, and each part of it that no text in hand settles."""

from collections.abc import Iterator
from typing import NamedTuple

from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report.subjects import subject
from formula_rate.checks.printed.basis import Part
from formula_rate.findings.rule import Change
from formula_rate.model.units import show
from formula_rate.tariff.in_words import place_in_words


class Unsettled(NamedTuple):
    line: str
    name: str
    place: str
    why: str
    amount: float  # what the result would lose without it
    removal: Change


def unsettled(outcome: Outcome) -> list[Unsettled]:
    """The largest first. Each has the amount of its warning, if it has one."""
    found = [*(_undefined(outcome, part) for part in (outcome.basis.parts if outcome.basis else ())), *_stated(outcome)]
    return sorted((each for each in found if abs(each.amount) >= 0.5), key=lambda each: -abs(each.amount))


def account(outcome: Outcome) -> list[list[str]]:
    """Rows that add up to the result with every error corrected. There are none if the tariff settles all of it."""
    edition, found = outcome.filing.edition, unsettled(outcome)
    if not (found and outcome.basis):
        return []
    # The last prevails, and takes two additions out of one line by one formula.
    removals = [*(each.removal for each in found), outcome.basis.removal]
    if (joint := outcome.examined.known.amount(*removals).rr) is None:
        return []
    whole = round(outcome.corrected[edition.result])
    rows = [("Follows the tariff" + (", as amended" if edition.unamended else ""), whole - round(joint))]
    rows += [(f"{each.name} ({each.place}): {each.why}", round(each.amount)) for each in found]
    if overlap := whole - sum(amount for _, amount in rows):
        rows.append(("Overlap between those" if abs(overlap) > len(found) else "Rounding", overlap))
    total = f"Total {edition.profile.called}" + (", with the errors corrected" if outcome.verdict == "errors" else "")
    return [[label, show(amount)] for label, amount in (*rows, (total, whole))]


def _undefined(outcome: Outcome, part: Part) -> Unsettled:
    filing, edition = outcome.filing, outcome.filing.edition
    name, place = subject(edition, part.line), place_in_words(edition, part.line)
    if part.cell is None:
        why = "unverified, as the amendment's entry for it is a draft"
    else:
        name = (part.is_added and filing.book.label(part.cell, 100)) or name
        standing = "follows only the filing's own printed citations" if part.is_cited else "unverified"
        if part.is_added:
            why = f"{standing}. No text in hand has such a line"
        else:
            whose = "amendment" if edition.lines[part.line].amended else "tariff"
            tab = filing.feeds.origin(part.line).sheet
            source = "the schedule" if tab == part.cell.sheet else f'the tab "{tab}"'
            why = f"{standing}. The {whose} has the line, but does not define {source} that works it out"
    return Unsettled(part.line, name, place, why, outcome.examined.known.amount(part.removal).rr or 0, part.removal)


def _stated(outcome: Outcome) -> Iterator[Unsettled]:
    """Stated values that the tariff in hand does not confirm, against the last that it does."""
    filing, edition = outcome.filing, outcome.filing.edition
    for each in outcome.entries:
        address, change = each.seen.line, each.seen.change
        if each.finding.kind == "unverified" and address and change and address in change.deltas:
            value, unit = filing.values[address], edition.lines[address].unit
            why = (
                f"no text in hand confirms {show(value, unit)}. This is its difference from the earlier "
                f"{show(value + change.deltas[address], unit)}"
            )
            yield Unsettled(
                address, subject(edition, address), place_in_words(edition, address), why, each.price.rr or 0, change
            )
