"""A printed citation as a formula over the form's lines. One that has no meaning there, or two, is unreadable."""

import contextlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from formula_rate.filing.citations.grammar import Calc, Place, Span, Term, line_order, places
from formula_rate.filing.citations.wording import Citation, Footing, as_expression, read_citation
from formula_rate.model.expr import Expr, Num, Ref, references, rewrite, walk
from formula_rate.model.line import Line, split_address
from formula_rate.nmpc.amending import settled
from formula_rate.nmpc.amending.compare.algebra import agree, same_measure, terms, tidied, total, unit_of
from formula_rate.nmpc.amending.compare.form import AmendedForm, Slot, Unreadable


class Elsewhere(Unreadable):
    """It cites a workpaper, or a schedule that is not in the text."""


def _doubtful(term: Term) -> bool:
    """A tariff's "Line 7 - Line 8" is a subtraction, whatever a filer might take it for."""
    return (isinstance(term, Span) and term.doubtful) or (isinstance(term, Calc) and any(map(_doubtful, term.args)))


@dataclass(frozen=True)
class Citing:
    """Reads citations for one column of one row."""

    form: AmendedForm
    add: Callable[[Slot], None]  # defines a new line, which must be done before it is cited
    slot: Slot
    column: str = ""

    @property
    def address(self) -> str:
        return f"{self.slot.address}.{self.column}" if self.column else self.slot.address

    @property
    def known(self) -> Line | None:
        return self.form.before.lines.get(self.address)

    def at(self, column: str) -> "Citing":
        return replace(self, column=column)

    def read(self, text: str, heading: bool = False) -> Expr:
        return self.formula([read_citation(text, heading=heading) or Citation(text, ())])

    def formula(self, citations: list[Citation]) -> Expr:
        """The edition's own formula, if that is what they say."""
        first, *others = map(self._formula, citations)
        if not all(agree(first, other) for other in others):
            raise Unreadable("the label and the source give different formulas")
        return first

    def _formula(self, citation: Citation) -> Expr:
        readings = [term for term in citation.readings if not _doubtful(term)]
        if not readings or citation.footing < Footing.FIRM:
            raise Unreadable("its wording is not a formula that is known here")
        found: list[tuple[Expr, Term]] = []
        problems = []
        for term in readings:
            try:
                expr = self._completed(tidied(as_expression(term, self._figures)))
            except Unreadable as problem:
                problems.append(problem)
                continue
            if self.known and self.known.formula and agree(expr, self.known.formula):
                return self.known.formula
            if not any(agree(expr, other) for other, _ in found):
                found.append((expr, term))
        if not found:
            raise problems[0]
        (expr, term), *others = self._likeliest(found, citation)
        if others:
            raise Unreadable("it has more than one meaning")
        self._refuse_old_numbers(term, expr)
        return expr

    def _likeliest(self, found: list[tuple[Expr, Term]], citation: Citation) -> list[tuple[Expr, Term]]:
        """Without the meanings that the units, the wording or the rest of the text rule out."""
        lines, text = self.form.lines, citation.text.lower()

        def narrow(fits: Callable[[Expr], bool]) -> None:
            found[:] = [each for each in found if fits(each[0])] or found

        narrow(lambda expr: same_measure(unit := unit_of(expr, lines), self.known.unit if self.known else unit))
        if not re.search(r"\b(?:times|multiplied|divided|over)\b", text):  # signs keep their usual precedence
            first = _shape(found[0][0])
            narrow(lambda expr: _shape(expr) == first)
        if "lines" in text:  # so the 11 of "Lines 10*11" is a line
            most = max(len(references(expr)) for expr, _ in found)
            narrow(lambda expr: len(references(expr)) == most)
        elif (named := text.count("line")) > 1:  # and the 2 of "(line 8 + line 9) / 2" is not
            narrow(lambda expr: sum(isinstance(node, Ref) for node in walk(expr)) == named)
        if text.count("col") == 1 and "columns" not in text:  # so the 2 of "column 5 times 2" is no column
            narrow(lambda expr: len({split_address(a)[0] for a in references(expr)}) == len(references(expr)))
        if self.known:  # a formula is changed to take in a new line
            narrow(lambda expr: any(a not in self.form.before.lines for a in references(expr)))
        return found

    def _completed(self, expr: Expr) -> Expr:
        """With the terms that the edition adds by a reading, and that no numbered line holds."""
        rows, known = self.form.before.rows, self.known and self.known.formula
        unprinted = [
            (sign, term)
            for sign, term in (terms(known) if known else ())
            if isinstance(term, Ref) and not rows[split_address(term.address)[0]].number
        ]
        return total([(1, expr), *unprinted])

    def _refuse_old_numbers(self, term: Term, expr: Expr) -> None:
        """Renumbering often leaves a citation behind, as it left note (b) of Schedule 4."""
        dropped = {split_address(a)[0] for a in (self.known.operands if self.known else ())}
        dropped -= {split_address(a)[0] for a in references(expr)}
        dropped -= {self.form.moved.get(row.address) for row in self.form.missing}
        for place in places(term):
            if (moved := self.form.moved.get(f"{self._key(place)}.L{self._number(place)}")) in dropped:
                raise Unreadable(
                    f"it may be left from the old numbering, as line {place.line} is now {moved.split('.L')[1]}"
                )

    def rows(self, citation: Citation) -> list[Slot]:
        """The lines of its own schedule that a citation names with no column."""
        for reading in citation.readings:
            with contextlib.suppress(Unreadable):
                return [
                    slot
                    for term in _leaves(reading)
                    if all(
                        not place.column and place.line and self._key(place) == self.slot.key for place in places(term)
                    )
                    for slot in (self._span(term) if isinstance(term, Span) else [self._slot(term)])
                ]
        return []

    def _key(self, place: Place) -> str:
        kind, _, number = place.document.partition(" ")
        if kind not in ("", "schedule"):
            raise Elsewhere(f"it cites {place.document.title()}")
        stem = f"S{number}" if number else self.slot.key.partition("P")[0]
        pages = [key for key in self.form.slots if key.partition("P")[0] == stem]
        if not pages:
            raise Elsewhere(f"Schedule {number} is not in the text")
        if place.page and pages != [stem]:
            pages = [key for key in pages if key == f"{stem}P{place.page}"]
        elif self.slot.key in pages:
            pages = [self.slot.key]
        if len(pages) != 1:
            raise Unreadable(f"it names no page that Schedule {stem[1:]} has")
        return pages[0]

    def _number(self, place: Place) -> str:
        table = self.form.tables.get(self._key(place))
        digits = place.line.rstrip("abcdefghijklmnopqrstuvwxyz")
        return (table.aliases.get(digits, digits) if table else digits) + place.line[len(digits) :]

    def _slot(self, place: Place) -> Slot:
        slot = self.form.slots[self._key(place)].get(self._number(place)) if place.line else self.slot
        if slot and slot.printed and slot is not self.slot and (slot.printed.has_figure or slot.printed.is_label):
            self.add(slot)
        if slot is self.slot and place.line:
            raise Unreadable("it cites its own line")
        if not slot or not self.form.cells(slot.address):
            raise Unreadable(f"line {place.line} has no figure")
        return slot

    def _span(self, span: Span) -> list[Slot]:
        key = self._key(span.first)
        low, high = (line_order(self._number(place)) for place in (span.first, span.last))
        if high > max(map(line_order, self.form.slots[key])):
            raise Unreadable(f"there is no line {span.last.line}")
        slots = [slot for number, slot in self.form.slots[key].items() if low <= line_order(number) <= high]
        if self.slot in slots and self.form.first_address(self.address) == settled.ENDS_ABOVE:
            slots = slots[: slots.index(self.slot)]
        if self.slot in slots:
            raise Unreadable("the range includes its own line")
        for slot, line in ((slot, slot.printed) for slot in slots if slot.printed):
            if line.has_figure or line.is_bare_line:
                self.add(slot)
            elif line.is_label and not (slot.old or self.form.allocates(slot) or self.form.cells(slot.address)):
                self.form.doubt(slot.address, f'"{line.label}" has no figure, so it is taken as a heading in a total.')
        return [slot for slot in slots if self.form.cells(slot.address)]

    def _figures(self, cited: Place | Span) -> list[Expr]:
        if isinstance(cited, Place):
            return [self._cell(self._slot(cited), cited.column)]
        if cited.first.column == cited.last.column:
            found = [self._cell(slot, cited.first.column, in_range=True) for slot in self._span(cited)]
        else:
            cells = self.form.cells(self._slot(cited.first).address)
            found = [Ref(cells[c].address) for c in sorted(cells) if cited.first.column <= c <= cited.last.column]
        if not (found := [each for each in found if each != Num(0)]):
            raise Unreadable("the range holds no figure")
        return found

    def _cell(self, slot: Slot, column: str, in_range: bool = False) -> Expr:
        cells = self.form.cells(slot.address)
        is_own = slot.key == self.slot.key
        if (wanted := column or (self.column if is_own else "")) in cells:
            return Ref(cells[wanted].address)
        if column and not in_range and ("" not in cells or cells[""].unverified):
            raise Unreadable(f"line {slot.number} has no column {column}")
        if wanted == "3" and self.form.allocates(slot):
            return Num(0)  # a line that is not allocated leaves this column blank
        used = [line for line in cells.values() if self.known and line.address in self.known.operands]
        if set(cells) == {"1", "5"} and agree(cells["5"].formula or Num(0), Ref(cells["1"].address)):
            used = used or [cells["5"]]
        if len(choices := used or list(cells.values())) > 1 or (in_range and wanted and "" not in cells):
            raise Unreadable(f"it does not say which column of line {slot.number}")
        return Ref(choices[0].address)


def _shape(expr: Expr) -> Expr:
    return rewrite(expr, lambda node: Num(0) if isinstance(node, Num | Ref) else None)


def _leaves(term: Term) -> Iterator[Place | Span]:
    if isinstance(term, Calc):
        for arg in term.args:
            yield from _leaves(arg)
    elif not isinstance(term, Num):
        yield term
