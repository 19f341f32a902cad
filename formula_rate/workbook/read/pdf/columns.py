"""Finds the columns of a sheet's rows. Figures line up at the right, and words mostly at the left."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import median

from formula_rate.workbook.read.pdf.pieces import MARKER, Piece
from formula_rate.workbook.read.pdf.rows import Row

Placed = tuple[int, Piece]  # with its row
_LINE_NUMBER = re.compile(r"\d{1,3}[a-z]{0,2}")


@dataclass(eq=False)
class Column:
    pieces: dict[int, Piece]  # by row
    left: float
    right: float
    of_figures: bool
    place: float  # a point within most of its pieces

    @property
    def is_headed(self) -> bool:
        """Whether it is a column of figures with words of its own over them."""
        first = self.pieces[min(self.pieces)]
        return self.of_figures and (not first.is_figure or bool(MARKER.fullmatch(first.text)))

    def can_take(self, other: "Column") -> bool:
        return self.pieces.keys().isdisjoint(other.pieces.keys())

    def fit(self, other: "Column") -> float:
        """The share of their width that they have in common, and more where they end together."""
        shared = min(self.right, other.right) - max(self.left, other.left)
        if shared <= 0:
            return 0.0
        ends_with = self.of_figures and abs(self.right - other.right) < 0.6 * next(iter(other.pieces.values())).size
        return shared / (max(self.right, other.right) - min(self.left, other.left)) + ends_with


def columns_of(rows: Sequence[Row]) -> list[Column]:
    """From left to right. The figures settle the columns, and the words then join them or make their own."""
    placed = [(at, piece) for at, row in enumerate(rows) for piece in row]
    figures = _aligned([each for each in placed if each[1].is_figure], lambda piece: piece.right, 0.25)
    words = _aligned([each for each in placed if not each[1].is_figure], lambda piece: piece.left, 0.05)
    columns: list[Column] = []
    for groups in (figures, words):
        for group in sorted(map(_column, groups), key=lambda group: (-len(group.pieces), group.right - group.left)):
            fitting = [column for column in columns if column.fit(group) and column.can_take(group)]
            if not fitting:
                columns.append(group)
                continue
            best = max(fitting, key=lambda column: column.fit(group))
            best.pieces |= group.pieces
            if group.of_figures:
                best.left, best.right = min(best.left, group.left), max(best.right, group.right)
    _gather_line_numbers(rows, columns)
    return _with_halves_joined(sorted((c for c in columns if c.pieces), key=lambda column: column.place))


def _gather_line_numbers(rows: Sequence[Row], columns: list[Column]) -> None:
    """12a is a text, which a spreadsheet sets at the other side of the cell from 12."""
    starts = {at: row[0] for at, row in enumerate(rows) if _LINE_NUMBER.fullmatch(row[0].text)}
    held = {column: [at for at, piece in column.pieces.items() if starts.get(at) is piece] for column in columns}
    main = max(columns, key=lambda column: len(held[column]))
    for column in columns if len(held[main]) > 2 else ():
        for at in held[column]:
            if (
                at not in main.pieces
                and not starts[at].is_figure
                and abs(starts[at].left - main.left) < 6 * starts[at].size
            ):
                main.pieces[at] = column.pieces.pop(at)


def _aligned(placed: list[Placed], edge: Callable[[Piece], float], ems: float) -> Iterator[dict[int, Piece]]:
    group: dict[int, Piece] = {}
    start = 0.0
    for row, piece in sorted(placed, key=lambda each: edge(each[1])):
        if group and (edge(piece) - start > ems * piece.size or row in group):
            yield group
            group = {}
        if not group:
            start = edge(piece)
        group[row] = piece
    if group:
        yield group


def _column(group: dict[int, Piece]) -> Column:
    pieces = list(group.values())
    left, right = min(piece.left for piece in pieces), median(piece.right for piece in pieces)
    of_figures = any(piece.is_figure and not MARKER.fullmatch(piece.text) for piece in pieces)
    return Column(group, left, right, of_figures, right if of_figures else left)


def _with_halves_joined(columns: list[Column]) -> list[Column]:
    """In a wide column, what is set at the left stands clear of what is set at the right. The two share no row."""
    joined: list[Column] = []
    for column in columns:
        last = joined[-1] if joined else None
        if last and column.of_figures and last.can_take(column) and not (last.is_headed and column.is_headed):
            column.pieces |= last.pieces
            joined[-1] = column
        else:
            joined.append(column)
    kept = joined[:1]
    for column in joined[1:]:
        if not column.of_figures and max(column.pieces) < min(kept[-1].pieces):  # only a heading
            kept[-1].pieces |= column.pieces
        else:
            kept.append(column)
    return kept
