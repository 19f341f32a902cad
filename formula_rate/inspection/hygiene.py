"""Weaknesses of a workbook as a workbook. These checks know no tariff."""

import graphlib
import re
from collections.abc import Iterator

from formula_rate.inspection.observation import Observation, plain
from formula_rate.inspection.totals import short_sums, typed_totals
from formula_rate.model.numbers import is_dash, parse_number
from formula_rate.model.units import counted, listed
from formula_rate.workbook.cells import CellError, CellRef, Value, column_letters
from formula_rate.workbook.engine.recalculate import Recalculation
from formula_rate.workbook.formulas.translate import Node, syntax
from formula_rate.workbook.formulas.wiring import Wiring

# Numbers that belong in formulas: halves, calendars, hours and units.
_ORDINARY_TERMS = {0, 0.5, 1, 2, 3, 4, 7, 10, 12, 13, 24, 30, 45, 52, 60, 100, 360, 365, 366}
_ORDINARY = _ORDINARY_TERMS | {1000, 8760, 8784, 36500, 1e6}
_POSITIONAL = frozenset({"ROW", "COLUMN", "ROWS", "COLUMNS", "CELL", "OFFSET"})  # they name cells without reading them
_ARITHMETIC = frozenset(
    {"SUM", "SUBTOTAL", "ROUND", "MIN", "MAX", "ABS", "AVERAGE", "SUMPRODUCT", "PRODUCT", "IFERROR"}
)


def observe(wiring: Wiring, recalculation: Recalculation) -> Iterator[Observation]:
    book = wiring.book
    if book.manual_calculation:
        text = "Calculation is set to manual, so saved values can lag behind the inputs. Set it to automatic."
        yield Observation("setting", "manual calculation", None, text)
    if book.precision_as_displayed:
        text = '"Precision as displayed" is on, so number formats round every figure. Turn it off.'
        yield Observation("setting", "precision as displayed", None, text)
    for ref, fresh in recalculation.stale.items():
        text = f"The saved value is {plain(book.value(ref))}, but the formula gives {plain(fresh)}."
        yield Observation("stale", "stale value", ref, text, what_if={ref: fresh})
    for check in (_text_numbers, _error_cells, _links, _cycles, _hidden, _buried_constants, short_sums, typed_totals):
        yield from check(wiring)


def _text_numbers(wiring: Wiring) -> Iterator[Observation]:
    book = wiring.book
    for ref, users in wiring.dependents.items():
        cell = book.cell(ref)
        if cell is None or cell.formula or not isinstance(cell.value, str) or is_dash(cell.value):
            continue
        is_heading = re.fullmatch(r"\s*(\(\d\d?\)|(19|20)\d\d)\s*", cell.value)
        if is_heading or (number := parse_number(cell.value)) is None:
            continue
        if any(_is_taken_as_amount(wiring, ref, user, cell.value) for user in users[:20]):
            text = f"{cell.value!r} is stored as text. SUM and its kin skip it without a warning."
            yield Observation("text", "number stored as text", ref, text, what_if={ref: number})


def _is_taken_as_amount(wiring: Wiring, ref: CellRef, user: CellRef, text: str) -> bool:
    """And not as a key or a label, as an account number may be."""
    reading = wiring.reading(user)
    if "&" in reading.text:
        return False
    if re.search(r"[$%]|\d,\d{3}", text):
        return True
    if re.fullmatch(r"=\+?[^-+*/(]+", reading.text):  # a plain copy: what matters is who reads that
        further = (
            other
            for other in wiring.dependents.get(user, ())[:5]
            if not re.fullmatch(r"=\+?[^-+*/(]+", wiring.reading(other).text)
        )
        return any(_is_taken_as_amount(wiring, user, other, text) for other in further)
    for area in reading.areas:
        if area.sheet == ref.sheet and area.holds(ref.row, ref.column):
            column = area._replace(left=ref.column, right=ref.column) if area.top < area.bottom else area
            numbers = [isinstance(wiring.book.value(other), float) for other in wiring.filled(column)]
            if (area.size == 1 and reading.functions <= _ARITHMETIC) or 2 * sum(numbers) >= len(numbers):
                return True
    return False


def _error_cells(wiring: Wiring) -> Iterator[Observation]:
    book = wiring.book
    errors = {
        CellRef(n, *p): c.value
        for n, s in book.sheets.items()
        for p, c in s.cells.items()
        if isinstance(c.value, CellError)
    }
    for ref, error in errors.items():
        if errors.keys().isdisjoint(wiring.precedents(ref)):
            spread = len(wiring.downstream([ref]) & errors.keys()) - 1
            text = f"{error} starts here" + (f", and spreads to {counted(spread, 'other cell')}." if spread else ".")
            yield Observation("error-value", "error value", ref, text)


def _links(wiring: Wiring) -> Iterator[Observation]:
    for ref in wiring.book.formulas:
        if links := wiring.reading(ref).links:
            text = (
                f"The formula reads another file ({links[0][:80]}), which was not opened. "
                "Its saved value is taken as it is."
            )
            yield Observation("link", "external link", ref, text)


def _cycles(wiring: Wiring) -> Iterator[Observation]:
    formulas = {ref for ref in wiring.book.formulas if not wiring.reading(ref).functions & _POSITIONAL}
    edges = {
        ref: [p for p in wiring.precedents(ref) if p in formulas] for ref in wiring.book.formulas if ref in formulas
    }
    for _ in range(20):
        try:
            graphlib.TopologicalSorter(edges).prepare()
            return
        except graphlib.CycleError as error:
            cycle: list[CellRef] = error.args[1][:0:-1]
        text = (
            f"Circular reference: {listed([str(ref) for ref in cycle])} "
            f"{'reads itself' if len(cycle) == 1 else 'depend on each other'}."
        )
        yield Observation("circular", "circular reference", cycle[0], text, tuple(cycle))
        tangle = wiring.downstream(cycle) & {cycle[0], *wiring.upstream(cycle[0])}
        edges = {ref: used for ref, used in edges.items() if ref not in tangle}


def _hidden(wiring: Wiring) -> Iterator[Observation]:
    """Hidden figures that feed a cell outside what hides them."""
    book = wiring.book

    def hider(ref: CellRef) -> str:
        places = {"sheet": "Sheet", "row": f"Row {ref.row} of", "column": f"Column {column_letters(ref.column)} of"}
        return f"{places[hiding]} {ref.sheet!r}" if (hiding := book.hiding(ref)) else ""

    groups: dict[str, list[CellRef]] = {}
    for ref, users in wiring.dependents.items():
        if (place := hider(ref)) and isinstance(book.value(ref), float) and any(hider(user) != place for user in users):
            groups.setdefault(place, []).append(ref)
    for place, refs in groups.items():
        text = (
            f"{place} is hidden, and other cells read "
            f"{listed([f'{r.a1} ({plain(book.value(r))})' for r in refs], 3)} in it."
        )
        what_if: dict[CellRef, Value] = dict.fromkeys(refs, 0.0)
        yield Observation("hidden", f"hidden {book.hiding(refs[0])}", refs[0], text, tuple(refs), what_if)


def _buried_constants(wiring: Wiring) -> Iterator[Observation]:
    book = wiring.book
    for ref in book.formulas:
        reading = wiring.reading(ref)
        if not reading.areas or _ORDINARY_TERMS.issuperset(reading.numbers) or not (tree := syntax(wiring, ref)):
            continue
        value = book.value(ref)
        if added := [number for number in _added_constants(tree) if abs(number) not in _ORDINARY_TERMS]:
            what_if: dict[CellRef, Value] = {ref: value - sum(added)} if isinstance(value, float) else {}
            text = (
                f"The formula adds a typed {listed([plain(number) for number in added], 3)} to the cells that it reads."
            )
            yield Observation("constant", "amount added", ref, text, what_if=what_if)
        elif factors := [number for number in _operand_constants(tree) if number not in _ORDINARY]:
            text = f"The formula holds {listed([plain(number) for number in factors], 3)}, typed in with no source."
            scales = tree.get("operator") == "*" and len(factors) == 1 and isinstance(value, float)
            is_factor = scales and factors[0] in (tree["left"].get("value"), tree["right"].get("value"))
            what_if = {ref: value / factors[0]} if is_factor and isinstance(value, float) else {}
            yield Observation("constant", "constant in a formula", ref, text, what_if=what_if, minor=True)


def _added_constants(node: Node, sign: float = 1.0) -> Iterator[float]:
    match node:
        case {"node_type": "Literal", "value": float(number)}:
            yield sign * number
        case {"operator": "+" | "-" as operator, "left": left, "right": right}:
            yield from _added_constants(left, sign)
            yield from _added_constants(right, sign if operator == "+" else -sign)
        case {"operator": "+" | "-" as operator, "operand": operand}:
            yield from _added_constants(operand, sign if operator == "+" else -sign)
        case {"name": str(name), "args": args} if name.upper() in ("SUM", "ROUND"):
            for arg in args if name.upper() == "SUM" else args[:1]:
                yield from _added_constants(arg, sign)


def _operand_constants(node: Node) -> Iterator[float]:
    """Numbers that are calculated with; not a look-up's column, nor a count of places."""
    is_arithmetic = node.get("operator") in ("+", "-", "*", "/", "%")
    for child in (*(node[key] for key in ("left", "right", "operand") if key in node), *node.get("args", ())):
        if is_arithmetic and isinstance(number := child.get("value"), float):
            yield number / 100 if node["operator"] == "%" else number
        else:
            yield from _operand_constants(child)
