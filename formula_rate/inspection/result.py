"""The cell on which findings are priced, and their prices."""

import re
from collections.abc import Mapping

from formula_rate._errors import InputError
from formula_rate._lazy import regex
from formula_rate.model.units import listed
from formula_rate.workbook.cells import Book, CellRef, Value, parse_a1, split_sheet
from formula_rate.workbook.engine.trials import Engine, Trial
from formula_rate.workbook.formulas.wiring import Wiring

_QUALIFIER = r"(?:net|gross|total|annual|base|zonal|wholesale|transmission|adjusted|projected|actual|historical|ptf)"
_REQUIREMENT = regex(
    rf"(?:{_QUALIFIER} )*(?:rev(?:enue)? req(?:uirements?|t)?|a?trr|atrr)"
    r"(?: (?:with|after|including|before|for|to be) (?!.*\b(?:basis|per|projects?)\b).*)?"
)
_ASIDES = regex(r"[(\[].*[)\]]|[^a-z ]")
_MOST_TRIED = 40
_LEAST_AMOUNT = 1000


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


def revenue_requirement(wiring: Wiring) -> CellRef | None:
    """Of the figures that are labelled as a revenue requirement, the one that rests on the most inputs."""
    book = wiring.book
    rows = {
        (sheet.name, row)
        for sheet in book.sheets.values()
        for (row, _), cell in sheet.cells.items()
        if isinstance(cell.value, str) and len(cell.value) < 200 and re.search(r"(?i)req|trr", cell.value)
        if _REQUIREMENT.fullmatch(" ".join(_ASIDES.sub(" ", cell.value.lower()).split()))
    }
    labelled = [
        ref
        for ref in book.formulas
        if ref[:2] in rows and isinstance(value := book.value(ref), float) and abs(value) > _LEAST_AMOUNT
    ]

    def inputs(ref: CellRef) -> int:
        return sum(not book.formula(cell) for cell in wiring.upstream(ref))

    return max(labelled[:_MOST_TRIED], key=inputs, default=None)


class Pricing:
    def __init__(self, engine: Engine, result: CellRef) -> None:
        self.engine, self.result = engine, result
        self.behind = {result, *engine.wiring.upstream(result)}

    def amount(self, what_if: Mapping[CellRef, Value]) -> float | None:
        """The result as filed, less the result with these cells changed. None if that cannot be proved."""
        if not what_if:
            return None
        if self.behind.isdisjoint(what_if):
            return 0.0
        live = list((self.engine.wiring.downstream(what_if) & self.behind) - what_if.keys())
        [before], [after] = self.engine.run([Trial([self.result], live), Trial([self.result], live, what_if)])
        return before - after if isinstance(before, float) and isinstance(after, float) else None
