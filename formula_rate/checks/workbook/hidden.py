"""Hidden figures that feed a cell outside what hides them."""

from collections.abc import Iterator

from formula_rate.findings.rule import Observation, Rule, cell_with_amount
from formula_rate.workbook.cells import CellRef, Sheet, column_letters
from formula_rate.workbook.formulas.wiring import Wiring

RULE = Rule(
    "Hidden figures",
    finds="A figure other than zero, in a hidden sheet, row or column, that other cells read.",
    why="It counts, but no one who reads or prints the workbook sees it.",
    remedy="Unhide it, and ask for its support.",
)
HIDDEN = RULE.message("warning", "hidden", "hidden", "{place} is hidden, and other cells read {amounts:3} in it.")


def _hidden_figures(sheet: Sheet) -> Iterator[CellRef]:
    rows, columns = sheet.hidden_rows, sheet.hidden_columns
    for (row, column), cell in sheet.cells.items() if sheet.hidden or rows or columns else ():
        if (sheet.hidden or row in rows or column in columns) and isinstance(cell.value, float) and cell.value:
            yield CellRef(sheet.name, row, column)


def check(wiring: Wiring) -> Iterator[Observation]:
    book = wiring.book

    def hider(ref: CellRef) -> str:
        places = {"sheet": "Sheet", "row": f"Row {ref.row} of", "column": f"Column {column_letters(ref.column)} of"}
        return f"{places[hiding]} {ref.sheet!r}" if (hiding := book.hiding(ref)) else ""

    groups: dict[str, list[CellRef]] = {}
    escapes: dict[tuple[str, int], bool] = {}  # by hider and group of readers
    for ref in (ref for sheet in book.sheets.values() for ref in _hidden_figures(sheet)):
        for users in wiring.dependents.groups(ref):
            if (key := (place := hider(ref), id(users))) not in escapes:
                escapes[key] = any(hider(user) != place for user in users)
            if escapes[key]:
                groups.setdefault(place, []).append(ref)
                break
    for place, refs in groups.items():
        yield HIDDEN.at(
            cell=refs[0],
            cause=f"hidden {book.hiding(refs[0])}",
            what_if=dict.fromkeys(refs, 0.0),
            covers=tuple(refs),
            place=place,
            amounts=[cell_with_amount(book, ref) for ref in refs],
        )
