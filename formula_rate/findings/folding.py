"""Many observations as one, so that a fault which runs down a ledger takes little room and little reading."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import cast

from formula_rate.findings.rule import Change, Observation
from formula_rate.workbook.cells import Book, CellRef, Value
from formula_rate.workbook.formulas.copies import FEWEST_COPIES, as_copied

_COPIED = "{statement} The same formula is copied to {copies:12}."
_MOST_APART, _FEWEST_APART = 10_000, 50  # in all; and after those, of each cause in each group


class _Alike:
    """Keeps the first few whole, and of the others only their cells and what those should hold."""

    def __init__(self) -> None:
        self.first: list[Observation] = []
        self.cells: list[CellRef] = []
        self.due: dict[CellRef, Value] = {}

    def add(self, seen: Observation) -> None:
        if len(self.first) < FEWEST_COPIES:
            self.first.append(seen)
        self.cells += cast("list[CellRef]", seen.facts.get("alike", [seen.cell]))
        self.due |= seen.cells

    @property
    def change(self) -> Change | None:
        return Change(cells=self.due) if self.due else None

    def as_one(self) -> Observation:
        first, cells = self.first[0], self.cells
        message = first.message._replace(says="The same at {count:more place}: {alike:8}.", advice="")
        one = message.at(cell=first.cell, severity=first.severity, cause=first.cause, count=len(cells), alike=cells)
        return one._replace(line=first.line, change=self.change)  # so that it is listed after those like it


def is_folded(seen: Observation) -> bool:
    return "alike" in seen.facts


def folded(group: Sequence[Observation], most: int) -> list[Observation]:
    """Observations of one cause, with those past `most` as one."""
    rest = _Alike()
    for seen in group[most:]:
        rest.add(seen)
    return [*group[:most], rest.as_one()] if rest.first else list(group)


def bounded(observations: Iterable[Observation], group_of: Callable[[CellRef], object]) -> Iterator[Observation]:
    """Folds a flood as it comes. It hides nothing of another cause, or in another group."""
    counts: Counter[object] = Counter()
    rests: dict[object, _Alike] = {}
    for number, seen in enumerate(observations):
        counts[key := (seen.cause, seen.cell and group_of(seen.cell))] += 1
        if number < _MOST_APART or counts[key] <= _FEWEST_APART:
            yield seen
        else:
            (rests.get(key) or rests.setdefault(key, _Alike())).add(seen)
    yield from (rest.as_one() for rest in rests.values())


def copies_as_one(book: Book, observations: Iterable[Observation]) -> Iterator[Observation]:
    """A formula that is filled down or across is one finding."""
    groups: dict[object, _Alike] = {}
    for index, seen in enumerate(observations):
        formula = book.formula(seen.cell) if seen.cell else None
        key = (seen.message, seen.cell.sheet, as_copied(formula, seen.cell)) if seen.cell and formula else index
        if key not in groups and len(groups) >= _MOST_APART:
            yield from _told(groups.values())
            groups.clear()
        (groups.get(key) or groups.setdefault(key, _Alike())).add(seen)
    yield from _told(groups.values())


def _told(groups: Iterable[_Alike]) -> Iterator[Observation]:
    for group in groups:
        if len(group.first) < FEWEST_COPIES:
            yield from group.first
        else:
            told = group.first[0].continued(_COPIED, copies=[ref.a1 for ref in group.cells[1:]])
            yield told._replace(change=group.change, covers=tuple(group.cells))
