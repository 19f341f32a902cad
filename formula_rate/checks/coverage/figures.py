"""Counts every figure behind the result as held to a witness, or lists it as not."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from formula_rate.checks.known import Known
from formula_rate.checks.printed.scope import Cited
from formula_rate.filing.filing import Filing
from formula_rate.filing.pages.rows import is_ledger
from formula_rate.workbook.cells import CellRef, quote_sheet

TARIFF, SOURCE, WORKPAPER = "the tariff", "an outside source", "a workpaper's rows"
_MOST_LISTED = 1000  # of one tab


class Loose(NamedTuple):
    """A figure that was held to nothing, or the rest of those on a long tab."""

    cell: str
    label: str
    is_worked: bool  # from other cells, and not typed
    reason: str
    figures: int = 1


@dataclass(frozen=True)
class Coverage:
    held: Counter[str]  # by witness
    loose: list[Loose]

    def not_held(self, is_worked: bool) -> int:
        return sum(each.figures for each in self.loose if each.is_worked == is_worked)

    def to_dict(self) -> dict[str, object]:
        listed = [
            {"cell": x.cell, "label": x.label, "typed": not x.is_worked, "reason": x.reason, "figures": x.figures}
            for x in self.loose
        ]
        counts = {"held": self.held.total(), "not_held": self.not_held(True) + self.not_held(False)}
        return {**counts, "held_to": dict(self.held.most_common()), "unheld": listed}


def coverage(known: Known, cited: Cited) -> Coverage:
    filing, book = known.filing, known.filing.book
    held, loose, in_ledgers = Counter[str](), [], Counter[tuple[str, bool]]()
    listed = Counter[str]()
    ledgers = {name for name, sheet in book.sheets.items() if is_ledger(sheet)}
    witnessed = set(filing.translation.leaves).union(*known.held_cells.values())  # any other typed figure has none
    for ref in _figures(filing, ledgers):
        if (ref in witnessed or ref in book.formulas) and (witness := _witness(known, ref)):
            held[witness] += 1
            continue
        is_worked = ref in book.formulas and bool(filing.wiring.reading(ref).areas)
        if ref.sheet in ledgers or listed[ref.sheet] >= _MOST_LISTED:
            in_ledgers[ref.sheet, is_worked] += 1
            continue
        listed[ref.sheet] += 1
        address, verdict = filing.addresses.get(ref), cited.verdicts.get(ref)
        reason = "a formula with no citation" if is_worked else "typed, and no source in hand gives it"
        reason = f'"{verdict.text}" could not be followed: {verdict.why}' if verdict else reason
        label = filing.edition.caption(address) if address else book.label(ref, 80)
        loose.append(Loose(str(ref), label, is_worked, reason))
    loose += [
        Loose(quote_sheet(sheet), "", is_worked, "rows of a long tab, which are not listed one by one", count)
        for (sheet, is_worked), count in in_ledgers.items()
    ]
    return Coverage(held, loose)


def _figures(filing: Filing, ledgers: set[str]) -> Iterator[CellRef]:
    """With no result, every formula's figure and every figure that a formula reads."""
    book, reaching = filing.book, filing.edition.reaching
    if reaching:
        fed = [ref for ref, lines in filing.feeds.owners.items() if not reaching.isdisjoint(lines)]
    else:
        areas = {area: None for ref in book.formulas for area in filing.wiring.reading(ref).areas}
        fed = list({*book.formulas, *filing.wiring.reached(tuple(areas), book.formulas.__contains__)})
    places = {name: place for place, name in enumerate(book.sheets)}
    listed = sorted((ref for ref in fed if ref.sheet not in ledgers), key=lambda ref: (places[ref.sheet], ref))
    return (
        ref for ref in (*listed, *(ref for ref in fed if ref.sheet in ledgers)) if isinstance(book.value(ref), float)
    )


def _witness(known: Known, ref: CellRef) -> str:
    """The best that the figure was held to."""
    filing = known.filing
    # A cell that is no line is held with its lines only if it is a step in their formulas, or the figure itself.
    for address in filing.feeds.owners.get(ref, ()) if filing.edition.name else ():
        line, is_itself = filing.edition.lines[address], ref in filing.translation.leaves
        if address in known.checked and line.kind != "input" and (is_itself or ref in filing.translation.helpers):
            return TARIFF
        if address in known.tied and is_itself:
            return SOURCE
        if address in known.supported and ref in filing.book.formulas:
            return WORKPAPER
    witness = next((name for name, cells in known.held_cells.items() if ref in cells), "")
    return witness or (TARIFF if ref.sheet in known.held_sheets and ref in filing.book.formulas else "")
