"""Adjustments that may go either way, and that a filer may show as a positive refund and then subtract."""

import re
from collections.abc import Mapping

from formula_rate.model.expr import Ref, Values
from formula_rate.tariff.edition import Edition
from formula_rate.workbook.cells import Book, CellRef

_REDUCES = re.compile(
    r"\b(less|minus|deduct\w*|refund\w*|credit\w*|reduc\w+|decrease|over.?(collect|recover|bill)\w*)\b"
)
_RAISES = re.compile(r"\b(surcharge\w*|charge[sd]?|increase|under.?(collect|recover|bill)\w*)\b")
_NOT_OF_THIS_FIGURE = re.compile(r"negative|parenthes|\(\s*\)")  # such as "( ) indicates a refund"
_OFTEN_REFUNDS = ("billing adjustments", "amortization")


def carriers(edition: Edition, address: str) -> list[str]:
    """An input, and the lines that only copy it."""
    return [address, *(user for user in edition.graph.users[address] if edition.lines[user].formula == Ref(address))]


def adjustments(edition: Edition) -> list[str]:
    lines = edition.lines.values()
    either_way = (x for x in lines if x.kind == "input" and x.sign == "any" and x.unit == "dollars")
    return [line.address for line in either_way if not line.is_carried and not line.deduction]


def possible_refunds(book: Book, edition: Edition, cells: Mapping[str, CellRef], shown: Values) -> dict[str, bool]:
    """Those that may be refunds if the workbook subtracts them, and whether a caption says so."""
    found = {}
    for address in (address for address in adjustments(edition) if shown.get(address, -1) >= 0):
        rows = (
            book.sheets[ref.sheet].rows.get(ref.row, {}) for a in carriers(edition, address) if (ref := cells.get(a))
        )
        texts = [cell.value.lower() for row in rows for cell in row.values() if isinstance(cell.value, str)]
        texts = [text for text in texts if not _NOT_OF_THIS_FIGURE.search(text)]
        # In "Surcharge/(Refund)", the word outside the brackets names the positive figure.
        if any(_RAISES.search(re.sub(r"\(.*?\)", "", text)) for text in texts):
            continue
        said = any(map(_REDUCES.search, texts))
        if said or (shown[address] and edition.lines[address].label.lower().startswith(_OFTEN_REFUNDS)):
            found[address] = said
    return found
