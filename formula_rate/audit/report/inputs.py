"""The Data Inputs as the report and the page show them: how far each is proved, and what it is made of."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report.proved import percent, standings
from formula_rate.filing.filing import Filing
from formula_rate.findings.wording import plain_figure
from formula_rate.model.line import Line
from formula_rate.model.units import counted, show
from formula_rate.tariff.in_words import line_in_words, place_in_words
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.engine.make_up import MakeUp, Pick

_MOST_ROWS, _DEEPEST, _LARGEST = 12, 3, 10


class Share(NamedTuple):
    standing: str
    start: float
    share: float
    text: str


class Unproved(NamedTuple):
    address: str
    place: str
    filed: str
    share: str
    document: str


class MadeOf(NamedTuple):
    depth: int
    label: str
    heading: str
    cell: str
    amount: str
    counts: str


class Made(NamedTuple):
    address: str
    place: str
    cell: str
    amount: str
    parts: list[MadeOf]


def shares(outcome: Outcome) -> Iterator[Share]:
    start, words = 0.0, standings(outcome)
    for standing, share in outcome.evidence.shares.items():
        yield Share(standing, start, share, f"{percent(share)} {words[standing]}")
        start += share


def unproved(outcome: Outcome) -> list[Unproved]:
    """The heaviest of the inputs that were taken as filed."""
    filing, lines = outcome.filing, outcome.filing.edition.lines
    return [
        Unproved(
            address,
            line_in_words(filing.edition, address),
            show(filing.as_shown(address), lines[address].unit),
            f"{share:.1%}",
            "The answer to the warning on this line"
            if lines[address].kind != "formula" and _is_questioned(outcome, address)
            else _settled_by(outcome, lines[address]),
        )
        for address, share, _ in outcome.evidence.as_filed[:_LARGEST]
        if share >= 0.0005
    ]


def _is_questioned(outcome: Outcome, address: str) -> bool:
    return any(each.finding.severity == "warning" for each in outcome.entries_at(address))


def _settled_by(outcome: Outcome, line: Line) -> str:
    if line.kind == "formula":
        return "A line map that places the inputs behind it, which were not located"
    return outcome.extras.settled_by(line)


def make_ups(outcome: Outcome, addresses: Iterable[str] | None = None) -> list[Made]:
    filing, found = outcome.filing, []
    for line in filing.lines("input"):
        if addresses is None or line.address in addresses:
            cell = filing.cells[line.address]
            if parts := list(_parts(filing, filing.feeds.make_ups[cell], cell, 1, set())):
                place = line_in_words(filing.edition, line.address)
                found.append(Made(line.address, place, str(cell), _amount(filing, cell), parts))
    return found


def _amount(filing: Filing, ref: CellRef) -> str:
    value = filing.book.value(ref)
    return plain_figure(value)


def _parts(filing: Filing, make_up: MakeUp, by: CellRef, depth: int, shown: set[CellRef]) -> Iterator[MadeOf]:
    """A long list is cut to its largest rows."""
    picks = make_up.picks[by]
    kept = sorted(sorted(picks, key=lambda pick: -abs(_counted(filing, pick)))[:_MOST_ROWS])
    for pick in kept:
        ref, caption = pick.cell, filing.captions[pick.cell]
        label = place_in_words(filing.edition, filing.addresses[ref]) if ref in filing.addresses else caption.label
        marks = [*caption.headings[:1], *(f"Form 1, {cell}" for cell in caption.form1[:1])]
        heading = "" if ref in filing.addresses else "; ".join(mark for mark in marks if mark != label)
        yield MadeOf(
            min(depth, _DEEPEST), label[:120], heading[:80], str(ref), _amount(filing, ref), _counts(pick.weight)
        )
        if depth <= _DEEPEST and len(picks) < _MOST_ROWS and ref not in shown and len(shown) < 2 * _MOST_ROWS:
            shown.update([ref] if make_up.picks[ref] else [])
            yield from _parts(filing, make_up, ref, depth + 1, shown)
    if rest := len(picks) - len(kept):
        total = sum(_counted(filing, pick) for pick in picks) - sum(_counted(filing, pick) for pick in kept)
        amount = plain_figure(total) if picks[0].weight is not None else ""
        yield MadeOf(min(depth, _DEEPEST), counted(rest, "smaller row"), "", "", amount, "")


def _counted(filing: Filing, pick: Pick) -> float:
    value = filing.book.value(pick.cell)
    return value * (pick.weight or 1) if isinstance(value, float) else 0.0


def _counts(weight: float | None) -> str:
    if weight is None:
        return "in a product or ratio"
    return "" if weight == 1 else "subtracted" if weight == -1 else f"times {weight:.4g}"
