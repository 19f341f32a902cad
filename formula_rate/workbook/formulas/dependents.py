"""Which formulas read a cell, in space that grows with the formulas and not with the cells of their ranges."""

from collections.abc import Iterable, Iterator, Sequence

from formula_rate.workbook.cells import Area, Book, CellRef


def pieces(area: Area) -> Iterator[Area]:
    """Cut across, into heights that are powers of two and start at their multiples. Ranges that overlap share them."""
    sheet, top, left, bottom, right = area
    if top == bottom:
        yield area
        return
    while top <= bottom:
        fitting = 1 << (bottom - top + 1).bit_length() - 1
        height = min((top - 1) & (1 - top) or fitting, fitting)
        yield Area(sheet, top, left, top + height - 1, right)
        top += height


class Dependents:
    """A blank cell is read only by the formulas that name it singly."""

    def __init__(self, book: Book, formulas: Iterable[tuple[CellRef, Sequence[Area]]]) -> None:
        self.book = book
        self._of_cell: dict[tuple[str, int, int], list[CellRef]] = {}
        self._of_piece: dict[tuple[str, int, int, int, int], list[CellRef]] = {}
        self._wide: dict[tuple[str, int, int], list[Area]] = {}  # pieces of several columns, by their rows
        self._heights: dict[str, set[int]] = {name: set() for name in book.sheets}
        for ref, areas in formulas:
            for area in dict.fromkeys(areas) if len(areas) > 1 else areas:
                if area.top < area.bottom:
                    for piece in pieces(area):
                        self._add(piece, ref)
                elif area.left < area.right:
                    self._add(area, ref)
                else:
                    self._of_cell.setdefault(area[:3], []).append(ref)

    def _add(self, piece: Area, ref: CellRef) -> None:
        if users := self._of_piece.get(piece):
            users.append(ref)
            return
        sheet, top, left, bottom, right = piece
        self._of_piece[piece] = [ref]
        self._heights[sheet].add(bottom - top + 1)
        if left < right:
            self._wide.setdefault((sheet, top, bottom), []).append(piece)

    def groups(self, ref: CellRef) -> list[list[CellRef]]:
        """The readers of each piece that holds the cell. The same list is given for every cell of a piece."""
        found = [users] if (users := self._of_cell.get(ref)) else []
        sheet, row, column = ref
        for height in self._heights[sheet] if (row, column) in self.book.sheets[sheet].cells else ():
            top = row - (row - 1) % height
            if users := self._of_piece.get((sheet, top, column, top + height - 1, column)):
                found.append(users)
            for piece in self._wide.get((sheet, top, top + height - 1), ()):
                if piece.left <= column <= piece.right:
                    found.append(self._of_piece[piece])
        return found

    def __contains__(self, ref: CellRef) -> bool:
        return ref in self._of_cell or bool(self.groups(ref))

    def get(self, ref: CellRef, default: Sequence[CellRef] = ()) -> Sequence[CellRef]:
        return list(dict.fromkeys(user for group in self.groups(ref) for user in group)) or default

    def each(self, ref: CellRef) -> Iterator[CellRef]:
        """For when a few will do. A formula may come twice."""
        return (user for group in self.groups(ref) for user in group)

    def count(self, ref: CellRef) -> int:
        return sum(map(len, self.groups(ref)))

    def after(self, start: Iterable[CellRef]) -> set[CellRef]:
        """All that depends on these cells."""
        found: set[CellRef] = set()
        pending, done = list(start), set()
        while pending:
            for group in self.groups(pending.pop()):
                if id(group) not in done:
                    done.add(id(group))
                    pending += [user for user in group if user not in found]
                    found.update(group)
        return found
