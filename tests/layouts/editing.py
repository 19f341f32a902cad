"""Editing a laid-out workbook as one does in Excel: references follow their cells."""

import re
from dataclasses import replace

from .engine import Formula
from .expression import Op, Ref, Span, relocated, total
from .sample import Cell


class Editing:
    """Formulas are given with lines or cells in braces: "={S9.L1.1}*{0}". The layout must define no names."""

    def __init__(self, layout):
        assert not layout.notation.names
        self.layout, self.notation, self.tabs = layout, layout.notation, list(layout.tabs)
        self.places = dict(layout.places)
        self.grid = {ref: replace(cell, content=layout.tree(ref) or cell.content) for ref, cell in layout.grid.items()}

    def done(self):
        grid = {
            ref: replace(cell, content=Formula(self.notation.write(cell.tree, ref.sheet))) if cell.tree else cell
            for ref, cell in self.grid.items()
        }
        return replace(self.layout, tabs=tuple(self.tabs), grid=grid, places=dict(self.places))

    def at(self, where):
        return self.places[where] if isinstance(where, str) else where

    def put(self, where, content, *cells):
        ref = self.at(where)
        if ref.sheet not in self.tabs:
            self.tabs.append(ref.sheet)
        if content is None:
            self.grid.pop(ref, None)
            return ref
        if isinstance(content, str) and content.startswith("="):

            def written(match):
                other = cells[int(match[1])] if match[1].isdigit() else self.places[match[1]]
                return self.notation.write(other, ref.sheet).lstrip("=+")

            content = self.notation.read(re.sub(r"\{(.+?)\}", written, content), ref.sheet)
        self.grid[ref] = replace(self.grid.get(ref, Cell(0)), content=content)
        return ref

    def row(self, where):
        at = self.at(where)
        return sorted(ref for ref in self.grid if ref[:2] == at[:2])

    def _column(self, where, offset):
        """The line numbers are in a tab's first column, and the labels in the next that has any."""
        at = self.at(where)
        columns = sorted({ref.column for ref in self.grid if ref.sheet == at.sheet})
        return at._replace(column=columns[offset])

    def label(self, where, text):
        self.put(self._column(where, 1), text)

    def label_of(self, where):
        cell = self.grid.get(self._column(where, 1))
        return cell.content.strip() if cell else ""

    def number(self, where, number):
        self.put(self._column(where, 0), number)

    def lines(self, schedule):
        return [address for address in self.places if address.startswith(f"{schedule}.")]

    def rows_of(self, schedule):
        refs = [self.places[address] for address in self.lines(schedule)]
        return [refs[0]._replace(row=row) for row in range(min(r.row for r in refs), max(r.row for r in refs) + 1)]

    def insert_below(self, where, label=None, number=None):
        """A range that ends on the row above does not grow."""
        new = self.at(where).moved(1)

        def move(ref):
            return ref.moved(1) if ref.sheet == new.sheet and ref.row >= new.row else ref

        self.grid = {
            move(ref): replace(cell, content=relocated(cell.tree, move)) if cell.tree else cell
            for ref, cell in self.grid.items()
        }
        self.places = {address: move(ref) for address, ref in self.places.items()}
        self.label(new, label)
        self.number(new, number)
        return new

    def repoint(self, old, new, rows):
        """Formulas take `new`, a cell or a tree, for `old` and the `rows` inserted under it."""

        def swap(node):
            if isinstance(node, Span) and old in node.refs():
                if not isinstance(new, Ref):
                    return Span(node.first, max(node.last, old.moved(rows)))
                others = (ref for ref in node.refs() if ref in self.grid and not old.row <= ref.row <= old.row + rows)
                return total((1, ref) for ref in (*others, new))
            if isinstance(node, Op):
                return replace(node, args=tuple(map(swap, node.args)))
            return new if node == old else node

        self.grid = {ref: replace(c, content=swap(c.tree)) if c.tree else c for ref, c in self.grid.items()}

    def copy_down(self, cell, source, rows):
        """References to the cell's own row move with it, and all others stay."""
        moved = cell.tree and relocated(cell.tree, lambda ref: ref.moved(rows) if ref[:2] == source[:2] else ref)
        self.grid[source.moved(rows)] = replace(cell, content=moved) if moved else cell
