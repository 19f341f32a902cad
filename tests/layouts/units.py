"""Showing some schedules in thousands, millions or GWh, with the factors that the formulas then need."""

import re
from dataclasses import replace

from .expression import Number, Op, Ref, op
from .sample import PARTS

DOLLAR_PARTS = tuple(part for part in PARTS if part != "S12")
_DAYS_AND_FACTORS = re.compile(r"S3.*\.[56]|S[679].*\.[24]|S8.*ratio")
_LOADS = ("S4.L1.f", "S4.L2.f", "S3.L18", "S3.L19", "S3.L20")


def in_units(book, dollars=1000, parts=DOLLAR_PARTS, load=1, whole=False, heading=None):
    """`book` is an Editing. With `whole`, each input is rounded to the unit."""
    shown, addresses = book.done().shown, {ref: address for address, ref in book.places.items()}
    part_at = {ref[:2]: part for part in PARTS for ref in book.rows_of(part)}

    def size(ref):
        address, cell = addresses.get(ref, ""), book.grid.get(ref)
        if address.startswith("S12.") or address in _LOADS:
            return load
        is_amount = cell and cell.number_format.startswith("#,##0") and not isinstance(shown[ref], str)
        is_amount = is_amount and not _DAYS_AND_FACTORS.fullmatch(address)
        return dollars if is_amount and part_at.get(ref[:2]) in parts else 1

    def converted(node, has, wanted):
        ratio = has / wanted
        return node if ratio == 1 else op("*/"[ratio < 1], node, Number(f"{max(ratio, 1 / ratio):.0f}"))

    def sized(node):
        """The tree, and what 1 of its result stands for."""
        if not isinstance(node, Op):
            return node, 1 if isinstance(node, Number) else size(node if isinstance(node, Ref) else node.first)
        args, sizes = zip(*map(sized, node.args), strict=True)
        if node.name in ("*", "/"):
            return op(node.name, *args), sizes[0] * sizes[1] if node.name == "*" else sizes[0] / sizes[1]
        return op(node.name, *(converted(a, s, sizes[0]) for a, s in zip(args, sizes, strict=True))), sizes[0]

    for ref, cell in list(book.grid.items()):
        if cell.tree:
            book.grid[ref] = replace(cell, content=converted(*sized(cell.tree), size(ref)))
        elif size(ref) != 1:
            book.grid[ref] = replace(cell, content=round(cell.content / size(ref), 0 if whole else 9))
    for part in parts if heading else ():
        book.put(book.rows_of(part)[0]._replace(row=4, column=2), heading)
    return book
