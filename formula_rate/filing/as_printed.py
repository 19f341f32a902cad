"""Any workbook as lines: each figure behind the result, named as it is printed, with the workbook's own formula."""

import math
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Mapping
from operator import attrgetter
from textwrap import shorten

from formula_rate.filing.cell_formulas import CellFormulas
from formula_rate.filing.citations.form import Printout
from formula_rate.filing.filing import Filing
from formula_rate.filing.locate.located import Located
from formula_rate.filing.pages.rows import PrintedRow, is_ledger
from formula_rate.filing.result import is_requirement
from formula_rate.filing.titles import is_scaled, title
from formula_rate.filing.translation import Translation
from formula_rate.model.expr import Expr, Op, Ref, references
from formula_rate.model.graph import Graph, GraphError
from formula_rate.model.line import RESULT, Line, Row, Schedule
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.profile import Profile
from formula_rate.workbook.cells import Book, CellRef, cell_at, column_letters, quote_sheet
from formula_rate.workbook.engine.recalculate import Recalculation
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.translate import Translator

MOST_LINES = 10_000  # the nearest to the result; the cells behind those are priced through the workbook's engine
_TALLEST = 200  # rows from a figure up to its heading
_YEAR = re.compile(r"\b(?:19|20)\d\d\b")


def as_printed(engine: Engine, recalculation: Recalculation, result: CellRef | None, year: int | None) -> Filing:
    """With no result there is no line, and nothing is priced."""
    book, printout = engine.book, Printout(engine.wiring)
    formulas = _without_circles(book, _behind(engine, recalculation, result)) if result else {}
    places = {name: place for place, name in enumerate(book.sheets)}
    cells = {str(ref): ref for ref in sorted(map(cell_at, formulas), key=lambda ref: (places[ref.sheet], ref))}
    values = {address: value for address, ref in cells.items() if isinstance(value := book.value(ref), float)}
    rows = {address: _row(printout, ref) for address, ref in cells.items()}
    profile = _profile(printout, result) if result else Profile()
    is_money = result and profile.called == Profile().called and not is_scaled(book, result.sheet)

    lines, namesakes = {}, Counter[str]()
    for address, ref in cells.items():
        name, formula = _YEAR.sub("", f"{ref.sheet}: {rows[address].label}"), formulas[address]
        namesakes[name] += 1
        lines[address] = Line(
            address,
            RESULT if ref == result else name + f" ({namesakes[name]})" * (namesakes[name] > 1),
            rows[address].label,
            "formula" if formula else "input",
            "dollars" if ref == result and is_money else "number",
            formula,
            unverified=True,
        )
    schedules = {
        quote_sheet(name): Schedule(
            quote_sheet(name), name, title(book, name), rows=tuple(rows[a] for a in cells if cells[a].sheet == name)
        )
        for name in dict.fromkeys(ref.sheet for ref in cells.values())
    }
    edition = Edition(schedules=schedules, lines=lines, profile=profile)
    written = {address: formula for address, formula in formulas.items() if formula}
    translation = Translation(Translator(engine.wiring, {ref: Ref(address) for address, ref in cells.items()}))
    figures = cells, values.keys(), values, written, translation
    return Filing(engine, recalculation, edition, Located(dict(cells)), year, *figures, pages_read=printout)


def _behind(engine: Engine, recalculation: Recalculation, result: CellRef) -> dict[str, Expr | None]:
    book, found, queue = engine.book, {result}, [result]

    def is_figure(ref: CellRef) -> bool:
        has_room = len(found) < MOST_LINES and not is_ledger(book.sheets[ref.sheet])
        return ref in found or (has_room and isinstance(book.value(ref), float))

    reader, formulas = CellFormulas(engine, is_figure, recalculation.stale), {}
    for ref in queue:
        formulas[str(ref)] = formula = reader.of(ref)
        new = [cell for cell in map(cell_at, references(formula) if formula else ()) if cell not in found]
        found.update(new)
        queue += new
    return formulas


def _without_circles(book: Book, formulas: dict[str, Expr | None]) -> dict[str, Expr | None]:
    """A figure on a circle is known only while all that the circle reads stands still."""
    while True:
        try:
            Graph(formulas)
            return formulas
        except GraphError as circle:
            read = (a for address in circle.path if (formula := formulas[address]) for a in references(formula))
            outside = [address for address in dict.fromkeys(read) if address not in circle.path]
            formulas |= {address: _standing_still(book, address, outside) for address in circle.path}


def _standing_still(book: Book, address: str, operands: list[str]) -> Expr | None:
    saved, *today = (
        value if isinstance(value := book.value(cell_at(a)), float) else math.nan for a in (address, *operands)
    )

    def function(*values: float) -> float:
        return saved if all(map(math.isclose, values, today)) else math.nan

    return Op("circle", tuple(map(Ref, operands)), function) if operands else None


def _row(printout: Printout, ref: CellRef) -> Row:
    """Where a row has several figures, each is labelled with its column's heading too."""
    printed, label = printout.row_of(ref), printout.label(ref) or ref.a1
    if printed is None:
        return Row(str(ref), label, (str(ref),))
    label = _under_its_section(printed, label)
    if len(printed.figures) > 1:
        heading = _heading(printed, ref.column, printout.book.sheets[ref.sheet].titles)
        label += f": {heading or f'column {column_letters(ref.column)}'}"
    page = printed.page.number if len({page.number for page in printout.pages(ref.sheet)}) > 1 else ""
    return Row(str(ref), label, (str(ref),), page=page if printed.number else "", printed=printed.number)


def _rows_above(row: PrintedRow) -> list[PrintedRow]:
    """Those with no figure, the nearest first."""
    at = bisect_left(row.page.rows, row.index, key=attrgetter("index"))
    return [other for other in reversed(row.page.rows[max(at - _TALLEST, 0) : at]) if not other.figures]


def _heading(row: PrintedRow, column: int, titles: Collection[str]) -> str:
    """The nearest words over a column, as they are printed. Those in brackets are its number or its rule."""
    above = (other.texts.get(column, "").strip() for other in _rows_above(row))
    text = next((text for text in above if len(text) > 2 and text[0] != "("), "")
    return "" if text in titles else shorten(text, 50, placeholder="...")


def _under_its_section(row: PrintedRow, label: str) -> str:
    """A label such as "Transmission" that is set in under a heading means little without it."""
    column, text = next(((c, text) for c, text in row.texts.items() if text.strip() == label), (0, ""))
    above = (other.texts[column] for other in _rows_above(row) if column in other.texts)
    section = next(above, "").partition("(")[0] if text[:1].isspace() and len(label.split()) < 3 else ""
    return f"{shorten(section, 50, placeholder='...')}: {label}" if section.strip() else label


def _profile(printout: Printout, result: CellRef) -> Profile:
    headlines: Mapping[str, str] = {RESULT: _row(printout, result).label}
    called = Profile().called if is_requirement(printout.book, result) else "result"
    return Profile(title(printout.book, result.sheet), place=str(result), headlines=headlines, called=called)
