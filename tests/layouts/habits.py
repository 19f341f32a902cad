"""Ordinary ways to lay out a right workbook. Each edits a book in place, and leaves the rate as it was."""

from .expression import Ref, op


def unnumbered(book, part):
    first = book.rows_of(part)[0]
    for row in range(max(first.row - 30, 1), book.rows_of(part)[-1].row + 6):
        if isinstance(getattr(book.grid.get(ref := first._replace(row=row, column=1)), "content", ""), int):
            book.put(ref, None)


def renumbered(book, part):
    """Only the rows with figures are numbered, from 1."""
    unnumbered(book, part)
    for number, row in enumerate(sorted({book.places[a][:2] for a in book.lines(part)}), 1):
        book.number(book.rows_of(part)[0]._replace(row=row[1]), number)


def tax_rows(book, labels, numbers=(None,) * 5, order=range(5), helpers=False):
    """Schedule 8's two written-out formulas as a row each for AFUDC, the two rates and the two results."""
    top, names = book.places["S8.L21.cap"], ("S8.L32.afudc", "S8.L32.rate", "S8.L35", "S8.L46.rate", "S8.L49")
    typed = {name: book.grid[book.places[name]].content for name in names}
    for row in range(top.row + 1, book.places["S8.L53"].row):
        for ref in book.row(top._replace(row=row)):
            book.put(ref, None)
    for place, index in enumerate(order):
        ref = book.places[names[index]] = book.places["S8.L53"]._replace(row=top.row + 2 + 3 * place)
        book.put(ref, typed[names[index]])
        book.label(ref, labels[index])
        book.number(ref, numbers[index])
    base = "{S8.L21.equity}+{S8.L32.afudc}/{S6P1.L28}"
    if helpers:
        ref = book.put(book.places["S8.L32.afudc"].moved(1), f"={base}")
        book.label(ref, "Equity return subject to tax")
        base = book.notation.write(ref, ref.sheet).lstrip("=+")
    book.put("S8.L35", f"=({base})*{{S8.L32.rate}}/(1-{{S8.L32.rate}})")
    book.put("S8.L49", f"=({base}+{{S8.L35}})*{{S8.L46.rate}}/(1-{{S8.L46.rate}})")
    book.put("S8.L53", "={S8.L21.weighted}+{S8.L35}+{S8.L49}")


def split(book, row, labels, numbers=(None, None), under_heading=False, subtotal=None):
    """An input's row as two, 70% and 30%. Whatever read the line adds the two, or reads their sub-total."""
    own = [a for a in book.places if a == row or a.startswith(f"{row}.")]
    amounts = [a for a in own if not a.endswith((".2", ".4"))]
    value = book.done().shown[book.places[own[0]]]
    labels = [label.format(book.label_of(own[0])) for label in (*labels, subtotal or "")]
    for _ in range(1 + under_heading + bool(subtotal)):
        book.insert_below(own[0])
    starts = {a: book.places[a] for a in own}
    cells = {a: book.grid[ref] for a, ref in starts.items()}
    first, last = int(under_heading), under_heading + 1 + bool(subtotal)
    for address in own:
        book.put(address, None)
    for address in amounts:
        old = starts[address]
        book.repoint(old, old.moved(last) if subtotal else op("()", op("+", old.moved(first), old.moved(last))), last)
    for step, share in ((first, 0.7), (first + 1, 0.3)):
        for address, cell in cells.items():
            book.copy_down(cell, starts[address], step)
        book.put(starts[own[0]].moved(step), value * share)
        book.label(starts[own[0]].moved(step), labels[step - first])
        book.number(starts[own[0]].moved(step), numbers[step - first])
    for address in amounts if subtotal else ():
        ref = starts[address]
        book.put(ref.moved(last), "={0}+{1}", ref.moved(first), ref.moved(first + 1))
        book.label(ref.moved(last), labels[2])


def relabelled(book, labels):
    for address, label in labels.items():
        book.label(address, label)


def row_under(book, address, label, content, number=None):
    return book.put(book.insert_below(address, label, number), content)


def year_over(book, address, caption):
    ref = book.put(book.places[address].moved(-1), 2012)
    book.label(ref, caption)


def workpaper(book, address, rows):
    """The input links to the last of these rows."""
    for row, (label, content) in enumerate(rows, 3):
        book.put(Ref("WP", row, 1), label)
        last = book.put(Ref("WP", row, 2), content)
    book.put(address, "={0}", last)


def refund_subtracted(book, label=None, on_schedule_1=False):
    book.put("S10.L1", -book.grid[book.places["S10.L1"]].content)
    if on_schedule_1:
        book.put("S1.L24", "={S1.L17}-{S1.L19}+{S1.L20}+{S1.L21}+{S1.L22}")
    else:
        book.put("S1.L19", "=-{S10.L1}")
    if label:
        book.label("S1.L19" if label.startswith("Less") else "S10.L1", label)
