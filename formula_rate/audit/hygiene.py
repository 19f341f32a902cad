"""Weaknesses of a workbook as a workbook. These checks know no tariff."""

import graphlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from formula_rate.model.numbers import is_dash, parse_number
from formula_rate.model.units import counted, listed
from formula_rate.workbook.cells import Area, CellError, CellRef, Value, column_letters
from formula_rate.workbook.formula import Wiring
from formula_rate.workbook.recalculate import Recalculation
from formula_rate.workbook.translate import Node, syntax

# Numbers that belong in formulas: halves, calendars, hours and units.
_ORDINARY_TERMS = {0, 0.5, 1, 2, 3, 4, 7, 10, 12, 13, 24, 30, 45, 52, 60, 100, 360, 365, 366}
_ORDINARY = _ORDINARY_TERMS | {1000, 8760, 8784, 36500, 1e6}
_MEMO = re.compile(r"(?i)\b(memo|notes?|of which|exclu\w+|not (included|used)|information|prior year|last year)\b")
_POSITIONAL = frozenset({"ROW", "COLUMN", "ROWS", "COLUMNS", "CELL", "OFFSET"})  # they name cells without reading them
_ARITHMETIC = frozenset(
    {"SUM", "SUBTOTAL", "ROUND", "MIN", "MAX", "ABS", "AVERAGE", "SUMPRODUCT", "PRODUCT", "IFERROR"}
)


@dataclass(frozen=True)
class Observation:
    kind: str
    cause: str
    ref: CellRef | None
    message: str
    cells: tuple[CellRef, ...] = ()  # all that it covers, if more than `ref`
    what_if: Mapping[CellRef, Value] = field(default_factory=dict)  # the cells as they would be without it
    minor: bool = False  # common in workbooks, so only a note unless it is known to reach the rate


def observe(wiring: Wiring, recalculation: Recalculation) -> Iterator[Observation]:
    book = wiring.book
    if book.manual_calculation:
        text = "Calculation is set to manual, so saved values can lag behind the inputs. Set it to automatic."
        yield Observation("setting", "manual calculation", None, text)
    if book.precision_as_displayed:
        text = '"Precision as displayed" is on, so number formats round every figure. Turn it off.'
        yield Observation("setting", "precision as displayed", None, text)
    for ref, fresh in recalculation.stale.items():
        text = f"The saved value is {_figure(book.value(ref))}, but the formula gives {_figure(fresh)}."
        yield Observation("stale", "stale value", ref, text, what_if={ref: fresh})
    for check in (_text_numbers, _error_cells, _links, _cycles, _hidden, _buried_constants, _short_sums):
        yield from check(wiring)


def _figure(value: Value) -> str:
    return f"{value:,.2f}".removesuffix(".00") if isinstance(value, float) and abs(value) >= 100 else f"{value:.10g}"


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
            f"{listed([f'{r.a1} ({_figure(book.value(r))})' for r in refs], 3)} in it."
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
                f"The formula adds a typed {listed([_figure(number) for number in added], 3)} to the cells "
                "that it reads."
            )
            yield Observation("constant", "amount added", ref, text, what_if=what_if)
        elif factors := [number for number in _operand_constants(tree) if number not in _ORDINARY]:
            text = f"The formula holds {listed([_figure(number) for number in factors], 3)}, typed in with no source."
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


def _short_sums(wiring: Wiring) -> Iterator[Observation]:
    """A total that passes over a labelled amount among or next to its terms, which nothing else reads."""
    book = wiring.book
    for ref in book.formulas:
        total, wider = book.value(ref), _summed_on_next_rows(wiring, ref)
        skipped = {
            other: cell.value
            for other in (_beside_terms(wiring, ref) if isinstance(total, float) else ())
            if (cell := book.cell(other)) and isinstance(cell.value, float) and abs(cell.value) > 2100  # not a year
            if not (cell.formula or cell.dated or (other in wiring.dependents and other not in wider))
            and (label := book.label(other))
            and not _MEMO.search(label)
        }
        if skipped and isinstance(total, float):
            text = (
                f"The total leaves out {listed([f'{o.a1} ({_figure(v)})' for o, v in skipped.items()], 3)}, "
                "next to its terms."
            )
            less = (-abs(v) if book.label(o).lower().startswith("less") else v for o, v in skipped.items())
            yield Observation("range", "short range", ref, text, what_if={ref: total + sum(less)})


def _summed_on_next_rows(wiring: Wiring, ref: CellRef) -> set[CellRef]:
    """The cells of this row, in the columns that the same total takes on the rows above and below."""
    if wiring.reading(ref).functions != {"SUM"}:
        return set()
    above, below = (wiring.precedents(ref._replace(row=ref.row + step)) for step in (-1, 1))
    shared = {cell.column for cell in above if cell.row == ref.row - 1} & {
        c.column for c in below if c.row == ref.row + 1
    }
    return {ref._replace(column=column) for column in shared} - set(wiring.precedents(ref))


def _beside_terms(wiring: Wiring, ref: CellRef) -> list[CellRef]:
    """For a plain total of the cells above it or to its left: the cells from its first term up to it."""
    reading = wiring.reading(ref)
    areas, is_sum = reading.areas, reading.functions == {"SUM"}
    if not areas or reading.functions - {"SUM"} or reading.numbers or any(area.sheet != ref.sheet for area in areas):
        return []
    if re.search(r"[*/^&<>]", reading.text):
        return []
    top, bottom = min(area.top for area in areas), max(area.bottom for area in areas)
    left, right = min(area.left for area in areas), max(area.right for area in areas)
    if left == right == ref.column and 0 < ref.row - bottom < 6:
        if (
            is_sum
            or wiring.book.label(ref).lower().startswith(("total", "net"))
            or (len(areas) > 1 and ref.row - top < 12)
        ):
            return wiring.filled(Area(ref.sheet, max(top - is_sum, 1), left, ref.row, left))
    elif top == bottom == ref.row and is_sum and len(areas) == 1 and right - left > 2 and 0 < ref.column - right < 4:
        return wiring.filled(Area(ref.sheet, top, right, top, ref.column))
    return []
