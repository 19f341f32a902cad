"""The amounts in a support file whose captions name an input."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from formula_rate.filing.captions.caption import Caption, Captions
from formula_rate.filing.captions.periods import timeless
from formula_rate.filing.captions.references import form1_cells, workpaper_places
from formula_rate.filing.locate.labels import likeness, words
from formula_rate.model.line import Line
from formula_rate.nmpc.definitions.data_inputs import definition
from formula_rate.nmpc.definitions.names import Naming, may_name_an_input, naming, plain
from formula_rate.nmpc.support.files import SupportFile, place
from formula_rate.tables.figures import decimal_places
from formula_rate.tables.units import stated_units
from formula_rate.workbook.cells import Book

MOST_AMOUNTS = 20_000  # on a sheet; one with more is a ledger or hourly data
_ALIKE = 0.8


class Claim(IntEnum):
    """How surely an amount is the input, and not one of its parts."""

    PART = 0
    NAMED = 1
    TOTAL = 2
    LABELLED = 3  # with the line's own label
    CITED = 4  # at the place that the tariff cites


class Amount:
    def __init__(self, file: str, book: Book, caption: Caption, value: float) -> None:
        self.file, self.caption, self.value, self.ref = file, caption, value, caption.ref
        self.place = place(book, self.ref.sheet)
        self.column = self.place, self.ref.column

    @cached_property
    def scale(self) -> float | None:
        """None where no unit is stated."""
        texts = (*self.caption.headings, *self.caption.words, *self.caption.titles)
        units = [unit for text in texts for unit in stated_units(text, True) if unit.suits("dollars")]
        return 10.0 ** max(unit.power for unit in units) if units else None


class Witness(NamedTuple):
    amounts: tuple[Amount, ...]  # several, for a list that has no total
    claim: Claim
    year: int | None  # its own, if that is not the input's

    @property
    def first(self) -> Amount:
        return self.amounts[0]

    def reading(self, line: Line, filed: float) -> tuple[float, float]:
        """Its figure in the line's unit and sign, and how far that may have been rounded."""
        value = math.fsum(amount.value for amount in self.amounts)
        if line.unit == "percent":
            scale, margin = 0.01 if abs(value) >= 1 else 1.0, 5e-7
        else:
            thousands = self.first.scale is None and value and 500 < abs(filed / value) < 2000
            scale, margin = self.first.scale or (1000.0 if thousands else 1.0), 0.5
        # Schedule 9 takes "50% of" an expense, which a workpaper may show whole.
        if (share := re.search(r"(\d+)% of", line.label)) and abs(value * scale) > 1.5 * abs(filed):
            scale *= int(share[1]) / 100
        places = max(decimal_places(amount.value, 8) for amount in self.amounts)
        step = min(scale * 10.0**-places, 1e-4 if line.unit == "percent" else math.inf)
        # A workpaper shows a credit in either sign.
        signed = math.copysign(value * scale, filed or (-1 if line.sign == "negative" else 1))
        return signed, margin + step * len(self.amounts) / 2


def amounts_in(files: Sequence[SupportFile]) -> Iterator[Amount]:
    for file in files:
        for book in file.books:
            captions = Captions(book)
            for name, sheet in book.sheets.items():
                for ref in captions.amounts(name) if len(sheet.cells) <= MOST_AMOUNTS else ():
                    caption, value = captions[ref], book.value(ref)
                    if isinstance(value, float) and (may_name_an_input(caption) or caption.workpaper):
                        yield Amount(file.name, book, caption, value)


def witnesses(amounts: Sequence[Amount], line: Line, label: str, update_year: int) -> list[Witness]:
    """The surest first."""
    kind = definition(line).period
    year = update_year - 1 if kind in ("balance", "year", "average") else None
    found, lists = [], dict[tuple[str, int], list[Amount]]()
    for amount in amounts:
        if (claim := _claim(amount, line, label)) is None:
            continue
        period = amount.caption.period
        # A tab's title may give the year of the update, and a row's words the year of a plan.
        allowed = {year} if amount.caption.is_dated else {year, update_year}
        other = period.in_year(year) if period and year and period.in_year(year) not in allowed else None
        monthly = bool(period and period.month not in (None, 12) and amount.caption.is_dated)
        found.append(Witness((amount,), Claim.PART if monthly else claim, other))
        if other is None or not amount.caption.is_dated:
            lists.setdefault(amount.column, []).append(amount)
    for every in lists.values():
        rows = tuple(amount for amount in every if not _is_excluded(amount.caption, line))
        dated = {amount.caption.period for amount in rows if amount.caption.is_dated}
        adds_up = line.unit == "dollars" and (kind == "year" or (kind == "balance" and len(dated) < 2))
        if adds_up and len(rows) > 1 and not any(amount.caption.is_total for amount in every):
            whole = all(naming(amount.caption, line) == Naming.IN_CONTEXT for amount in rows)
            found.append(Witness(rows, Claim.NAMED if whole else Claim.PART, None))
    # Several rows of a list that all bear the line's label are its items.
    alike = Counter(w.first.column for w in found if w.claim >= Claim.LABELLED and _is_item(w))
    found = [w._replace(claim=Claim.PART) if alike[w.first.column] > 1 and _is_item(w) else w for w in found]
    return sorted(found, key=lambda witness: -witness.claim)


def _is_item(witness: Witness) -> bool:
    caption = witness.first.caption
    return len(witness.amounts) == 1 and not (witness.year or caption.is_total or caption.form1)


def _claim(amount: Amount, line: Line, label: str) -> Claim | None:
    caption = amount.caption
    if (named := naming(caption, line)) == Naming.OTHER:
        return None
    cited = form1_cells(line.form1, True)
    if len(cited) == len(caption.form1) == 1 and cited[0].is_(caption.form1[0]) and line.form1[0].isdigit():
        return Claim.CITED
    places = [each for each in workpaper_places(line.source) if each.paper == caption.workpaper]
    if (
        places
        and named > Naming.SILENT
        and places[0].line == caption.line != ""
        and places[0].column in ("", caption.column)
    ):
        return Claim.CITED
    is_rate = abs(amount.value) * (amount.scale or 1) < 100
    if (amount.value and is_rate != (line.unit == "percent")) or _is_excluded(caption, line):
        return None
    own = words(timeless(plain(caption.label))) - {"total"}
    if named > Naming.SILENT and likeness(own, words(label) - {"total"}) >= _ALIKE:
        return Claim.LABELLED
    is_worked_out = definition(line).period in ("forecast", "trend", "average") or "-" in line.form1
    if named == Naming.SILENT or is_worked_out:
        return Claim.PART if places or named > Naming.SILENT else None
    return Claim.TOTAL if caption.is_total else Claim.NAMED if named == Naming.BY_ITSELF else Claim.PART


def _is_excluded(caption: Caption, line: Line) -> bool:
    text = plain(" ".join(caption.words))
    marked = text.startswith(("memo", "exclu")) and not definition(line).deducts
    return marked or any(exclusion.words.search(text) for exclusion in definition(line).excludes)
