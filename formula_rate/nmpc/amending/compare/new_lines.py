"""The lines that the edition lacks. One whose rule cannot be read becomes an input, and so never a silent zero."""

import re

from formula_rate.model.expr import Expr, Num, Op, Ref
from formula_rate.model.units import AMOUNTS
from formula_rate.nmpc.amending.compare.algebra import same_measure, terms, unit_of
from formula_rate.nmpc.amending.compare.citing import Citing, Elsewhere
from formula_rate.nmpc.amending.compare.factors import allocate, factor, printed_factors
from formula_rate.nmpc.amending.compare.form import AmendedForm, Slot, Unreadable
from formula_rate.nmpc.amending.text.lines import PrintedFigure, PrintedLine

MAX_CHAIN = 40  # new lines that each cite one further down


class NewLines:
    def __init__(self, form: AmendedForm) -> None:
        self.form = form
        self.begun: set[Slot] = set()
        self.depth = 0

    def add(self, slot: Slot) -> None:
        if not (line := slot.printed) or slot in self.begun or (slot.old and (slot.old.lines or not line.has_figure)):
            return
        if self.depth == MAX_CHAIN:
            raise Unreadable("it leads through too many lines further down")
        self.begun.add(slot)
        self.depth += 1
        form, citing = self.form, Citing(self.form, self.add, slot)
        try:
            if form.allocates(slot):
                _allocated(citing, line)
            else:
                _plain_or_in_columns(citing, line)
        except Unreadable as problem:
            self._as_input(citing, line, problem)
        self.depth -= 1
        for own in form.cells(slot.address).values():
            form.change(own.address, label=line.name or f"Line {slot.number}", section=line.section.rstrip("."))

    def _as_input(self, citing: Citing, line: PrintedLine, problem: Unreadable) -> None:
        form, row = self.form, citing.slot.address
        for own in form.cells(row).values():
            form.drop(own.address)
        source = next((citation.text for citation in line.citations), "") or "".join(line.sources[:1])
        own_column = citing.at("5" if form.allocates(citing.slot) else "")
        _input(own_column, line, source, next(iter(line.amounts[-1:]), PrintedFigure("")))
        form.doubt(
            row, f'"{line.name}" could not be read: {problem}. It is an input, unverified.', [own_column.address]
        )


def _allocated(citing: Citing, line: PrintedLine) -> None:
    factors = printed_factors(line)
    shared = _shared_columns(citing, line)
    if shared and not factors:
        for column in (column for column in shared if column in "135"):
            _formula(citing.at(column), citing.at(column).formula(line.citations))
        return
    opens = line.figures[:1] if line.figures[:1] != factors[:1] else []
    _figure(citing.at("1"), line, opens[0] if opens else PrintedFigure(""))
    if factors:
        allocate(citing, line)
    else:
        _formula(citing.at("5"), Ref(citing.at("1").address))


def _plain_or_in_columns(citing: Citing, line: PrintedLine) -> None:
    form, slot = citing.form, citing.slot
    is_new = slot.key not in form.base.schedules
    columns = form.tables[slot.key].columns[slot.number] if is_new else {}
    figures = [figure for figure in line.figures if figure.text]
    ruled = [name for name, column in columns.items() if column.rule]
    if is_new and (shared := _shared_columns(citing, line)):
        _total_of_columns(citing, line, shared)
    elif columns and not line.citations and len(figures) in (len(columns), len(ruled), 0):
        shown = dict(zip(columns if len(figures) == len(columns) else ruled, figures, strict=False))
        for name, column in sorted(columns.items(), key=lambda each: bool(each[1].rule)):
            own, figure = citing.at(name), shown.get(name, PrintedFigure(""))
            if column.rule:
                _formula(own, own.read(column.rule, heading=True))
            elif figure.mark:
                _formula(own, factor(own, figure))
            else:
                _figure(own, line, figure, column.title)
    elif len(line.amounts) > 1:
        raise Unreadable("its figures cannot be matched with the schedule's columns")
    else:
        _figure(citing, line, [*line.amounts, *figures, PrintedFigure("")][0])


def _shared_columns(citing: Citing, line: PrintedLine) -> list[str]:
    """The columns that a total such as "line 9 + line 10" is taken down."""
    rows = [citing.form.cells(slot.address) for citation in line.citations[:1] for slot in citing.rows(citation)]
    rows = [cells for cells in rows if "" not in cells]
    return sorted(set.intersection(*map(set, rows))) if rows else []


def _total_of_columns(citing: Citing, line: PrintedLine, shared: list[str]) -> None:
    for name in shared:
        formula = citing.at(name).formula(line.citations)
        if unit_of(formula, citing.form.lines) in AMOUNTS or len(terms(formula)) == 1:  # factors are not added up
            _formula(citing.at(name), formula)
    if not citing.form.cells(citing.slot.address):
        raise Unreadable("it does not say which column it is for")


def _figure(citing: Citing, line: PrintedLine, figure: PrintedFigure, title: str = "") -> None:
    """A formula, a stated value or an input, as the row's source has it."""
    form, source = citing.form, "".join(line.outside[:1] or line.sources[:1])
    if line.citations:
        try:
            return _formula(citing, citing.formula(line.citations), figure)
        except Elsewhere:
            cited = line.citations[0].readings[0]
            if not getattr(cited, "document", "").startswith("workpaper"):
                raise
    if fraction := line.fraction:
        return _formula(citing, Op("/", tuple(map(Num, fraction))), figure)
    if figure.value is not None and (line.is_fixed or (figure.value and not source)):
        unit = _unit(citing, line, figure, title)
        if unit == "percent" and not 0 <= figure.value <= 1:
            unit = "factor"
        return form.define(citing.address, kind="stated", value=figure.value, unit=unit, source=source)
    if not line.outside and (figure.text.startswith("#") or re.match(r"(?:sub-?)?total\b", line.label, re.IGNORECASE)):
        raise Unreadable("it is calculated, and prints no formula")
    _input(citing, line, source, figure, title)
    if figure.value:
        form.doubt(citing.slot.address, f"It shows {figure.text}, and is taken as an input. Is that value fixed?")
    return None


def _input(citing: Citing, line: PrintedLine, source: str, figure: PrintedFigure, title: str = "") -> None:
    source = source or f"Not given in the tariff's text{f' ({line.section})' if line.section else ''}"
    citing.form.define(citing.address, kind="input", unit=_unit(citing, line, figure, title), source=source)


def _formula(citing: Citing, formula: Expr, figure: PrintedFigure | None = None) -> None:
    unit = unit_of(formula, citing.form.lines) or "dollars"
    if figure and figure.value is not None and same_measure(unit, "percent"):
        unit = "percent" if figure.is_percent else "factor"
    citing.form.define(citing.address, formula, unit=unit)


def _unit(citing: Citing, line: PrintedLine, figure: PrintedFigure, title: str) -> str:
    if figure.is_percent or "$" in figure.text:
        return "percent" if figure.is_percent else "dollars"
    if figure.value and figure.text.isdigit() and figure.value < 1000:
        return "count"
    known = {own.unit for own in citing.form.before.lines.values() if own.schedule == citing.slot.key}
    if known == {"mwh"} or re.search(r"(?<!/)\bMWh\b", title or line.label, re.IGNORECASE):
        return "mwh"
    is_ratio = re.search(r"\b(?:factor|ratio|rate|share)$", title or line.name, re.IGNORECASE)
    return "factor" if is_ratio or re.fullmatch(r"\d\.\d{4,}", figure.text) else "dollars"


def trim(form: AmendedForm) -> None:
    """A new line keeps only the columns that are used, and is listed if none is."""
    for slot, line in reversed(list(form.printed())):
        cells = form.cells(slot.address)
        if not cells or (slot.old and slot.old.lines):
            continue
        used = {c for c, own in cells.items() if any(u not in cells.values() for u in form.users(own.address))}
        if used and form.allocates(slot) and "2" not in cells:
            for column in sorted(set(cells) - used, reverse=True):
                if not form.users(cells[column].address):
                    form.drop(cells[column].address)
        elif not used:
            form.doubt(slot.address, f'No other line cites "{line.name}", so it does not reach the rate.')
