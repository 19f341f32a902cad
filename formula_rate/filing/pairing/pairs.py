"""Pairs two lists of items, the surest pairs first. Each pass takes time in proportion to the lists' length."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from itertools import pairwise, takewhile
from typing import TypeVar

from formula_rate.filing.pairing.items import Item, later

K = TypeVar("K", bound=Hashable)
_ALIKE, _SOMEWHAT_ALIKE = 0.8, 0.5
_MOST_COMPARED = 2500  # pairs of labels, in one gap
_FURTHEST = 50  # items of a gap
_CODE = 3  # characters


class Pairs:
    """`twins` are found for items of `own` among `theirs`, which are `step` years earlier."""

    def __init__(self, own: Sequence[Item], theirs: Sequence[Item], step: int) -> None:
        self.own, self.theirs, self.step = own, theirs, step
        self.twins: dict[Item, Item] = {}
        self.doubtful: set[Item] = set()  # paired only by their place, so that another item may have taken it
        self.in_fixed_years: set[Item] = set()  # rows of a table that runs over the same years in both workbooks
        self._taken: set[Item] = set()
        self._at = {item: at for items in (own, theirs) for at, item in enumerate(items)}
        self._by_key(lambda item: item.words)
        self._by_key(lambda item: (item.words, item.section))
        self._by_telling_text()
        self._by_neighbours()
        self._by_key(lambda item: (item.words, item.section), in_order=True)
        self._by_label()
        self._in_gaps()
        self._by_neighbours()
        self._by_likeness(*self._left(), is_gap=False)
        bare = [[item for item in items if not (item.texts or item.when)] for items in (own, theirs)]
        self.doubtful.update(bare[0] if len(bare[0]) != len(bare[1]) else ())

    def _pair(self, item: Item, twin: Item) -> None:
        self.twins[item] = twin
        self._taken.add(twin)

    def _left(self) -> tuple[list[Item], list[Item]]:
        return [i for i in self.own if i not in self.twins], [i for i in self.theirs if i not in self._taken]

    def _by_key(self, key: Callable[[Item], Hashable], in_order: bool = False) -> None:
        own, theirs = (_grouped(items, key) for items in self._left())
        for name, mine in own.items():
            others, is_bare = theirs.get(name, []), not mine[0].texts
            if len(mine) == len(others) == 1 and not is_bare:
                self._pair(mine[0], others[0])
                continue
            shift = self._shift(mine, others)
            dated = _grouped(others, lambda item, shift=shift: later(item.when, shift))  # type: ignore[misc]
            for when, alike in _grouped(mine, lambda item: item.when).items():
                found = dated.get(when, [])
                if len(alike) == len(found) == 1 or (in_order and not is_bare):
                    for item, twin in zip(alike, found, strict=False):
                        self._pair(item, twin)

    def _shift(self, mine: list[Item], others: list[Item]) -> int:
        """Periods move on each year. The year in a bond's name does not, nor do those of a schedule to maturity."""
        own, theirs = {item.when for item in mine}, {item.when for item in others}
        years = {year for when in own for year, _ in when[:1]}
        if own == theirs and len(years) > 2 and max(years) - min(years) < len(years):
            self.in_fixed_years.update(mine)
        moved = len(own & {later(when, self.step) for when in theirs})
        return self.step if moved >= len(own & theirs) else 0

    def _by_telling_text(self) -> None:
        """By texts that each year has on one row alone."""
        own, theirs = (_holders(items) for items in (self.own, self.theirs))
        votes: Counter[tuple[Item, Item]] = Counter()
        for text, item in own.items():
            if item and (twin := theirs.get(text)) and item not in self.twins and twin not in self._taken:
                is_name = text in list(item.texts.values())[: item.named or None]
                if is_name and len(text) >= _CODE and bool(item.form) == bool(twin.form):
                    votes[item, twin] += min(len(text), 20)
        for item, twin in best_pairs(votes, 1).items():
            self._pair(item, twin)
            if _likeness(item.label, twin.label) < _SOMEWHAT_ALIKE and not _share_a_figure(item, twin):
                self.doubtful.add(item)  # by an account alone, say

    def _by_neighbours(self) -> None:
        """An item that says the same as many others goes with the pair next to it."""
        for items, step in ((self.own, 1), (self.own[::-1], -1)):
            for item, mine in pairwise(items):
                twin = None if mine in self.twins else self.twins.get(item)
                if twin and (other := self._next(self.theirs, twin, step)) and other not in self._taken:
                    is_same = mine.label == other.label if mine.texts else mine.form == other.form and not other.texts
                    if is_same and self._may_be_one(mine, other) and (mine.words == other.words or self._is_form(mine)):
                        self._pair(mine, other)

    def _is_form(self, item: Item) -> bool:
        return "t" not in item.form

    def _next(self, items: Sequence[Item], item: Item, step: int) -> Item | None:
        at = self._at[item] + step
        return items[at] if 0 <= at < len(items) else None

    def _may_be_one(self, item: Item, twin: Item) -> bool:
        return not (item.when and twin.when) or item.when in (twin.when, later(twin.when, self.step))

    def _by_label(self) -> None:
        """Entries under one label, where the other year coded all of them alike."""
        own, theirs = (_grouped(items, lambda item: item.label) for items in self._left())
        every = _grouped(self.theirs, lambda item: item.label)
        for label, mine in own.items():
            if label and label in theirs and len({_codes(item) for item in every[label]}) == 1:
                dated = _grouped(reversed(theirs[label]), lambda item: later(item.when, self.step))
                for item in mine:
                    if dated.get(item.when):
                        self._pair(item, dated[item.when].pop())

    def _in_gaps(self) -> None:
        """Between the same two pairs, or at the start of the lists."""
        for step in (1, -1):
            ends = [(self._at[item], self._at[twin]) for item, twin in self.twins.items()]
            for mine, other in [(-1, -1) if step > 0 else (len(self.own), len(self.theirs)), *ends]:
                if 0 <= mine + step < len(self.own) and self.own[mine + step] not in self.twins:
                    own = list(takewhile(lambda item: item not in self.twins, _from(self.own, mine, step)))
                    theirs = takewhile(lambda item: item not in self._taken, _from(self.theirs, other, step))
                    self._by_likeness(own, list(theirs), is_gap=True)

    def _by_likeness(self, own: list[Item], theirs: list[Item], is_gap: bool) -> None:
        if len(own) * len(theirs) > _MOST_COMPARED:
            return
        scores, sure = {}, set()
        forms = Counter(item.form for item in own), Counter(item.form for item in theirs)
        for at, item in enumerate(own):
            for place, twin in enumerate(theirs):
                if bool(item.form) != bool(twin.form) or not self._may_be_one(item, twin):
                    continue
                likeness = _likeness(item.label, twin.label)
                is_in_place = (len(own) == len(theirs) and at == place) or (
                    self._is_form(item) and forms[0][item.form] == forms[1][item.form] == 1
                )
                is_sure = likeness >= _ALIKE and _numbers(item.label) == _numbers(twin.label)
                if (is_sure and (item.label != twin.label or self._is_form(item))) or _share_a_figure(item, twin):
                    sure.add((item, twin))
                    scores[item, twin] = 2 + likeness
                elif is_gap and len(item.form) == len(twin.form) and (is_in_place or likeness >= _SOMEWHAT_ALIKE):
                    scores[item, twin] = likeness + is_in_place / 2 + (item.form == twin.form) / 4
        for item, twin in best_pairs(scores, 0).items():
            self._pair(item, twin)
            if (item, twin) not in sure:
                self.doubtful.add(item)


def _from(items: Sequence[Item], at: int, step: int) -> Iterator[Item]:
    return (items[place] for place in range(at + step, at + step * _FURTHEST, step) if 0 <= place < len(items))


def _grouped(items: Iterable[Item], key: Callable[[Item], K]) -> dict[K, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def _holders(items: Iterable[Item]) -> dict[str, Item | None]:
    """None for a text that several hold."""
    holders: dict[str, Item | None] = {}
    for item in items:
        for text in item.words:
            holders[text] = None if text in holders else item
    return holders


def _codes(item: Item) -> tuple[str, ...]:
    """Its short texts and accounts, and not the number of a document."""
    return tuple(text for text in item.words if not re.search(r"\d{7}|[a-z] \d{3}", text) and text != item.label)


def _numbers(text: str) -> list[str]:
    return re.findall(r"[\d.]+", text)


def _share_a_figure(item: Item, twin: Item) -> bool:
    """As when last year's figure is printed beside this year's."""
    return "t" in item.form and "t" in twin.form and not set(item.figures).isdisjoint(twin.figures)


def _likeness(first: str, second: str) -> float:
    if not (first and second):
        return float(first == second) / 2
    words, others = set(first.split()), set(second.split())
    shared = len(words & others) / min(len(words), len(others))
    matcher = SequenceMatcher(None, first[:80], second[:80])
    return max(matcher.ratio() if matcher.quick_ratio() >= _SOMEWHAT_ALIKE else 0.0, 0.75 * shared)


def best_pairs(scores: Mapping[tuple[K, K], float], least: float) -> dict[K, K]:
    pairs: dict[K, K] = {}
    taken = set()
    for (first, second), score in sorted(scores.items(), key=lambda item: -item[1]):
        if score >= least and first not in pairs and second not in taken:
            pairs[first] = second
            taken.add(second)
    return pairs
