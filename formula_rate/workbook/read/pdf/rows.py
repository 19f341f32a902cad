"""Sets a page's pieces in rows, with each wrapped label in one piece and each sign beside its figure."""

import itertools
import re
from collections.abc import Iterator, Sequence

from formula_rate.workbook.read.pdf.pieces import Piece, is_figure

Row = list[Piece]  # from left to right
_SAME_LINE = 0.45  # ems between the bases of two pieces
_NEXT_LINE = 1.45
_YEAR = re.compile(r"(19|20)\d\d")
_UNFINISHED = re.compile(r"(?:[,&/]| -| (?:and|of|for|to|on|in|the))$|\([^)]*$")
_OPENING = re.compile(r"[-\u2212(]?\$[-\u2212(]?|\(")


def rows_of(pieces: Sequence[Piece]) -> list[Row]:
    lines: list[Row] = []
    for piece in sorted(pieces, key=lambda piece: piece.base):
        if lines and piece.base - lines[-1][0].base < _SAME_LINE * min(piece.size, lines[-1][0].size):
            lines[-1].append(piece)
        else:
            lines.append([piece])
    rows = (_with_signs(sorted(row, key=lambda piece: piece.left)) for row in _Wrapping(pieces, lines).rows())
    return [row for row in rows if row]


def has_figures(row: Row) -> bool:
    return any(piece.is_figure and not _YEAR.fullmatch(piece.text) for piece in row)


def _with_signs(row: Row) -> Row:
    """A dollar sign or a bracket may stand at the edge of the cell. The figure keeps its own place."""
    joined: Row = []
    for piece in row:
        last = joined[-1] if joined else None
        is_near = last is not None and piece.left - last.right < piece.size
        if last and _OPENING.fullmatch(last.text) and (is_figure(last.text + piece.text) or _is_opened(last, piece)):
            joined[-1] = Piece(last.text + piece.text, piece.size, piece.left, piece.right, piece.base)
        elif last and is_near and piece.text in (")", "%", "%)") and is_figure(last.text + piece.text):
            joined[-1] = Piece(last.text + piece.text, last.size, last.left, last.right, last.base)
        else:
            joined.append(piece)
    return joined


def _is_opened(sign: Piece, piece: Piece) -> bool:
    return sign.text == "$" and (piece.text == "(" or is_figure(piece.text + ")"))


class _Wrapping:
    """The lines of a wrapped cell are drawn one after the other. The lines that such a cell spans are one row."""

    def __init__(self, pieces: Sequence[Piece], lines: list[Row]) -> None:
        self.pieces, self.lines = pieces, lines
        self.line = {piece: at for at, line in enumerate(lines) for piece in line}
        pairs = (pair for pair in itertools.pairwise(lines) if all(map(has_figures, pair)))
        self.pitch = min((lower[0].base - upper[0].base for upper, lower in pairs), default=0.0)  # between two rows

    def rows(self) -> Iterator[Row]:
        starts: dict[int, list[Row]] = {}
        for stack in self._stacks():
            starts.setdefault(self.line[stack[0]], []).append(stack)
        top = 0
        while top < len(self.lines):
            bottom, at, stacks = top, top, list[Row]()
            while at <= bottom:
                stacks += starts.get(at, [])
                bottom = max([bottom, *(self.line[stack[-1]] for stack in starts.get(at, []))])
                at += 1
            yield from self._as_one(self.lines[top : bottom + 1], stacks)
            top = bottom + 1

    def _as_one(self, lines: list[Row], stacks: list[Row]) -> list[Row]:
        """Where that would bring two rows together, each cell goes to the one line of figures that it spans."""
        if not stacks:
            return lines
        row = [*itertools.chain(*_without(lines, stacks)), *map(_joined, stacks)]
        pairs = itertools.combinations(row, 2)
        collisions = (abs(a.base - b.base) > a.size and a.overlap(b) > a.size for a, b in pairs)
        if sum(map(has_figures, lines)) <= 1 and not any(collisions):
            return [row]
        top, homes = self.line[lines[0][0]], []
        for stack in stacks:
            spanned = range(self.line[stack[0]], self.line[stack[-1]] + 1)
            if len(figured := [at for at in spanned if has_figures(self.lines[at])]) == 1:
                homes.append((figured[0] - top, stack))
        rows = _without(lines, [stack for _, stack in homes])
        for at, stack in homes:
            rows[at].append(_joined(stack))
        return rows

    def _stacks(self) -> Iterator[Row]:
        start = 0
        for end in range(1, len(self.pieces) + 1):
            if end < len(self.pieces) and self._is_under(self.pieces[end - 1], self.pieces[end]):
                continue
            stack = list(self.pieces[start:end])
            before, after = self.pieces[start - 1] if start else None, next(iter(self.pieces[end : end + 1]), None)
            if len(stack) > 1 and self._stands_in_one_row(stack, before, after):
                yield stack
            elif len(stack) > 1:
                yield from self._by_wording(stack)
            start = end

    def _is_under(self, upper: Piece, lower: Piece) -> bool:
        is_next = 0.8 < (lower.base - upper.base) / upper.size < _NEXT_LINE and abs(upper.size - lower.size) < 0.1
        return is_next and upper.overlap(lower) > 0 and not has_figures([upper]) and not has_figures([lower])

    def _stands_in_one_row(self, stack: Row, before: Piece | None, after: Piece | None) -> bool:
        """The drawing goes up again to start the cell, or to go on from it: so the row is as tall as the cell."""
        top, bottom = self.line[stack[0]], self.line[stack[-1]]
        rises_to_it = before is not None and before.left < stack[0].left and top < self.line[before] <= bottom
        rises_from_it = after is not None and after.left > stack[-1].left and top <= self.line[after] < bottom
        return rises_to_it or rises_from_it or bottom - top >= len(stack)

    def _by_wording(self, stack: Row) -> Iterator[Row]:
        """A line with nothing beside it belongs to its neighbour if it is closer than a row would be, or reads on."""
        parts = [stack[:1]]
        for upper, lower in itertools.pairwise(stack):
            is_alone = any(len(self.lines[self.line[piece]]) == 1 for piece in (upper, lower))
            reads_on = _UNFINISHED.search(upper.text) and abs(upper.left - lower.left) < 0.1 * upper.size
            if is_alone and (lower.base - upper.base < 0.93 * self.pitch or reads_on):
                parts[-1].append(lower)
            else:
                parts.append([lower])
        yield from (p for p in parts if len(p) > 1 and any(has_figures(self.lines[self.line[piece]]) for piece in p))


def _joined(stack: Row) -> Piece:
    left, right = min(piece.left for piece in stack), max(piece.right for piece in stack)
    text, base = " ".join(piece.text for piece in stack), stack[-1].base
    return Piece(text, stack[0].size, left, right, base, base - stack[0].base)


def _without(lines: list[Row], stacks: list[Row]) -> list[Row]:
    stacked = set(itertools.chain(*stacks))
    return [[piece for piece in line if piece not in stacked] for line in lines]
