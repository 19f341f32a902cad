"""Lines that were matched to cells by more than their labels and numbers."""

from collections.abc import Iterable, Iterator

from formula_rate.checks.known import Known
from formula_rate.findings.rule import Change, Figure, Observation, Rule, phrase, quoted_label
from formula_rate.model.expr import Ref
from formula_rate.model.line import split_address

RULE = Rule(
    "How lines were matched",
    finds="A printed line that is split over several rows, or one that was told by the formulas that use it.",
    why="The checks take those cells for the line, and another reading would give other findings.",
    remedy="Confirm the reading, or pin the line to its cell.",
)
SPLIT = RULE.message(
    "note",
    "layout",
    "line split over rows",
    "The line is taken as the sum of {cells}, which is {amount}.",
    "Confirm that each of those rows belongs to it.",
    own_limit=True,
)
LEFT_OUT = RULE.message(
    "warning",
    "range",
    "part of a line left out",
    "{part} {label} is captioned as a part of this line, but its {amount} feeds no line.",
    "Ask whether it belongs in the rate.",
)
INFERRED = RULE.message(
    "note",
    "layout",
    "located by its use",
    "Told by the formulas that use them, where the labels left it open: {lines:12}.",
    RULE.remedy,
    "map",
    own_limit=True,
)
TWO_ROWS = RULE.message(
    "warning",
    "layout",
    "two rows for one line",
    "The rate takes {used} for this line, but {other} {label} is captioned as the line too, and shows {amount}.",
    "The first was checked. Ask which is meant; the amount is the difference if it is the second.",
)


def check(known: Known) -> Iterator[Observation]:
    filing = known.filing
    located, book, lines = filing.located, filing.book, filing.edition.lines
    for address in _one_for_each_row(filing.feeds.parts):
        cells = [
            phrase("{at} {label}", at=ref, label=quoted_label(book, ref)) for ref in filing.feeds.cells_of(address)
        ]
        yield SPLIT.at(address, cells=cells, amount=Figure(filing.as_shown(address), lines[address].unit))
    for address in _one_for_each_row(located.unread_parts) if not filing.pasted else ():
        for ref in located.unread_parts[address]:
            if address in filing.cells and isinstance(value := book.value(ref), float) and value:
                amount = Figure(value * filing.size(address), lines[address].unit)
                change = Change(deltas={address: value / filing.scale(address)})
                yield LEFT_OUT.at(address, ref, change=change, part=ref, label=quoted_label(book, ref), amount=amount)
    for address, ref in located.passed_over.items():
        if address in filing.shown and isinstance(value := book.value(ref), float):
            yield TWO_ROWS.at(
                address,
                change=Change(deltas={address: value / filing.scale(address) - filing.values[address]}),
                used=Figure(filing.as_shown(address), lines[address].unit),
                other=ref,
                label=quoted_label(book, ref),
                amount=Figure(value * filing.size(address), lines[address].unit),
            )
    if inferred := [address for address in lines if address in located.inferred and address in filing.cells]:
        places = [phrase("{line:place} at {at}", line=Ref(address), at=filing.cells[address]) for address in inferred]
        yield INFERRED.at(inferred[0], lines=places)


def _one_for_each_row(addresses: Iterable[str]) -> list[str]:
    firsts: dict[str, str] = {}
    for address in addresses:
        firsts.setdefault(split_address(address)[0], address)
    return list(firsts.values())
