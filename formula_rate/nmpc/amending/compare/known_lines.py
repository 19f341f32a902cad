"""The lines that the edition has: their labels, sources, factors and formulas."""

import re

from formula_rate.filing.citations.grammar import Place, Span, line_order, places
from formula_rate.filing.citations.wording import Citation, read_citation
from formula_rate.filing.locate.labels import words
from formula_rate.model.expr import Ref
from formula_rate.model.line import Line, Row
from formula_rate.nmpc.amending import settled
from formula_rate.nmpc.amending.compare.algebra import agree
from formula_rate.nmpc.amending.compare.citing import Citing, Elsewhere
from formula_rate.nmpc.amending.compare.factors import allocate, printed_factors
from formula_rate.nmpc.amending.compare.form import AmendedForm, Slot, Unreadable
from formula_rate.nmpc.amending.compare.matching import same_source
from formula_rate.nmpc.amending.compare.signs import as_the_edition_shows_it, side
from formula_rate.nmpc.amending.text.lines import OUTSIDE, PrintedLine

_ONE_CELL = re.compile(r"FF ?1 (?:page |p\. ?)?(\d{3})\. ?(\d+)\.? ?([a-z])", re.IGNORECASE)


def own_lines(form: AmendedForm, slot: Slot) -> list[Line]:
    """Those that the row's source speaks of, and not the ones that follow from its column 1."""
    cells = form.cells(slot.address)
    if form.allocates(slot) and (
        "2" in cells or ("1" in cells and cells.get("5", cells["1"]).formula == Ref(cells["1"].address))
    ):
        return [cells["1"]]
    return list(cells.values())


def compare_factors(citing: Citing, line: PrintedLine) -> None:
    form, row = citing.form, citing.slot.address
    cells = form.cells(row)
    if not form.allocates(citing.slot) or not cells:
        return
    if list(cells) == ["5"] and cells["5"].kind == "input" and printed_factors(line):
        form.define(f"{row}.1", kind="input", sign=cells["5"].sign, source=cells["5"].source)
        form.define(f"{row}.5", Ref(f"{row}.1"))
    try:
        allocate(citing, line)
    except Unreadable as problem:
        form.keep(row, "The allocation factors", problem, [cells[c].address for c in "24" if c in cells])


def compare_rule(citing: Citing, line: PrintedLine) -> None:
    form, slot = citing.form, citing.slot
    lines = own_lines(form, slot)
    assert slot.old
    _compare_label(form, slot, slot.old, line)
    citations = [c for c in line.citations if not is_settled(citing, slot.old.address, c)]
    if len(lines) > 1 and not form.allocates(slot):
        _compare_columns(citing, line, citations)
    elif citations:
        for own in lines:
            follow(citing.at(own.column), citations)
    elif line.outside and len(lines) == 1:
        _take_as_input(form, lines[0], " ".join(line.outside))
    elif line.outside:
        form.keep(
            slot.address, f'"{line.outside[0]}"', "it is one source for several columns", (o.address for o in lines)
        )
    elif slot.old.address in settled.UNCITED:
        form.uncited.append(slot.address)
    elif (calculated := [own.address for own in lines if own.operands]) and not line.citations:
        form.keep(slot.address, "Its formula", "the text no longer cites any line", calculated)


def follow(citing: Citing, citations: list[Citation]) -> None:
    """Gives a line the formula that is cited for it."""
    form, own = citing.form, citing.form.lines[citing.address]
    try:
        formula = as_the_edition_shows_it(form, own, citing.formula(citations))
        if not (own.formula and agree(formula, own.formula)):
            reading = own.reading if any(form.lines[a].optional for a in own.operands) or own.memo else ""
            form.define(own.address, formula, reading=reading, source="", form1="")
    except Unreadable as problem:
        if isinstance(problem, Elsewhere) and own.kind == "input":
            _take_as_input(form, own, citations[0].text)
        else:
            form.keep(citing.slot.address, f'"{citations[-1].text}"', problem, [own.address])


def is_settled(citing: Citing, address: str, citation: Citation) -> bool:
    """Whether it is the known misprint of the edition's line `address`, in the old numbers or in the new."""
    known = read_citation(settled.CITATIONS.get(address) or settled.OLD_RANGE.get(address, ""))
    if not known or not citation.readings:
        return False
    printed, misprint = citation.readings[0], known.readings[0]
    if address in settled.OLD_RANGE:
        first, last = (line_order(place.line) for place in places(misprint))
        return printed == misprint and first <= line_order(citing.slot.number) <= last

    def moved(place: Place | Span) -> str:
        assert isinstance(place, Place)
        row = f"{place.document.replace('schedule ', 'S') or citing.slot.key}.L{place.line}"
        return citing.form.moved.get(row, row).partition(".L")[2]

    def shape(term: object) -> str:
        return re.sub(r"line='\w+'", "", repr(term))

    numbers = [place.line for place in places(printed)]
    return printed == misprint or (shape(printed) == shape(misprint) and numbers == [*map(moved, places(misprint))])


def _compare_label(form: AmendedForm, slot: Slot, row: Row, line: PrintedLine) -> None:
    """The edition shortens some labels, and spells out others."""
    if not line.label or line.fraction or not row.lines or row.figures or row.address in settled.CITATIONS:
        return
    printed = words(re.sub(r" Effective\b.*", "", line.name).replace("QTR", "Quarter"))
    known = [words(label) for label in (row.label, *row.also)]
    if side(line.name) != side(row.label) or not any(printed <= label for label in known):
        for own in form.cells(slot.address).values():
            form.change(own.address, label=line.name)


def _compare_columns(citing: Citing, line: PrintedLine, citations: list[Citation]) -> None:
    """A row whose columns each have a rule of their own, which the text does not tell apart."""
    form, row = citing.form, citing.slot.address
    lines = list(form.cells(row).values())
    inputs = [own for own in lines if own.kind == "input" and OUTSIDE.search(own.source)]
    if len(inputs) == len(line.outside):
        for own, source in zip(inputs, line.outside, strict=True):
            _take_as_input(form, own, source)
    elif line.outside:
        form.doubt(row, f"It gives other sources, and not for which columns: {'; '.join(line.outside)}.")
    formulas = [own for own in lines if own.formula]
    if citations and not any(_restates(citing.at(own.column), citations) for own in formulas):
        form.keep(
            row, f'"{citations[0].text}"', "it does not say which column it is for", (o.address for o in formulas)
        )
    elif formulas and not citations and citing.slot.key != "S4":
        form.uncited.append(row)


def _restates(citing: Citing, citations: list[Citation]) -> bool:
    try:
        return citing.formula(citations) == citing.form.lines[citing.address].formula
    except Unreadable:
        return False


def _take_as_input(form: AmendedForm, own: Line, source: str) -> None:
    if own.kind != "input":
        form.define(own.address, kind="input", sign="any", source=source, reading="")
    elif not any(
        same_source(source, s) for s in (own.source, settled.SOURCES.get(form.first_address(own.address), ""))
    ):
        cell = _ONE_CELL.fullmatch(source)
        form1 = f"{'-' * (own.sign == 'negative')}{cell[1]}.{cell[2]}{cell[3].lower()}" if cell else ""
        form.change(own.address, source=source, form1=form1)


def strike_missing(form: AmendedForm) -> None:
    """A row that the text lacks and nothing uses is struck. It stays as a memo, so that old input tables load."""
    rows = {form.moved.get(row.address, row.address): row for row in form.missing}
    gone = {line.address for row in rows for line in form.cells(row).values()}
    while needed := {a for a in gone if any(user.address not in gone for user in form.users(a))}:
        gone -= needed
    for address, row in rows.items():
        lines = form.cells(address).values()
        if all(line.address in gone for line in lines):
            form.struck.append(address)
            for line in lines:
                form.change(line.address, label=f"{row.label} (struck)", memo=True, optional=True, form1="")
        else:
            problem = f'"{row.label}" is not in the text, but other lines still use it. It is kept, unverified.'
            form.doubt(address, problem, [line.address for line in lines])
