"""The sums that a total could be of: a run of rows next to it, the rows that share a name or date, or all."""

from array import array
from bisect import bisect_left
from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, islice, pairwise

_LONGEST_RUN = 200  # rows, where nothing marks a run's other end
Asked = Callable[[tuple[str, ...]], Container[tuple[str, ...]]]  # the values of these columns that some total names


@dataclass(frozen=True)
class Body:
    """A table by column, so that a long one needs no object for each row."""

    numbers: Sequence[int]  # each row's, in the file
    keys: Callable[[str], Iterable[str]]  # a column's texts, as `Column.key` gives them
    figures: Sequence[Sequence[float]]  # the columns that add up, with zero for a blank


@dataclass
class SummedRows:
    """Some rows, by the indexes of the first and the last."""

    first: int
    last: int
    count: int
    sums: list[float]


class Sums:
    def __init__(self, body: Body, totals: Collection[int], asked: Asked, also_without: Collection[int] = ()) -> None:
        """Of the rows other than `totals`, which also mark where a run ends."""
        self.body, self._edges, self._asked = body, sorted(totals), asked
        self._skipped = {*totals, *also_without}
        self._in_order = sorted(self._skipped)
        self._running = [array("d", accumulate(self._kept(column), initial=0.0)) for column in body.figures]
        self._groups: dict[tuple[str, ...], dict[tuple[str, ...], SummedRows]] = {}
        self._signs: list[SummedRows] | None = None

    def _kept(self, column: Sequence[float]) -> Iterator[float]:
        """With zero for the rows that are skipped."""
        edges = pairwise([-1, *self._in_order, len(column)])
        return islice(chain.from_iterable(chain(column[a + 1 : b], [0.0]) for a, b in edges), len(column))

    def run(self, start: int, stop: int) -> SummedRows:
        count = stop - start - bisect_left(self._in_order, stop) + bisect_left(self._in_order, start)
        sums = [running[stop] - running[start] for running in self._running]
        while count and start in self._skipped:
            start += 1
        while count and stop - 1 in self._skipped:
            stop -= 1
        return SummedRows(start, stop - 1, count, sums)

    def whole(self) -> SummedRows:
        return self.run(0, len(self.body.numbers))

    def sections(self, index: int, most: int | None) -> Iterator[SummedRows]:
        """The runs above and below a total that end at another total, or at the table's end. The shortest first."""
        at, edges = bisect_left(self._edges, index), self._edges
        for other in islice(range(at - 1, -2, -1), most):
            yield self.run(edges[other] if other >= 0 else 0, index)
        for other in islice(range(at + 1, len(edges) + 1), most):
            yield self.run(index, edges[other] if other < len(edges) else len(self.body.numbers))

    def runs(self, index: int, after_gap: bool) -> Iterator[SummedRows]:
        """Any run next to a total or, with `after_gap`, one that ends at a blank row or a heading."""
        numbers = self.body.numbers
        for start in range(index - 1, max(index - _LONGEST_RUN, 0), -1):
            if not after_gap or numbers[start] > numbers[start - 1] + 1:
                yield self.run(start, index)
        for stop in range(index + 2, min(index + _LONGEST_RUN, len(numbers))):
            if not after_gap or numbers[stop] > numbers[stop - 1] + 1:
                yield self.run(index, stop)

    def signs(self) -> list[SummedRows]:
        """The positive rows, and the negative ones."""
        if self._signs is None:
            self._signs = []
            for sign in (1, -1):
                first = enumerate(self._kept(self.body.figures[0]))
                if indexes := array("i", (index for index, figure in first if figure * sign > 0)):
                    sums = [sum(column[index] for index in indexes) for column in self.body.figures]
                    self._signs.append(SummedRows(indexes[0], indexes[-1], len(indexes), sums))
        return self._signs

    def groups(self, columns: tuple[str, ...]) -> Mapping[tuple[str, ...], SummedRows]:
        if columns not in self._groups:
            found = self._groups[columns] = {}
            asked = self._asked(columns) if columns[1:] else None  # several columns may make a group of each row
            rows = zip(
                zip(*map(self.body.keys, columns), strict=True), zip(*self.body.figures, strict=True), strict=True
            )
            for index, (key, figures) in enumerate(rows):
                if index in self._skipped or (asked is not None and key not in asked):
                    continue
                if (part := found.get(key)) is None:
                    found[key] = SummedRows(index, index, 1, [*figures])
                    continue
                part.last, part.count = index, part.count + 1
                for at, figure in enumerate(figures):
                    part.sums[at] += figure
        return self._groups[columns]

    def group(self, values: Mapping[str, str]) -> SummedRows | None:
        columns = tuple(sorted(values))
        return self.groups(columns).get(tuple(values[column] for column in columns)) if values else None
