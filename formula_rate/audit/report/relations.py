"""Where a finding has two figures that are both right, how they relate."""

from collections.abc import Iterator

from formula_rate.audit.outcome import Outcome
from formula_rate.findings.entry import Entry
from formula_rate.model.units import show


def relations(outcome: Outcome, entry: Entry) -> str:
    return " ".join([*_two_values(outcome, entry), *_two_prices(outcome, entry)])


def _two_values(outcome: Outcome, entry: Entry) -> Iterator[str]:
    filing, address, due = outcome.filing, entry.finding.line, entry.finding.tariff_value
    if entry.finding.severity != "error" or due is None or address not in outcome.corrected:
        return
    if entry.seen.cell != filing.cells.get(address) or filing.edition.lines[address].kind != "formula":
        return
    others = outcome.examined.known.in_error - set(entry.seen.lines)
    unit, scale = filing.edition.lines[address].unit, filing.scale(address)
    alone, whole = show(due / abs(scale), unit), show(outcome.corrected[address] * (-1 if scale < 0 else 1), unit)
    if alone != whole and not others.isdisjoint(filing.edition.graph.upstream(address)):
        yield f"{alone} corrects this line alone. With the lines that it uses corrected too, it is {whole}."


def _two_prices(outcome: Outcome, entry: Entry) -> Iterator[str]:
    edition, share, change = outcome.filing.edition, entry.price.rr, entry.seen.change
    if entry.finding.severity != "error" or share is None or change is None:
        return
    pricer = outcome.pricer
    alone = pricer.as_filed[edition.result] - pricer.evaluate([change], pricer.as_filed)[edition.result]
    if abs(alone - share) >= 1:
        size, called = show(abs(alone), edition.unit), edition.profile.called
        moves = f"takes {size} off" if alone > 0 else f"adds {size} to"
        yield f"Its effect is its share of what the errors do together. To correct it alone {moves} the {called}."
