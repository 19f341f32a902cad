"""Reads the located cells as a tariff's lines: their figures and formulas, in the tariff's signs and units."""

import math
from collections.abc import Mapping

from formula_rate.filing.conventions.conventions import Conventions
from formula_rate.filing.conventions.refunds import possible_refunds
from formula_rate.filing.conventions.resized import resized
from formula_rate.filing.conventions.signs import find_scales
from formula_rate.filing.conventions.sizes import find_sizes
from formula_rate.filing.feeds import Parts, link_chain
from formula_rate.filing.filing import Filing, rule_of
from formula_rate.filing.locate.blocks import figure
from formula_rate.filing.locate.located import Located
from formula_rate.filing.scenarios import scenarios
from formula_rate.filing.translation import Translation
from formula_rate.model.expr import Aside, Expr, Num, Op, Ref, Values, attempt, op, references, rewrite, unrounded
from formula_rate.model.line import CARRIED, RESULT, UPDATE_YEAR, Line
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.published import built_ins
from formula_rate.workbook.cells import Book, CellRef
from formula_rate.workbook.engine.recalculate import Recalculation
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.translate import Translator
from formula_rate.workbook.formulas.wiring import Wiring

Cells = Mapping[str, CellRef]
_LONGEST_FOLLOWED = 100  # cells of a range; a longer one is a list of figures


def under_tariff(
    engine: Engine, recalculation: Recalculation, edition: Edition, located: Located, year: int | None, supplied: Values
) -> Filing:
    wiring, book, lines = engine.wiring, engine.book, edition.lines
    cells = {address: located.cells[address] for address in lines if address in located.cells}
    held = {a: value for a, ref in cells.items() if (value := _number(wiring, ref, lines[a])) is not None}
    parts = {address: refs for address, refs in located.parts.items() if address in held}
    held |= {a: held[a] + sum(sign * _part_value(book, ref) for ref, sign in refs.items()) for a, refs in parts.items()}
    sizes, guessed = find_sizes(book, edition, cells, held)
    shown = {address: value * sizes.get(address, 1.0) for address, value in held.items()}

    translator = _translator(wiring, edition, cells, parts, located.copies)
    written, typed_at_copy = _written(translator, edition, cells, parts)
    written = {a: resized(expr, sizes, sizes.get(a, 1.0)) for a, expr in written.items()} if sizes else written
    stand_ins = _stand_ins(edition, cells, shown, year)
    years = scenarios(edition, shown, stand_ins, cells.keys())

    labels = {address: book.label(ref) for address, ref in cells.items() if lines[address].deduction}
    refunds = possible_refunds(book, edition, cells, shown)
    conventions = Conventions(
        find_scales(edition, shown, written, years, labels, sizes, refunds), sizes, guessed, refunds
    )
    formulas = {address: conventions.in_tariff_signs(expr, address) for address, expr in written.items()}
    values = stand_ins | dict(supplied) | {a: value / conventions.sign(a) for a, value in shown.items()}
    for address in edition.graph.order:
        rule = rule_of(lines[address])
        if rule and address not in cells and not math.isnan(worked := attempt(rule, values)):
            values[address] = worked

    translation = Translation(translator, _exact(book, formulas), typed_at_copy, stand_ins, years)
    figures = shown.keys(), values, formulas, translation, conventions
    return Filing(engine, recalculation, edition, located, year, cells, *figures, supplied)


def relocated(filing: Filing, located: Located) -> Filing:
    return under_tariff(
        filing.engine, filing.recalculation, filing.edition, located, filing.update_year, filing.supplied
    )


def visible(filing: Filing, formula: Expr) -> Expr:
    """A tariff formula as this workbook would have to write it, with the lines that it lacks written in."""
    stand_ins = filing.translation.stand_ins

    def written_in(node: Expr) -> Expr | None:
        if isinstance(node, Ref) and node.address not in filing.cells:
            rule = filing.rule(node.address)
            return visible(filing, rule) if rule else None
        if isinstance(node, Op) and node.name == "if" and set(references(node.args[0])) <= stand_ins.keys():
            return visible(filing, node.args[1 if attempt(node.args[0], stand_ins) else 2])
        return None

    return rewrite(formula, written_in)


def types_last_year(filing: Filing) -> bool:
    """Whether last year's result is typed, and not added up again from its parts."""
    ref = filing.cells.get(filing.edition.named.get(CARRIED + RESULT, ""))
    return ref is not None and not filing.book.formula(ref)


def _part_value(book: Book, ref: CellRef) -> float:
    return value if isinstance(value := book.value(ref), float) else 0.0


def _number(wiring: Wiring, ref: CellRef, line: Line) -> float | None:
    book = wiring.book
    cell = book.cell(ref)
    if cell is None or (isinstance(cell.value, str) and not cell.value.strip()):
        return 0.0  # as Excel takes it; a blank input gets a warning
    if isinstance(cell.value, str) and not figure(cell)[0]:  # a word such as "n/a", which a SUM passes over
        users = wiring.dependents.get(ref, ())
        return 0.0 if all(isinstance(book.value(user), float | str) for user in users) else None
    if isinstance(cell.value, float) and line.unit == "date":
        return cell.value + 1462 * book.date_1904
    return cell.value if isinstance(cell.value, float) else figure(cell)[1]


def _translator(
    wiring: Wiring, edition: Edition, cells: Cells, parts: Parts, copies: Mapping[CellRef, str]
) -> Translator:
    """What each cell stands for. One that an input merely copies is that input, whoever else reads it."""
    leaves: dict[CellRef, Expr] = {ref: Ref(address) for address, ref in cells.items()}
    leaves |= {ref: Ref(address) for ref, address in copies.items() if address in cells and ref not in leaves}
    further = [ref for refs in parts.values() for ref in refs if ref not in leaves]
    leaves |= {ref: Aside(str(ref), Num(_part_value(wiring.book, ref))) for ref in further}

    def split(address: str) -> None:
        """The line's own cell is what the others leave of it."""
        leaves[cells[address]] = op("-", Ref(address), _added_up(leaves, parts[address]))

    entered = [address for address in parts if edition.lines[address].kind != "formula"]
    for address in entered:
        split(address)
    links = Translator(wiring, {})
    for address, start in cells.items():
        meaning = leaves[start]
        for ref, negated in link_chain(links, start) if edition.lines[address].kind != "formula" else ():
            if ref in leaves:
                break
            leaves[ref] = meaning = op("neg", meaning) if negated else meaning
    # A part's later columns follow from its first, and move with the factors that they read.
    translator, settled = Translator(wiring, leaves), {ref for address in entered for ref in parts[address]}
    for address in (a for a in edition.graph.order if a in parts and a not in entered):
        for ref in (ref for ref in parts[address] if ref in further and ref not in settled):
            if wiring.book.formula(ref) and (expr := translator.translate(ref)):
                leaves[ref] = Aside(str(ref), unrounded(expr))
            settled.add(ref)
        split(address)
    return translator


def _added_up(terms: Mapping[CellRef, Expr], signs: Mapping[CellRef, float]) -> Expr:
    return op("sum", *(terms[ref] if sign > 0 else op("neg", terms[ref]) for ref, sign in signs.items()))


def _written(
    translator: Translator, edition: Edition, cells: Cells, parts: Parts
) -> tuple[dict[str, Expr], frozenset[str]]:
    """The filer's formulas over the lines, and the calculated lines at which it types the input that they copy."""
    book, found, typed_at_copy = translator.book, {}, set[str]()
    for address, ref in cells.items():
        expr = translator.translate(ref) if book.formula(ref) else None
        if expr and address in parts:
            terms = {r: _part_as_written(translator, r) for r in parts[address]}
            expr = op("sum", expr, _added_up(terms, parts[address]))
        if expr is None:
            continue
        if edition.lines[address].kind != "formula":
            expr = (address not in parts and _worked_out_from_lines(translator, edition, address, ref)) or expr
            used = set(references(expr))
            behind = used & edition.graph.downstream(address) if used else used
            typed_at_copy |= behind if len(used) == 1 else set()
            if behind or not used:
                continue
        found[address] = expr
    return found, frozenset(typed_at_copy)


def _worked_out_from_lines(translator: Translator, edition: Edition, address: str, ref: CellRef) -> Expr | None:
    """The formula of the workpaper that an input copies, if that reads calculated lines and so moves with them."""
    chain = list(link_chain(Translator(translator.wiring, {}), ref))
    if (
        not chain
        or not translator.book.formula(end := chain[-1][0])
        or references(translator.leaves.get(end, Num(0))) != (address,)
    ):
        return None
    reading = translator.wiring.reading(end)
    expr = translator.translate(end) if all(area.size < _LONGEST_FOLLOWED for area in reading.areas) else None
    used = set(references(expr)) if expr else set()
    if not expr or used & edition.graph.downstream(address) or all(edition.lines[a].kind != "formula" for a in used):
        return None
    return op("neg", expr) if sum(negated for _, negated in chain) % 2 else expr


def _part_as_written(translator: Translator, ref: CellRef) -> Expr:
    leaf = translator.leaves[ref]
    expr = translator.translate(ref) if isinstance(leaf, Aside) and translator.book.formula(ref) else None
    return Aside(str(ref), expr) if expr else leaf


def _stand_ins(edition: Edition, cells: Cells, shown: Values, year: int | None) -> dict[str, float]:
    lines = edition.lines
    # With no year, February tells whether a 366-day year can be meant.
    leap = any(line.published == ("days", 0, 2) and shown.get(a) == 29 for a, line in lines.items())
    known = {a: 0.0 for a, line in lines.items() if line.optional and line.kind == "input"}
    known |= built_ins(edition, year) | {UPDATE_YEAR: float(year or 2017 - leap)}
    return {address: value for address, value in known.items() if address not in cells}


def _exact(book: Book, formulas: dict[str, Expr]) -> dict[str, Expr]:
    rounds = any("ROUND" in text or "TRUNC" in text for text in map(str.upper, book.formulas.values()))
    rounds = rounds or bool(book.names)  # a name may stand for a formula
    return {address: unrounded(formula) for address, formula in formulas.items()} if rounds else formulas
