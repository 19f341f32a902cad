"""Matches a workbook's figures to those of another year, through renamed tabs, moved rows and reworded captions."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher
from functools import cached_property
from typing import TypeVar

from formula_rate.workbook.cells import Book, CellRef, Sheet

K = TypeVar("K")
_YEAR = re.compile(r"\b(?:fy|py)?(?:19|20)\d\d\b")
_LONGEST_ALIGNED = 3000  # rows; a longer sheet is matched by its labels alone
_SAME_TAB, _SAME_LABEL, _SAME_PLACE = 0.4, 0.8, 0.5  # how alike two must be
_MOST_COMPARED = 2500  # pairs of labels, in one gap


class Matching:
    """`matching[ref]` is the cell of `other` that stands for a cell of `book`, or None."""

    def __init__(self, book: Book, other: Book) -> None:
        self._book, self._other = book, other
        self._sheets: dict[str, _Sheets | None] = {}

    def __getitem__(self, ref: CellRef) -> CellRef | None:
        if ref.sheet not in self._sheets:
            name = self._tabs.get(ref.sheet)
            self._sheets[ref.sheet] = _Sheets(self._book.sheets[ref.sheet], self._other.sheets[name]) if name else None
        pair = self._sheets[ref.sheet]
        row, column = (pair.rows.get(ref.row), pair.column(ref.column)) if pair else (None, None)
        return CellRef(self._tabs[ref.sheet], row, column) if row and column else None

    @cached_property
    def _tabs(self) -> dict[str, str]:
        """By their rows' labels. A name in common counts for half."""
        own, others = (
            {name: set(_labels(sheet).values()) - {""} for name, sheet in book.sheets.items()}
            for book in (self._book, self._other)
        )
        scores = {
            (name, other): len(labels & theirs) / (len(labels | theirs) or 1) + (_plain(name) == _plain(other)) / 2
            for name, labels in own.items()
            for other, theirs in others.items()
        }
        return _best_pairs(scores, _SAME_TAB)


def _best_pairs(scores: Mapping[tuple[K, K], float], least: float) -> dict[K, K]:
    pairs: dict[K, K] = {}
    taken = set()
    for (first, second), score in sorted(scores.items(), key=lambda item: -item[1]):
        if score >= least and first not in pairs and second not in taken:
            pairs[first] = second
            taken.add(second)
    return pairs


def _plain(text: str) -> str:
    return " ".join(re.findall(r"[a-z\d]+", _YEAR.sub(" ", text[:200].lower())))


def _labels(sheet: Sheet) -> dict[int, str]:
    """Each row's first words, without its years. A row with none goes by its first text, such as an account."""
    labels = {}
    for number, cells in sheet.rows.items():
        texts = [cell.value for cell in cells.values() if isinstance(cell.value, str) and cell.value.strip()]
        worded = (text for text in texts if re.search("[A-Za-z]{3}", text))
        labels[number] = _plain(next(worded, texts[0] if texts else ""))
    return labels


class _Sheets:
    def __init__(self, sheet: Sheet, other: Sheet) -> None:
        self._sheet, self._other = sheet, other
        self.rows = _rows(_labels(sheet), _labels(other))

    @cached_property
    def _columns(self) -> dict[int, int]:
        """Those that have the same words in the rows that match."""
        votes: Counter[tuple[int, int]] = Counter()
        for row, twin in self.rows.items():
            own, theirs = _texts(self._sheet, row), _texts(self._other, twin)
            votes.update((column, theirs[text]) for text, column in own.items() if text in theirs)
        return _best_pairs(votes, 1)

    def column(self, column: int) -> int | None:
        """One with no words of its own moves as its nearest neighbour does."""
        if column in self._columns:
            return self._columns[column]
        near = min(self._columns, key=lambda other: (abs(other - column), other), default=None)
        moved = column + (self._columns[near] - near if near else 0)
        return moved if moved > 0 and moved not in self._columns.values() else None


def _texts(sheet: Sheet, row: int) -> dict[str, int]:
    """The words that a row has once, each with its column. A bare letter or number only counts the columns."""
    found = [(_plain(cell.value), column) for column, cell in sheet.rows[row].items() if isinstance(cell.value, str)]
    counts = Counter(text for text, _ in found)
    return {text: column for text, column in found if counts[text] == 1 and re.search("[a-z]{2}", text)}


def _rows(own: dict[int, str], theirs: dict[int, str]) -> dict[int, int]:
    """Rows in the same order first, then rows that moved, then those between whose words changed."""
    mine, others = list(own), list(theirs)
    pairs: dict[int, int] = {}
    is_short = max(len(own), len(theirs)) <= _LONGEST_ALIGNED
    steps = SequenceMatcher(None, [*own.values()], [*theirs.values()], autojunk=False).get_opcodes() if is_short else []
    for tag, a, b, c, d in steps:
        pairs |= dict(zip(mine[a:b], others[c:d], strict=True)) if tag == "equal" else {}
    taken, waiting = set(pairs.values()), dict[str, list[int]]()
    for row in reversed(others):
        if row not in taken and (theirs[row] or not is_short):
            waiting.setdefault(theirs[row], []).append(row)
    pairs |= {row: waiting[own[row]].pop() for row in mine if row not in pairs and waiting.get(own[row])}
    taken = set(pairs.values())
    for _, a, b, c, d in (step for step in steps if step[0] == "replace"):
        gap = [row for row in mine[a:b] if row not in pairs], [row for row in others[c:d] if row not in taken]
        pairs |= _best_pairs(dict(_likenesses(own, theirs, *gap)), _SAME_LABEL)
    return pairs


def _likenesses(
    own: dict[int, str], theirs: dict[int, str], rows: list[int], others: list[int]
) -> Iterator[tuple[tuple[int, int], float]]:
    """Where as many rows came as went, a row in the same place needs fewer words in common."""
    for at, row in enumerate(rows if len(rows) * len(others) <= _MOST_COMPARED else ()):
        for place, other in enumerate(others):
            words, their_words = set(own[row].split()), set(theirs[other].split())
            shared = len(words & their_words) / (min(len(words), len(their_words)) or 1)
            likeness = max(SequenceMatcher(None, own[row], theirs[other]).ratio(), 0.85 * shared)
            yield (row, other), likeness + (_SAME_LABEL - _SAME_PLACE) * (len(rows) == len(others) and at == place)
