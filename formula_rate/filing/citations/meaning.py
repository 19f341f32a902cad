"""What a citation means for one cell: each of its readings as a formula over cells."""

import contextlib
import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from formula_rate.filing.citations.factors import Factors, name_of
from formula_rate.filing.citations.form import NotFound, column_of, is_excels
from formula_rate.filing.citations.grammar import Calc, Place, Span, Term
from formula_rate.filing.citations.probing import is_additive
from formula_rate.filing.citations.wording import Citation, as_expression
from formula_rate.filing.pages.rows import PrintedRow
from formula_rate.model.expr import Expr, Num, Op, Ref, references
from formula_rate.workbook.cells import CellRef, cell_at

MAX_CHOICES = 24
_BLANK = Num(0.0)
_MEMO = re.compile(r"\b(?:memo|of which|reserved|not used|(?<!not )included (?:above|in)|information)")
_Choices = list[list[Expr]]  # each way of taking a place or a span


class Destination(Exception):
    """The text says where the figure goes."""


@dataclass(frozen=True)
class Meaning:
    formulas: list[Expr]  # the likeliest first
    parallel: bool  # the cited rows have figures in this cell's own column
    rows: set[PrintedRow]  # those that it cites


class Meanings:
    def __init__(self, factors: Factors) -> None:
        self.factors = factors

    def of(self, citation: Citation, row: PrintedRow, ref: CellRef) -> Meaning:
        """Raises `NotFound` if no reading fits the workbook."""
        reader, formulas, problems = _Reader(self.factors, row, ref), [], []
        for term in citation.readings:
            try:
                formulas += reader.formulas(term)
            except NotFound as problem:
                problems.append(problem)
        if not formulas:
            raise problems[0] if problems else NotFound("its wording is not understood")
        return Meaning(list(dict.fromkeys(formulas)), reader.parallel, reader.rows)


def is_factor(value: float) -> bool:
    return 0 < abs(value) < 2


def _parts(term: Term, scaled: bool = False) -> Iterator[tuple[Place | Span, bool]]:
    """Each place and span, and whether it multiplies or divides."""
    if isinstance(term, Place | Span):
        yield term, scaled
    elif isinstance(term, Calc):
        is_sum = term.name in ("+", "-", "sum", "list") and not any(isinstance(arg, Num) for arg in term.args)
        for arg in term.args:
            yield from _parts(arg, (scaled and not is_sum) or term.name in ("*", "/", "^", "product"))


class _Reader:
    def __init__(self, factors: Factors, row: PrintedRow, ref: CellRef) -> None:
        self.factors, self.form, self.probing, self.row, self.ref = factors, factors.form, factors.probing, row, ref
        self.read = self.probing.reads(str(ref))
        self.parallel, self.rows = False, set[PrintedRow]()

    def formulas(self, term: Term) -> list[Expr]:
        parts = dict(_parts(term))
        choices = [
            self.span(part) if isinstance(part, Span) else self.place(part, scaled, isinstance(term, Place))
            for part, scaled in parts.items()
        ]
        picks = itertools.islice(itertools.product(*choices), MAX_CHOICES)
        formulas = [as_expression(term, dict(zip(parts, pick, strict=True)).__getitem__) for pick in picks]
        if any(str(self.ref) in references(formula) for formula in formulas):
            raise NotFound("it cites its own line")
        users = self.form.wiring.dependents.get(self.ref, ())
        if isinstance(term, Place) and users and self.is_fed(formulas[0]):
            raise Destination
        return formulas

    def is_fed(self, cited: Expr) -> bool:
        """Whether the cited figure is itself worked out from this cell, and not the other way round."""
        sources = references(cited)
        return self.read.isdisjoint(sources) and any(str(self.ref) in self.probing.behind(a) for a in sources)

    def place(self, place: Place, scaled: bool, alone: bool) -> _Choices:
        if place.name:
            return self.preferred([[Ref(str(cell))] for cell in self.named(place.name)])
        place = self.lettered(place)
        try:
            rows = self.form.rows(place, self.row)
        except NotFound:
            if place.column or not re.search(r"\d[a-z]$", place.line):
                raise
            place = replace(place, line=place.line[:-1], column=place.line[-1])  # "Line 16b"
            rows = self.form.rows(place, self.row)
        self.rows.update(rows)
        if not any(row.figures for row in rows) and (alone or scaled) and self.probing.today[str(self.ref)]:
            raise NotFound(f"line {place.line} has no figure")
        choices = [[cell] for row in rows for cell in self.cells(row, place.column, scaled, alone)]
        if choices == [[_BLANK]] and scaled and place.line and place.column and rows[0].figures:
            raise NotFound(f"line {place.line} has no figure in column {place.column}")
        return self.preferred(choices)

    def named(self, words: str) -> list[CellRef]:
        """A name is a column's, on this row or a cited one; or a factor's; or, as "Factor" is, only a kind's."""
        today, row = self.probing.today, self.row
        for other in (row, *sorted(self.rows, key=lambda cited: cited.index)):
            headed = [ref for c, ref in other.figures.items() if f" {words} " in f" {other.table.words.get(c)} "]
            if headed := [ref for ref in headed if ref != self.ref]:
                return headed
        if name := name_of(words.upper()):
            found = self.factors.named(name, self.ref.sheet)
        else:
            heading = row.table.words.get(self.ref.column, "").split()
            above = (name_of(" ".join(heading[start:])) for start in range(len(heading)))
            found = next(filter(None, (self.factors.named(each, self.ref.sheet) for each in above)), [])
            found = found or [cell_at(a) for a in sorted(self.read) if is_factor(today[a]) or today[a] == 0]
            near = (o for o in row.page.rows if o.table is row.table and o is not row and words in o.label)
            found = found or [other.figures[self.ref.column] for other in near if self.ref.column in other.figures]
        if not found:
            raise NotFound(f'no factor is named "{words}"')
        return found

    def lettered(self, place: Place) -> Place:
        """A letter that heads no column may be a line's: "Line 5(a)" is then line 5a."""
        if not place.line and place.column not in self.row.table.labels:
            if place.column.isalpha() and place.column in self.row.page.lines:  # "(C) x (D)"
                return replace(place, line=place.column, column="")
            if len(self.row.figures) == 1 and not is_excels(self.row, place.column):
                raise NotFound(f"no column is headed {place.column}")
        if not (place.line.isdigit() and place.column.isalpha()):
            return place
        with contextlib.suppress(NotFound):
            if any(row.figures and place.column in row.table.labels for row in self.form.rows(place, self.row)):
                return place
        joined = replace(place, line=place.line + place.column, column="")
        with contextlib.suppress(NotFound):
            if self.form.rows(joined, self.row):
                return joined
        return place

    def preferred(self, choices: _Choices) -> _Choices:
        """Where the citation leaves a choice, what the formula takes comes first."""
        return sorted(choices, key=lambda cells: -sum(isinstance(c, Ref) and c.address in self.read for c in cells))

    def cells(self, row: PrintedRow, column: str, scaled: bool = False, alone: bool = False) -> list[Expr]:
        """The figures of a row that the citation may mean."""
        if column and (row.table.labels or len(row.figures) != 1):
            columns = column_of(row, column)
        else:
            columns = self.unnamed_columns(row, scaled, alone)
        return [Ref(str(row.figures[c])) if c in row.figures else _BLANK for c in columns] or [_BLANK]

    def unnamed_columns(self, row: PrintedRow, scaled: bool, alone: bool) -> list[int]:
        """With no column named, a line means its figure in the same column, where the two are headed alike."""
        own, today = self.ref.column, self.probing.today
        words = self.row.table.words.get(own)
        alike = [c for c in row.figures if words and row.table.words.get(c) == words]
        theirs = row.table.words.get(own)
        if not alike and row.table.labels and row.table.labels == self.row.table.labels:
            is_alike = not words or not theirs or not set(words.split()).isdisjoint(theirs.split())
            alike = [own] * (is_alike and row.page.sheet == self.ref.sheet)
        if row.page is self.row.page and (row.table is self.row.table or row.table.words.get(own) == words):
            alike = [own]
        factors = {column for column, ref in row.figures.items() if is_factor(today[str(ref)])}
        others = sorted(set(row.figures) - {own} if row is self.row else row.figures, key=lambda c: (c in factors, -c))
        if scaled:
            others.sort(reverse=True)
        if is_factor(today[str(self.ref)]) and alone:
            others.sort(key=lambda column: column not in factors)
        if len(alike) != 1 or row is self.row:
            return others
        if alike[0] not in row.figures:
            takes_blank = not self.read or str(row.cell(own)) in self.read
            return others + [own] * takes_blank if scaled or alone else [own, *(others if len(others) == 1 else ())]
        self.parallel = True
        # A factor stands in a column of its own, and a line with one figure may take it from any column.
        free = (len(self.row.figures) == 1 and (alone or scaled)) or (scaled and is_factor(today[str(self.ref)]))
        loose = [c for c in others if (free and row.page is self.row.page) or (c in factors and (scaled or alone))]
        return list(dict.fromkeys([*alike, *loose]))

    def span(self, span: Span) -> _Choices:
        span = replace(span, first=self.lettered(span.first), last=self.lettered(span.last))
        if span.first.column != span.last.column:
            return [self.across(row, span) for row in self.form.rows(span.first, self.row)]
        inside, after = self.form.between(span.first, span.last, self.row)
        inside = [row for row in inside if row.figures and row is not self.row]
        if span.doubtful and not self.may_be_range(inside):
            raise NotFound("it is a subtraction")
        self.rows.update(inside)
        rows = [*inside, *(row for row in after if row.figures)]
        if span.first.column:
            columns = [[self.cells(row, span.first.column)[0] for row in rows]]
        else:
            offered = (self.unnamed_columns(row, False, False) for row in inside)
            shared = dict.fromkeys(column for found in offered for column in found)
            if self.parallel and any(self.ref.column in row.figures for row in inside):
                shared = {self.ref.column: None}
            columns = [[Ref(str(r.figures[c])) if c in r.figures else _BLANK for r in rows] for c in shared]
            columns.append([self.preferred([[c] for c in self.cells(row, "")])[0][0] for row in rows])
        return self.preferred([self.counted(dict(zip(rows, cells, strict=True)), inside) for cells in columns])

    def across(self, row: PrintedRow, span: Span) -> list[Expr]:
        self.rows.add(row)
        left, right = column_of(row, span.first.column)[0], column_of(row, span.last.column)[-1]
        return [Ref(str(ref)) for column, ref in row.figures.items() if left <= column <= right and ref != self.ref]

    def may_be_range(self, rows: list[PrintedRow]) -> bool:
        labels = f"{self.row.label} {rows[-1].label if rows else ''}"
        return len(rows) > 2 or bool(
            re.match(r"(sub-?)?total", labels) and not re.search(r"\b(less|net|minus)\b", labels)
        )

    def counted(self, cells: dict[PrintedRow, Expr], inside: list[PrintedRow]) -> list[Expr]:
        """A range's terms. Where it is open to doubt whether a row belongs, the formula is taken at its word."""
        members = {cell.address: row for row, cell in cells.items() if isinstance(cell, Ref)}
        today = self.probing.today
        by_letter = all(row.letter for row in inside)
        has_amounts = any(abs(today[address]) > 1000 for address in members)
        # A typed figure has no formula to ask, so a label's second row counts as its line.
        wrapped = set() if self.read else {rows[-1] for rows in self.row.page.lines.values() if rows}
        doubtful = {
            address
            for address, row in members.items()
            if row not in inside
            or not (row.number or by_letter or row in wrapped)
            or _MEMO.search(row.label)
            or math.isnan(today[address])
        } | {address for address in members if has_amounts and is_factor(today[address])}
        for address in members:  # a sub-total and its parts are not both counted
            formula, parts = self.probing.formula(address), self.probing.reads(address)
            if formula and isinstance(formula, Op) and len(parts & members.keys()) > 1:
                doubtful |= parts if address in self.read else {address} if is_additive(formula) else set()
        return [Ref(address) for address in members if address in self.read or address not in doubtful]
