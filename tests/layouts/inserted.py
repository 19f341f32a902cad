"""Rows that a rates department inserts over the years. Each edits a book in place, and leaves the rate as it was."""

from typing import NamedTuple

from .expression import Ref, op, total

_NOWHERE = Ref("", 1, 1)


class Rows(NamedTuple):
    """The cells of the rows, each by the address of the line whose column they are in."""

    own: dict
    added: dict
    total: dict


def _addresses(book, row):
    own = [a for a in book.places if a == row or a.startswith(f"{row}.")]
    return own, [a for a in own if not a.endswith((".2", ".4"))]


def figure(book, address):
    return book.done().shown[book.places[address]]


def _number(row, letter, numbered):
    return f"{row.rpartition('.L')[2]}{letter}" if numbered else None


def _read_both(book, old, sign):
    """A range may grow over a row that is added, but must be written out around one that is deducted."""
    if sign == "-":
        book.repoint(old, _NOWHERE, 1)
    book.repoint(_NOWHERE if sign == "-" else old, op("()", op(sign, old, old.moved(1))), 1)


def inserted(book, row, label, *, deducted=False, form="across", negative=False, numbered=True, read=True):
    """A part or an exclusion under an input's row, of 30% of the line.

    across: it has the line's columns, and whatever read the line takes both rows.
    total: the same, with a total under it, which is what is read.
    first: the two are added up in the first column, and only that total is allocated.
    direct: as across, but its last column is worked out in one step.
    An exclusion that is `negative` has the other sign, and is added.
    """
    own, amounts = _addresses(book, row)
    value, has_total = figure(book, own[0]), form in ("total", "first")
    name = f"{'Net' if deducted else 'Total'} {book.label_of(own[0])}"
    if has_total:
        book.insert_below(own[0], name, _number(row, "b", numbered))
    book.insert_below(own[0], label, _number(row, "a", numbered))
    starts = {a: book.places[a] for a in own}
    sign = "-" if deducted and not negative else "+"
    cells = {a: book.grid[ref] for a, ref in starts.items()}
    for address in own:
        book.put(address, None)
    for old in (starts[a] for a in amounts):
        if not read or has_total:
            book.repoint(old, old.moved(2 * read), 1 + has_total)
        else:
            _read_both(book, old, sign)
    for step in (2,) if form == "first" else (0, 1):
        for address, cell in cells.items():
            book.copy_down(cell, starts[address], step)
    first = starts[own[0]]
    book.put(first, value * (1.3 if deducted else 0.7))
    book.put(first.moved(1), value * (-0.3 if negative else 0.3))
    for ref in [first] if form == "first" else [starts[a] for a in amounts if has_total]:
        book.put(ref.moved(2), f"={{0}}{sign}{{1}}", ref, ref.moved(1))
    if form == "direct" and len(own) == 5:
        book.put(starts[own[2]].moved(1), None)
        book.put(starts[own[4]].moved(1), "={0}*{1}*{2}", *(starts[own[i]].moved(1) for i in (0, 1, 3)))
    return Rows(*({a: ref.moved(step) for a, ref in starts.items()} for step in range(3)))


def subtotal(book, lines, label="Subtotal", number=None, read=True):
    """A total of some lines' rows, under the last. `lines` are the addresses in one column, and the next total's."""
    *terms, whole, rest = lines
    ref = book.insert_below(terms[-1], label, number)
    book.put(ref, "=SUM({0}:{1})", book.places[terms[0]], book.places[terms[-1]])
    taken = [ref] if read else [book.places[a] for a in terms]
    book.put(whole, total((1, cell) for cell in (*taken, *(book.places[a] for a in rest))))
    return ref


def from_workpaper(book, cells, sheet="WP"):
    """Moves typed figures to a workpaper, and links to them."""
    sources = []
    for row, ref in enumerate(cells, 3):
        book.put(Ref(sheet, row, 1), f"Item {'ABCDEF'[row - 3]}")
        sources.append(book.put(Ref(sheet, row, 2), book.grid[ref].content))
        book.put(ref, "={0}", sources[-1])
    return sources


def under_total(book, line, whole, label, net=True):
    """An exclusion from an input, which stands under the total that the input goes into."""
    own, amounts = _addresses(book, line)
    value, totals = figure(book, own[0]), _addresses(book, whole)[1]
    if net:
        book.insert_below(totals[0], "Net", _number(whole, "b", True))
    row = book.insert_below(totals[0], label, _number(whole, "a", True)).row
    for old in (book.places[a] for a in totals):
        if net:
            book.repoint(old, old.moved(2), 2)
        else:
            _read_both(book, old, "-")
    for address in own:
        book.copy_down(book.grid[book.places[address]], book.places[address], row - book.places[address].row)
    for old in (book.places[a] for a in totals if net):
        book.put(old.moved(2), "={0}-{1}", old, old.moved(1))
    book.put(own[0], value * 1.3)
    book.put(book.places[own[0]]._replace(row=row), value * 0.3)
    return {a: book.places[a]._replace(row=row) for a in amounts}
