"""The cell on which a workbook's findings are priced."""

import re
from functools import cache
from itertools import islice
from typing import cast

from formula_rate._errors import InputError
from formula_rate.model.units import listed
from formula_rate.workbook.cells import MAX_COLUMN, Area, Book, CellRef, parse_a1, split_sheet
from formula_rate.workbook.formulas.wiring import Wiring

_REQUIREMENT = re.compile(r"\brev(?:enue)? req(?:uirements?|t|mt)?\b|\b[an]?trr\b|\batrr\b|^(?:net |total )?rr$")
# A case beside the filed one, a part of it, or a rate.
_ASIDE = re.compile(
    r"\b(?:basis|bps?|per|rates?|ratio|factor|projects?|prior|previous|earlier|last year|without|difference|variance"
    r"|change|check|monthly|less return)\b"
)
_BRACKETS = re.compile(r"[(\[].*?[)\]]|[^a-z ]")
_MOST_TRIED = 60
_LEAST_AMOUNT = 1000
_TALLEST_TABLE = 6  # rows from a heading down to the figure that it names


def named_result(book: Book, text: str) -> CellRef:
    """The cell that the user names. With one sheet, its name may be left out."""
    name, a1 = split_sheet(text.strip().removeprefix("="))
    sheets = [sheet for sheet in book.sheets if not name or sheet.strip().lower() == name.strip().lower()]
    position = parse_a1(a1.replace("$", "").upper())
    if name and not sheets:
        raise InputError(f"{book.path}: it has no tab named {name}. Its tabs are {listed(list(book.sheets), 12)}.")
    if len(sheets) > 1 or not position:
        example = CellRef(sheets[0], 20, 7)
        raise InputError(f"{book.path}: {text} does not name one cell. Give the result with its tab, like {example}.")
    ref = CellRef(sheets[0], *position)
    if not isinstance(book.value(ref), float):
        raise InputError(f"{book.path}: {ref} holds no figure. Give the cell of the result, such as the rate.")
    return ref


def last_figure(wiring: Wiring) -> CellRef | None:
    """The end of the chain that runs through the figures labelled as a revenue requirement.

    It is the one that rests on the most inputs, and then any total that adds a further amount to that.
    """
    book, labelled = wiring.book, dict[CellRef, None]()
    for at, _ in book.holding(str, lambda text: len(text) < 200 and _names_requirement(text)):
        beside = Area(at.sheet, at.row, at.column + 1, at.row, MAX_COLUMN)
        under = Area(at.sheet, at.row + 1, at.column, at.row + _TALLEST_TABLE, at.column)
        refs = (*book.filled(beside), *book.filled(under))
        labelled |= dict.fromkeys(ref for ref in refs if _is_amount(book, ref) and is_requirement(book, ref))
        if len(labelled) >= _MOST_TRIED * 10:
            break

    @cache
    def inputs(ref: CellRef) -> int:
        return sum(not book.formula(cell) for cell in wiring.upstream(ref))

    # What another of them reads is not the end, and a copy is no further on than what it copies.
    worked = [ref for ref in labelled if wiring.sole_precedent(ref) not in labelled]
    read = {cell for ref in worked[:_MOST_TRIED] for cell in wiring.precedents(ref)}
    best = max([ref for ref in worked if ref not in read][:_MOST_TRIED], key=inputs, default=None)
    return max([best, *_totals_of(wiring, best)][:_MOST_TRIED], key=inputs) if best else None


def is_requirement(book: Book, ref: CellRef) -> bool:
    """Whether the figure's row or heading names a revenue requirement."""
    row = book.sheets[ref.sheet].rows[ref.row]
    texts = [cell.value for column, cell in row.items() if column < ref.column and isinstance(cell.value, str)]
    above = (book.value(ref._replace(row=row)) for row in range(max(ref.row - _TALLEST_TABLE, 1), ref.row))
    heading = " ".join(value for value in above if isinstance(value, str))
    # Under such a heading, a row may well be named for the rates that it sets.
    is_headed = _names_requirement(heading) and not _is_aside(re.sub(r"(?i)\brates\b", "", " ".join(texts)))
    return is_headed or any(map(_names_requirement, texts))


def _words(text: str) -> str:
    return " ".join(_BRACKETS.sub(" ", text.lower()).split())


def _is_aside(text: str) -> bool:
    return bool(_ASIDE.search(_words(text)))


def _names_requirement(text: str) -> bool:
    return bool(re.search("(?i)req|rr", text) and _REQUIREMENT.search(_words(text))) and not _is_aside(text)


def _is_amount(book: Book, ref: CellRef) -> bool:
    return ref in book.formulas and isinstance(value := book.value(ref), float) and abs(value) > _LEAST_AMOUNT


def _totals_of(wiring: Wiring, start: CellRef) -> list[CellRef]:
    """The links and sums that follow from a figure and are still mostly that figure."""
    book, found = wiring.book, [start]
    size = cast(float, book.value(start))
    for ref in found:
        for user in islice(wiring.dependents.each(ref), _MOST_TRIED if len(found) < _MOST_TRIED else 0):
            reading = wiring.reading(user)
            is_sum = reading.functions <= {"SUM", "ROUND"} and not re.search(r"[*/^]", reading.shape)
            is_near = _is_amount(book, user) and 0.7 < cast(float, book.value(user)) / size < 1.5
            if is_sum and is_near and user not in found and not _is_aside(book.label(user)):
                found.append(user)
    return found[1:]
