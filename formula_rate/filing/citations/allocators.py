"""Holds a figure to the factor that is named beside it, in its row's label, or over it."""

import re
from collections.abc import Iterator

from formula_rate.filing.citations.factors import Name, is_worded, label_column, name_of
from formula_rate.filing.citations.form import beside
from formula_rate.filing.citations.judge import UNSURE, Judge, Verdict
from formula_rate.filing.citations.meaning import Meaning
from formula_rate.filing.pages.rows import Page, PrintedRow
from formula_rate.model.expr import Expr, Ref, op
from formula_rate.workbook.cells import CellRef

_ANOTHER_CASE = re.compile(r"(?i)\b(?:prior|previous|last year|true.?up|projected|forecast\w*|gas|(?:19|20)\d\d)\b")


class Allocators:
    def __init__(self, judge: Judge) -> None:
        self.judge, self.form, self.factors, self.today = judge, judge.form, judge.factors, judge.today
        self._reads = self.form.wiring.precedents

    def page(self, page: Page) -> Iterator[Verdict]:
        over: dict[int, list[tuple[CellRef, str]]] = {}  # the texts above each column, back to the last figures
        in_body = False
        for row in page.rows:
            if row.figures:
                named = {ref: (at, text) for ref, at, text in self._named(row, over) if name_of(text)}
                yield from filter(None, (self._verdict(row, ref, *said) for ref, said in named.items()))
            elif row.texts:
                over = {} if in_body else over
                for column, text in row.texts.items():
                    over.setdefault(column, []).append((row.cell(column), text))
            in_body = bool(row.figures) or (in_body and not row.texts)

    def _named(
        self, row: PrintedRow, over: dict[int, list[tuple[CellRef, str]]]
    ) -> Iterator[tuple[CellRef, CellRef, str]]:
        """A figure, and the cell and text that may name its factor. The nearest comes last."""
        small = [ref for ref in row.figures.values() if abs(self.today[str(ref)]) < 2]
        for ref in small:
            heads = over.get(ref.column, [])[-3:]
            for start in range(len(heads)):  # a heading may run over several rows
                text = " ".join(text for _, text in heads[start:])
                if self.factors.named(name_of(text), ref.sheet) and len(text.strip()) > 1:
                    yield ref, heads[start][0], text
        for column, text in row.texts.items():
            if column == label_column(row) and is_worded(text):
                figures = small or list(row.figures.values())[: len(row.figures) == 1]
                yield from ((ref, row.cell(column), text) for ref in figures)
            elif (after := beside(row, column, 1)) and len(row.figures) > 1 and "=" not in text:
                yield row.figures[after], row.cell(column), text
            elif is_worded(text) and len(small) == 1:
                yield small[0], row.cell(column), text
            elif not small:  # the name may stand in place of the factor
                later = [ref for ref in row.figures.values() if ref.column > column]
                yield from ((ref, row.cell(column), text) for ref in later[:1] if len(self._reads(ref)) > 1)

    def _verdict(self, row: PrintedRow, ref: CellRef, at: CellRef, text: str) -> Verdict | None:
        name, reads = name_of(text), self._reads(ref)
        defining = self.factors.named(name, ref.sheet)
        if not defining or any(cell[:2] == ref[:2] for cell in defining):
            return None
        formulas: list[Expr] = [Ref(str(cell)) for cell in defining]
        amounts = [cell for cell in reads if cell[:2] == ref[:2] and cell.column < at.column]
        if len(amounts) == 1 and abs(self.today[str(amounts[0])]) >= 2:
            formulas = [op("*", Ref(str(amounts[0])), factor) for factor in formulas]
        elif len(reads) != 1 and abs(self.today[str(ref)]) >= 2:
            return None
        result = self.judge.comparer.compare(Meaning(formulas, False, set()), row, ref)
        text = " ".join(text.split())
        if result.outcome == "differ" and not self._is_sure(row, ref, at, name, defining):
            return Verdict(ref, "unread", text, at, result.cited, UNSURE)
        return Verdict(ref, result.outcome, text, at, result.cited, result.why, result.today)

    def _is_sure(self, row: PrintedRow, ref: CellRef, at: CellRef, name: Name, defining: list[CellRef]) -> bool:
        """Marked initials beside a figure are a rule. Other names may also be another year's or company's factor's."""
        said, reads = str(self.form.book.value(at)), self._reads(ref)
        if any(abs(self.today[str(cell)]) >= 2 for cell in defining):
            return False
        if at.row == ref.row and not is_worded(said) and self.factors.is_marked(name):
            return True
        if not reads:
            around = " ".join([*self.form.book.sheets[ref.sheet].titles[:3], row.words, *row.table.words.values()])
            is_allocator = not is_worded(said) or "allocat" in f"{said} {row.table.words.get(ref.column)}".lower()
            return is_allocator and self.today[str(ref)] not in (0, 1) and not _ANOTHER_CASE.search(around)
        if len(reads) == 1 and not set(defining).isdisjoint(self.factors.links(reads[0])):
            return True  # the factor, altered
        if taken := [other for cell in reads for other in self.factors.names(cell)]:
            return not any(set(name) <= set(other) for other in taken)
        [source, *more] = reads  # an empty cell or an amount, near the factor
        is_near = not more and source.sheet in {cell.sheet for cell in defining}
        return is_near and not (self.form.book.cell(source) and abs(self.today[str(source)]) < 2)
