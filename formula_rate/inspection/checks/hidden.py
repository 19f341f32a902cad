"""Hidden figures that feed a cell outside what hides them."""

from collections.abc import Iterator

from formula_rate.findings.rule import Observation, Rule, cell_with_amount
from formula_rate.workbook.cells import CellRef, column_letters
from formula_rate.workbook.formulas.wiring import Wiring

RULE = Rule(
    "Hidden figures",
    finds="A figure in a hidden sheet, row or column that other cells read.",
    why="It counts, but no one who reads or prints the workbook sees it.",
    remedy="Unhide it, and ask for its support.",
)
HIDDEN = RULE.message("warning", "hidden", "hidden", "{place} is hidden, and other cells read {amounts:3} in it.")


def check(wiring: Wiring) -> Iterator[Observation]:
    book = wiring.book

    def hider(ref: CellRef) -> str:
        places = {"sheet": "Sheet", "row": f"Row {ref.row} of", "column": f"Column {column_letters(ref.column)} of"}
        return f"{places[hiding]} {ref.sheet!r}" if (hiding := book.hiding(ref)) else ""

    groups: dict[str, list[CellRef]] = {}
    for ref, users in wiring.dependents.items():
        if (place := hider(ref)) and isinstance(book.value(ref), float) and any(hider(user) != place for user in users):
            groups.setdefault(place, []).append(ref)
    for place, refs in groups.items():
        yield HIDDEN.at(
            cell=refs[0],
            cause=f"hidden {book.hiding(refs[0])}",
            what_if=dict.fromkeys(refs, 0.0),
            covers=tuple(refs),
            place=place,
            amounts=[cell_with_amount(book, ref) for ref in refs],
        )
