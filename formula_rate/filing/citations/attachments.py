"""Holds a figure to a source that names a page and no line, such as "Attachment 3". The labels say which line."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from formula_rate.filing.citations.factors import label_column
from formula_rate.filing.citations.judge import Judge, Verdict
from formula_rate.filing.citations.meaning import Meaning, is_factor
from formula_rate.filing.citations.phrases import LINE, plainly
from formula_rate.filing.citations.probing import signed_terms
from formula_rate.filing.citations.tokens import tokenize
from formula_rate.filing.locate.labels import words
from formula_rate.filing.pages.rows import Page, PrintedRow
from formula_rate.filing.pages.text import document_named, plain
from formula_rate.model.expr import Ref, substitute
from formula_rate.workbook.cells import CellRef, cell_at

_OPEN = "it is no link there, and no label says which line is meant"
_IDLE = {"total", "subtotal", "less", "plus", "amount", "enter", "negative"}
# A row that says one of these may be the very part that is due.
_PART = re.compile(r"transm|alloc|includ|electric|ptf|pool|jurisd|average|adjust|net$|recover|allow|share|portion")
_ASIDE = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def _words(text: str) -> frozenset[str]:
    return frozenset(word.removesuffix("s") for word in words(_ASIDE.sub(" ", text)) - _IDLE)


def _label(row: PrintedRow) -> frozenset[str]:
    return _words(row.texts.get(label_column(row), ""))


class Attachments:
    def __init__(self, judge: Judge) -> None:
        self.judge, self.form, self.probing, self.today = judge, judge.form, judge.probing, judge.today

    def page(self, page: Page, judged: Collection[CellRef]) -> Iterator[Verdict]:
        for row in page.rows:
            is_free = row.figures and not LINE.search(row.words)
            sources = list(self._sources(row)) if is_free else []
            if len(sources) != 1 or page in sources[0][2]:
                continue
            [(at, text, pages)] = sources
            rows = {ref: other for found in pages for other in found.rows for ref in other.figures.values()}
            free = [ref for ref in row.figures.values() if ref not in judged and not self._is_derived(ref, row)]
            leading = [ref for ref in free if self._entries(ref, rows)]
            amounts = [ref for ref in free if len(free) == 1 or not (is_factor(v := self.today[str(ref)]) or v == 0)]
            for ref in leading or amounts[: len(amounts) == 1]:
                yield self._verdict(Verdict(ref, "unread", text, at, why=_OPEN), row, rows)

    def _sources(self, row: PrintedRow) -> Iterator[tuple[CellRef, str, list[Page]]]:
        """Each text that is only the name of other pages. In a label it must stand in brackets."""
        for column, text in row.texts.items():
            low = plain(text[:200])
            parts = _ASIDE.findall(low)[-1:] if column == label_column(row) else [low]
            for part in (plainly(part).strip("()[] ") for part in parts):
                name = part if part in map(plain, self.form.sheets) else document_named(part)
                rest = [token.kind for token in tokenize(re.split(" - |: ", part)[0])][1:] if name != part else []
                if name and set(rest) <= {",", "page", "-"} and (pages := self.form.document(name)):
                    yield row.cell(column), " ".join(text.split()), pages

    def _is_derived(self, ref: CellRef, row: PrintedRow) -> bool:
        return any(cell in row.figures.values() for cell in self.form.wiring.precedents(ref))

    def _entries(self, ref: CellRef, rows: Collection[CellRef]) -> list[CellRef]:
        """The figures of the attachment that a cell takes, directly or through links."""
        cells = (cell for read in self.form.wiring.precedents(ref) for cell in self.judge.factors.links(read))
        return [cell for cell in cells if cell in rows]

    def _rests_on(self, ref: CellRef, other: CellRef) -> bool:
        return str(other) in self.probing.behind(str(ref))

    def _verdict(self, open_: Verdict, row: PrintedRow, rows: dict[CellRef, PrintedRow]) -> Verdict:
        """`open_` is the verdict where the labels settle nothing and the figure is no link to `rows`."""
        ref, label = open_.ref, _label(row)
        written, reads = self.probing.formula(str(ref)), self.form.wiring.precedents(ref)
        answering = [cell for cell, other in rows.items() if label and _label(other) == label]
        if taken := self._entries(ref, rows):
            if not written or len(taken) < len(reads) or not all(isinstance(t, Ref) for _, t in signed_terms(written)):
                return replace(open_, why="the formula does more than take a figure from there")
            if len(reads) > 1 or not (better := self._better(taken[0], row, answering, rows)):
                return replace(open_, outcome="agree", why="")  # with no formula, since none is cited
            formulas, is_plain = [substitute(written, {str(reads[0]): Ref(str(better))})], True
        elif not answering or any(self._rests_on(cell, ref) for cell in answering):  # it may only be shown there
            return replace(open_, outcome="differ", why="") if self._leads_elsewhere(ref, rows) else open_
        else:
            formulas = [Ref(str(cell)) for cell in answering]
            is_plain = len(answering) == 1 and len(reads) < 2
            is_plain = is_plain and rows.keys().isdisjoint(map(cell_at, self.probing.behind(str(ref))))
        result = self.judge.comparer.compare(Meaning(formulas, False, {rows[cell] for cell in answering}), row, ref)
        if result.outcome == "differ" and not is_plain:
            return open_
        return replace(open_, outcome=result.outcome, cited=result.cited, why=result.why, today=result.today)

    def _leads_elsewhere(self, ref: CellRef, rows: Collection[CellRef]) -> bool:
        """Whether it is a link to another attachment, and neither takes from the one that is named nor feeds it."""
        source = self.form.wiring.sole_precedent(ref)
        other = self.form.row_of(source) if source and source.sheet != ref.sheet else None
        if not (source and other and other.page.name) or any(cell.sheet == source.sheet for cell in rows):
            return False
        near = {*map(cell_at, self.probing.behind(str(ref))), *self.form.wiring.dependents.get(source, ())}
        return near.isdisjoint(rows) and _label(other) != _label(self.form.row_of(ref) or other)

    def _better(
        self, taken: CellRef, row: PrintedRow, answering: list[CellRef], rows: dict[CellRef, PrintedRow]
    ) -> CellRef | None:
        """The one figure whose row has the citing row's label, if the row that is taken is plainly something else."""
        label, its = _label(row), _label(rows[taken])
        alike = [cell for cell in answering if (cell.sheet, cell.column) == (taken.sheet, taken.column)]
        last = [cell for cell in alike if not any(other != cell and self._rests_on(other, cell) for other in alike)]
        if len(last) != 1 or not its - label or any(map(_PART.match, its - label)) or self._rests_on(taken, last[0]):
            return None
        if self._rests_on(last[0], taken):
            return last[0]  # the link stops short of the total
        if label <= its | _words(rows[taken].table.words.get(taken.column, "")):
            return None
        is_anothers = any(_label(other) == its for other in row.page.rows if other.figures)
        behind = [self.probing.behind(str(cell)) for cell in (taken, last[0])]
        are_peers = behind[0].isdisjoint(behind[1]) and (len(behind[0]) > 1) == (len(behind[1]) > 1)
        return last[0] if is_anothers or are_peers else None
