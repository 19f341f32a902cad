"""Which tables of two workbooks are the same, and how many years lie between them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from formula_rate.filing.pairing.items import Item, later, split_text
from formula_rate.filing.pairing.pairs import best_pairs
from formula_rate.workbook.cells import Book

Place = tuple[str, int]  # a tab, and the column at which a table of it starts
Tables = Mapping[Place, Sequence[Item]]
_SAME_TAB = 0.3
_FEWEST_MOVED = 2  # rows of a block that moved to another tab


def years_between(book: Book, other: Book) -> int:
    """By the titles and tabs that differ only in their years. Two versions of one filing have none."""
    own, theirs = _dated_titles(book), _dated_titles(other)
    steps = Counter(year - theirs[words] for words, year in own.items() if words in theirs)
    moved = Counter({step: count for step, count in steps.items() if step})
    return moved.most_common(1)[0][0] if 4 * moved.total() >= max(steps.total(), 1) else 0


def _dated_titles(book: Book) -> dict[str, int]:
    latest: dict[str, int] = {}
    for name, sheet in book.sheets.items():
        numbers = (cell.value for cells in sheet.top(6) for cell in cells.values() if isinstance(cell.value, float))
        for words, when in map(split_text, [name, *sheet.titles, *(f"{n:.0f}" for n in numbers if n.is_integer())]):
            if when:
                latest[words] = max(latest.get(words, 0), max(when)[0])
    return latest


def same_tables(own: Tables, theirs: Tables, step: int) -> dict[Place, Place]:
    """By their rows' labels. A name in common counts for half."""
    labels = {place: _labels(items) for place, items in theirs.items()}
    scores = {
        (place, other): len(mine & found) / (len(mine | found) or 1) + _by_name(place, other, step)
        for place, mine in ((place, _labels(items)) for place, items in own.items())
        for other, found in labels.items()
    }
    return best_pairs(scores, _SAME_TAB)


def moved_blocks(own: Tables, theirs: Tables) -> Iterator[tuple[Place, Place]]:
    """Of rows that are still unpaired: the tables that have several in common, those with most first."""
    holders: dict[str, list[Place]] = {}
    for place, items in theirs.items():
        for label in _labels(items):
            holders.setdefault(label, []).append(place)
    shared = Counter(
        (place, other) for place, items in own.items() for label in _labels(items) for other in holders.get(label, ())
    )
    return (pair for pair, count in shared.most_common() if count >= _FEWEST_MOVED)


def _labels(items: Sequence[Item]) -> set[str]:
    return {item.label for item in items} - {""}


def _by_name(place: Place, other: Place, step: int) -> float:
    (words, when), (their_words, their_when) = split_text(place[0]), split_text(other[0])
    if words != their_words or (place[1] > 1) != (other[1] > 1):
        return 0.0
    return 0.7 if when and when == later(their_when, step) else 0.5
