"""The allocation factors of columns 2 and 4, which the form gives as a figure, a letter, or both."""

import re

from formula_rate.model.expr import Expr, Num, Op, Ref
from formula_rate.model.line import Line
from formula_rate.nmpc.amending import settled
from formula_rate.nmpc.amending.compare.algebra import agree
from formula_rate.nmpc.amending.compare.citing import Citing
from formula_rate.nmpc.amending.compare.form import AmendedForm, Unreadable
from formula_rate.nmpc.amending.text.lines import PrintedFigure, PrintedLine

_PRODUCTS = {"3": "(3) = (1)*(2)", "5": "(5) = (3)*(4)"}


def printed_factors(line: PrintedLine) -> list[PrintedFigure]:
    def is_factor(figure: PrintedFigure) -> bool:
        return figure.is_percent or bool(figure.value and re.fullmatch(r"[01]?\.\d+", figure.text))

    return [figure for figure in line.figures if figure.mark or (is_factor(figure) and len(line.figures) > 1)]


def allocate(citing: Citing, line: PrintedLine) -> None:
    """Columns 2 to 5 of a row that has column 1."""
    form, row = citing.form, citing.slot.address
    figures, cells = printed_factors(line), form.cells(row)
    if not figures and "2" not in cells:
        return
    if "1" not in cells:
        raise Unreadable("the line has no total in column 1 to allocate")
    factors = {c: factor(citing.at(c), figure) for c, figure in _by_column(citing, line, figures).items()}
    rules = {c: column.rule for c, column in form.tables[citing.slot.key].columns[citing.slot.number].items()}
    for column in "2345":
        own = citing.at(column)
        formula = factors.get(column) or own.read(rules.get(column) or _PRODUCTS[column], heading=True)
        if not (column in cells and (known := cells[column].formula) and agree(formula, known)):
            form.define(own.address, formula, unit="percent" if column in factors else cells["1"].unit, reading="")


def _by_column(citing: Citing, line: PrintedLine, figures: list[PrintedFigure]) -> dict[str, PrintedFigure]:
    whole = {"2": PrintedFigure("100%"), "4": PrintedFigure("100%")}
    if len(figures) == 2:
        return dict(zip("24", figures, strict=True))
    if not figures and 0 < len(line.figures) <= 3:
        return whole
    if len(figures) == 1 and not citing.slot.old:  # it goes where the edition has that factor
        lone = factor(citing.at("4"), figures[0])
        is_first = isinstance(lone, Ref) and any(u.column == "2" for u in citing.form.users(lone.address))
        return whole | {"2" if is_first else "4": figures[0]}
    raise Unreadable(f"it shows {len(figures)} of them, and the schedule has two")


def factor(citing: Citing, figure: PrintedFigure) -> Expr:
    form, known = citing.form, citing.known and citing.known.formula
    if not figure.mark:
        if isinstance(known, Ref) and _shows(form, figure, form.lines[known.address]):
            return known
        return Num(figure.value or 0)
    printed, meant = settled.MARKS.get(form.first_address(citing.address), ("", ""))
    if figure.mark == printed and isinstance(other := _marked(citing, meant), Ref):
        return other if _shows(form, figure, form.lines[other.address]) else _checked(citing, figure)
    return _checked(citing, figure)


def _checked(citing: Citing, figure: PrintedFigure) -> Expr:
    """A figure in the blank form is a fixed factor's, so it can contradict the letter."""
    form, marked = citing.form, _marked(citing, figure.mark)
    if figure.value and isinstance(marked, Ref) and not _shows(form, figure, line := form.lines[marked.address]):
        others = (other for other in form.lines.values() if other.schedule == line.schedule)
        if line.kind == "stated" or any(_shows(form, figure, other) for other in others):
            raise Unreadable(f"{figure.text} is not factor ({figure.mark}), {line.label}")
    return marked


def _shows(form: AmendedForm, figure: PrintedFigure, line: Line) -> bool:
    """A form that has not been recalculated shows the factor's old value."""
    values = (each.value for each in (line, form.before.lines.get(line.address)) if each and each.kind == "stated")
    return any(value is not None and figure.shows(value) for value in values)


def _marked(citing: Citing, mark: str) -> Expr:
    tables = citing.form.tables
    own = tables[citing.slot.key].legend.get(mark)
    texts = [own] if own else [table.legend[mark] for table in tables.values() if mark in table.legend]
    found = {citing.read(text) for text in texts}
    if len(found) != 1 or isinstance(formula := found.pop(), Op):
        raise Unreadable(f"the schedule does not say which line factor ({mark}) is")
    return formula
