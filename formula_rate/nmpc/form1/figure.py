"""What a Form 1 says of one input."""

import itertools
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from formula_rate.form1.pages import Form1Page, NamedRow
from formula_rate.model.units import listed, show

_MOST_COMBINED = 10  # among more rows than this, some sum would match by chance
_LONGEST_NAME = 70

# Whether a row belongs to an input: True, False, or None if its words leave that open.
Belongs = Callable[[NamedRow], bool | None]


@dataclass(frozen=True)
class Part:
    """A row or a cell, with the amount that Form 1 prints."""

    name: str
    amount: float


@dataclass(frozen=True)
class SettledInput:
    place: str  # in Form 1, such as "page 263"
    parts: tuple[Part, ...] = ()  # what surely belongs to it
    candidates: tuple[Part, ...] = ()  # what may belong to it as well
    doubt: str = ""  # why it is not settled, if it is not
    factor: float = 1.0  # from Form 1's amounts to the line's: its sign, or its share
    readings: tuple[Part, ...] = ()  # whole figures that a filer could take instead
    before: float | None = None  # the line for the year before
    ceiling: Part | None = None  # the account that it is a part of
    cited: bool = False  # the tariff names the very cells, so there is nothing to interpret
    caution: str = ""  # why a difference from those cells may still be no error
    reducible: bool = False  # the tariff excludes a part of it that only the books may show
    margin: float = 1.0  # in the line's unit
    remark: str = ""

    @property
    def value(self) -> float | None:
        return None if self.doubt else self._total(self.parts)

    def nearest(self, value: float) -> float:
        """The sure rows, alone or with every candidate: whichever is nearer to a filed figure."""
        return min(map(self._total, (self.parts, self.parts + self.candidates)), key=lambda total: abs(total - value))

    def _total(self, parts: Iterable[Part]) -> float:
        return self.factor * math.fsum(part.amount for part in parts) + 0.0

    def giving(self, value: float) -> tuple[Part, ...] | None:
        """The rows that come to a filed figure, if any do."""
        few = self.candidates if len(self.candidates) <= _MOST_COMBINED else ()
        extras = (chosen for size in range(1, len(few) + 1) for chosen in itertools.combinations(few, size))
        singles = ((candidate,) for candidate in self.candidates)
        sums = ((*self.parts, *extra) for extra in itertools.chain([()], singles, [self.candidates], extras))
        for parts in itertools.chain(sums, ((reading,) for reading in self.readings)):
            if (parts or not self.doubt) and abs(self._total(parts) - value) <= self.margin:
                return parts
        return None

    def basis(self, parts: tuple[Part, ...] | None = None) -> str:
        """The rows behind it, in words."""
        rows = "" if self.cited else named(self.parts if parts is None else parts)
        share = "half of " if rows and self.factor == 0.5 and not self.remark else ""
        words = "; ".join(filter(None, [share + rows, self.remark]))
        return words if self.cited else f"{self.place}: {words}"

    def doubted(self, why: str, *readings: Part) -> "SettledInput":
        return replace(self, doubt=self.doubt or why, readings=(*self.readings, *readings), before=None)

    @property
    def possible(self) -> str:
        """What an unsettled line might be made of."""
        return named([part for part in (*self.parts, *self.candidates, *self.readings) if part.amount])


def named(parts: Sequence[Part]) -> str:
    return listed([f"{part.name} ({_amount(part.amount)})" for part in parts], 8)


def _amount(amount: float) -> str:
    return show(amount, "percent" if 0 < abs(amount) < 1 else "count")


def part_of(row: NamedRow, column: str = "amount") -> Part:
    name = row.name if len(row.name) <= _LONGEST_NAME else f"{row.name[:_LONGEST_NAME].rstrip()}..."
    return Part(f'"{name}"', row.figures.get(column, 0.0))


def from_rows(page: Form1Page, belongs: Belongs, column: str = "amount", factor: float = 1.0) -> SettledInput:
    """The sum of the rows that belong. It is settled only if none is in doubt and the page adds up."""
    rows = [(row, belongs(row)) for row in page.rows]
    sure = [row for row, verdict in rows if verdict]
    parts = tuple(part_of(row, column) for row in sure if column in row.figures)
    candidates = tuple(part_of(row, column) for row, verdict in rows if verdict is None and row.figures.get(column))
    figure = SettledInput(f"page {page.number}", parts, candidates, factor=factor, margin=max(1, len(parts) / 2))
    if any(math.isnan(part.amount) for part in (*parts, *candidates)):
        return SettledInput(figure.place, doubt=f"page {page.number} gives one of its rows different values")
    if candidates:
        return figure.doubted(f"the words of page {page.number} leave open which rows belong")
    if not parts:
        return figure.doubted(f"page {page.number} has {'no figure in its rows' if sure else 'no row that names it'}")
    if not page.foots(column):
        return figure.doubted(f"the rows of page {page.number} do not add up to its total")
    before = [row.before[column] for row, verdict in rows if verdict and column in row.before]
    open_before = any(verdict is None and row.before.get(column) for row, verdict in rows)
    known = before and not open_before and math.isfinite(sum(before))
    return replace(figure, before=factor * sum(before)) if known else figure


def has(pattern: str, *texts: str) -> bool:
    return any(re.search(pattern, text, re.IGNORECASE) for text in texts)
