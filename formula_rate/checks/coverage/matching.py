"""Lines that were matched to cells by more than their labels and numbers."""

from collections.abc import Iterable, Iterator
from typing import Any

from formula_rate.checks.known import Known
from formula_rate.filing.filing import Filing
from formula_rate.filing.pages.numbers import line_number
from formula_rate.findings.rule import Change, Figure, Observation, Rule, phrase, quoted_label
from formula_rate.model.expr import Ref
from formula_rate.model.line import split_address
from formula_rate.workbook.cells import CellRef

RULE = Rule(
    "How lines were matched",
    finds="A printed line that is split over several rows, a part or an exclusion that feeds no line or counts "
    "twice, and a line that was told by the formulas that use it.",
    why="The checks take those cells for the line, and another reading would give other findings.",
    remedy="Confirm the reading, or pin the line to its cell.",
)
SPLIT = RULE.message(
    "note",
    "layout",
    "line split over rows",
    "The line is taken as {cells}, which is {amount}.",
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
NOT_DEDUCTED = LEFT_OUT._replace(
    cause="exclusion not deducted",
    says="{part} {label} is shown as a deduction from this line, but its {amount} feeds no line.",
)
TWICE = RULE.message(
    "warning",
    "range",
    "counted twice",
    "{part} {label} {does} {amount}, though the line's own cell already {does} the same figure.",
    "Ask which of the two is meant to stand.",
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
        yield _split(filing, address)
    for address in _one_for_each_row(located.unread_parts):
        for ref, sign in located.unread_parts[address].items():
            if not filing.pasted or _is_left_out_in_print(known, address, ref):
                yield from _of_part(filing, address, ref, sign, is_missing=True)
    for address, ref, sign in located.repeated:
        yield from _of_part(filing, address, ref, sign, is_missing=False)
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


def _is_left_out_in_print(known: Known, address: str, part: CellRef) -> bool:
    """A PDF has no formula to show it. But a row may be numbered as a part, as 12a is, and all add up without it."""
    filing = known.filing
    later = filing.edition.graph.downstream(address)
    first = next(iter(filing.book.sheets[part.sheet].rows[part.row].values()))
    is_numbered = filing.book.is_pdf and line_number(first.value)[-1:].isalpha()
    return is_numbered and known.in_error.isdisjoint(later) and filing.blind.keys().isdisjoint(later)


def _split(filing: Filing, address: str) -> Observation:
    added, deducted = (
        [
            phrase("{at} {label}", at=ref, label=quoted_label(filing.book, ref))
            for ref, sign in filing.feeds.signed_cells(address).items()
            if sign == wanted
        ]
        for wanted in (1, -1)
    )
    cells = phrase("the sum of {cells}" if added[1:] else "{cells}", cells=added)
    return SPLIT.at(
        address,
        cells=phrase("{added} less {deducted}", added=cells, deducted=deducted) if deducted else cells,
        amount=Figure(filing.as_shown(address), filing.edition.lines[address].unit),
    )


def _of_part(filing: Filing, address: str, ref: CellRef, sign: float, is_missing: bool) -> Iterator[Observation]:
    """A part that the line lacks, or has once too often."""
    if address not in filing.shown or not isinstance(value := filing.book.value(ref), float) or not value:
        return
    delta = sign * value / filing.scale(address)
    deducts = delta * filing.values[address] < 0
    facts: dict[str, Any] = {} if is_missing else {"does": "deducts" if deducts else "adds"}
    yield (TWICE if not is_missing else NOT_DEDUCTED if deducts else LEFT_OUT).at(
        address,
        ref,
        change=Change(deltas={address: delta if is_missing else -delta}),
        part=ref,
        label=quoted_label(filing.book, ref),
        amount=Figure(abs(value) * filing.size(address), filing.edition.lines[address].unit),
        **facts,
    )


def _one_for_each_row(addresses: Iterable[str]) -> list[str]:
    firsts: dict[str, str] = {}
    for address in addresses:
        firsts.setdefault(split_address(address)[0], address)
    return list(firsts.values())
