"""The citations that bear on a row: in its own texts, over its columns, and in the footnotes that it calls."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from formula_rate.filing.citations.factors import Factors
from formula_rate.filing.citations.form import NotFound, Printout, beside, column_of
from formula_rate.filing.citations.grammar import places
from formula_rate.filing.citations.phrases import NOTE
from formula_rate.filing.citations.shorthand import read_clauses, read_note, read_shorthand
from formula_rate.filing.citations.spelling import Speller
from formula_rate.filing.citations.tokens import tokenize
from formula_rate.filing.citations.wording import Citation, Footing, read_citation
from formula_rate.filing.pages.notes import runs_on
from formula_rate.filing.pages.rows import Page, PrintedRow
from formula_rate.filing.pages.text import plain
from formula_rate.workbook.cells import CellRef

_MARK = re.compile(r"[(\[]([a-z]{1,2}|\d{1,2})[)\]]")
_CALL = re.compile(r"[a-z]{2}\w* ?[(\[]([a-z]|\d{1,2})[)\]]$| (\d{1,2})/$|^([a-z])$")
_ENDS_IN_MARK = re.compile(r"(?<=[\w)]) ?[(\[]([a-z]|\d{1,2})[)\]]$")
_NAMES_A_PLACE = re.compile(r"\b(?:col(?:umn)?s?|lines?|ln|page|pg|ff1|form|plus|less \(|times|x)\b|\d\.\d+\.? ?\(")


@dataclass(frozen=True)
class Printed:
    citation: Citation
    at: CellRef  # where its text stands
    scope: Literal["row", "column", "cell"] = "row"
    column: int = 0  # the one that it governs, unless it is the row's


class Printings:
    """What one sheet prints."""

    def __init__(self, form: Printout, factors: Factors, sheet: str) -> None:
        self.form, self.pages = form, form.pages(sheet)
        self.speller = Speller(factors, self.pages)
        self.defined: dict[PrintedRow, list[Printed]] = {}
        for page in self.pages:
            self._read_definitions(page)

    def of(self, row: PrintedRow, above: PrintedRow | None, below: PrintedRow | None) -> list[Printed]:
        found = [*self._in_row(row, below), *self._beside_figures(row), *self.defined.get(row, ())]
        found += self._for_a_column(row)
        if not any(printed.scope == "row" for printed in found):
            # A long label or source may spill on to the row below, or start on the numbered row above.
            spills = [below] if below and not below.number and below.index == row.index + 1 else []
            spills += [above] if above and row in row.page.lines.get(above.number, ()) and not row.number else []
            # "Calculated", under a heading that calls the note with the rule.
            spills += [above] if above and not above.number and re.search(r"\bcalculated\b", row.words) else []
            spilled = (printed for other in spills if not other.figures for printed in self._in_row(other, None))
            found += [_weakened(p, Footing.LIKELY) for p in spilled if p.citation.readings and not p.citation.subject]
        if not any(printed.scope == "row" and printed.citation.readings for printed in found):
            short = ((read_shorthand(text, self.form.sheets, bool(row.letter)), c) for c, text in row.texts.items())
            found += [Printed(citation, row.cell(column)) for citation, column in short if citation]
            found += self._marked(row)
        return [*found, *self.over_columns(row)]

    def _marked(self, row: PrintedRow) -> Iterator[Printed]:
        """A footnote that the row calls by its mark alone: "Net plant (A)", "Share 2/", or "C" in a cell."""
        for text in list(row.texts.values())[bool(row.letter) :]:
            call = _CALL.search(plain(text[:500]))
            note = self._note(next(filter(None, call.groups())), row) if call else None
            if note and not note.citation.subject:
                yield _weakened(replace(note, citation=replace(note.citation, tentative=True)), Footing.LIKELY)

    def _for_a_column(self, row: PrintedRow) -> Iterator[Printed]:
        """A footnote that says what one column is on the rows that call it: "Column (B) is line 9"."""
        for mark in _marks(row):
            note = self._note(mark, row)
            if note and _is_for_its_callers(note.citation):
                rule = note.citation
                is_plain = rule.prose or (rule.footing == Footing.FIRM and not rule.words)
                placed = self._placed(replace(rule, footing=Footing.HINT, prose=is_plain), row, note.at)
                if placed and placed.scope == "cell":
                    yield placed

    def _read(self, text: str, heading: bool = False) -> Citation | None:
        return read_citation(text, self.form.sheets, heading)

    def _in_row(self, row: PrintedRow, below: PrintedRow | None) -> Iterator[Printed]:
        before = ""
        for column, text in row.texts.items():
            whole = _joined(text, below.texts.get(column, "") if below and not below.figures else "")
            citation = self.speller.read(whole, row) or self._read(whole)
            if (
                clauses := []
                if citation and citation.readings and citation.footing
                else read_clauses(whole, self.form.sheets)
            ):
                yield from filter(None, (self._placed(clause, row, row.cell(column)) for clause in clauses))
                citation = None if citation and citation.subject else citation
            if citation and before and re.match(r"\(?(?:l|p)", plain(text)):  # "Attachment 5" | "line 3"
                citation = self._read(f"{before}, {whole}") or citation
            before = text if len(text) < 40 and self._names_a_page(text) else ""
            if citation and (printed := self._placed(citation, row, row.cell(column))):
                yield printed
            for marks in NOTE.findall(plain(text[:500])):
                for mark in re.findall(r"\b(?!and\b)\w+", marks):
                    if (note := self._note(mark, row)) and not note.citation.subject:
                        yield _weakened(note, Footing.LIKELY) if note.citation.words else note

    def _names_a_page(self, text: str) -> bool:
        kinds = {token.kind for token in tokenize(text)}
        return plain(text) in map(plain, self.form.sheets) or (
            bool(kinds - {","}) and kinds <= {"document", "page", ","}
        )

    @staticmethod
    def _placed(citation: Citation, row: PrintedRow, at: CellRef) -> Printed | None:
        subject = citation.subject
        if subject and subject.line not in ("", row.number, row.letter):
            return None
        if subject and subject.column:
            try:
                return Printed(citation, at, "cell", column_of(row, subject.column)[0])
            except NotFound:
                return Printed(replace(citation, readings=()), at)
        return Printed(citation, at)

    def _note(self, mark: str, row: PrintedRow) -> Printed | None:
        note = self.form.note(mark, row.page)
        citation = note and read_note(note[1], self.form.sheets)
        return Printed(citation, note[0]) if note and citation and citation.readings else None

    def _beside_figures(self, row: PrintedRow) -> Iterator[Printed]:
        """A footnote's mark after a figure."""
        for column, text in row.texts.items():
            low = plain(text[:20])
            mark = _MARK.fullmatch(low)
            if mark and mark[1] not in row.table.labels and (note := self._note(mark[1], row)):
                if before := beside(row, column, -1):
                    yield replace(note, scope="cell", column=before)
                else:
                    yield _weakened(note, Footing.LIKELY)

    def over_columns(self, row: PrintedRow) -> Iterator[Printed]:
        for column, (at, citation) in row.table.rules.items():
            if column in row.figures:
                spelled = None if citation.readings else self.speller.read(citation.text, row, heading=True)
                yield Printed(spelled or citation, at, "column", column)
        for label, column in row.table.labels.items():
            note = row.page.notes.get(label, ()) if column in row.figures and column not in row.table.rules else ()
            if len(note) == 1 and (found := self._read(note[0][1], heading=True)) and found.readings:
                if _is_for_its_callers(found) and any(label in _marks(other) for other in row.page.rows):
                    continue  # the mark is the rows', and only happens to be a column's letter too
                yield _weakened(Printed(found, note[0][0], "column", column), Footing.LIKELY)

        for column, words in row.table.words.items():  # "Total (see Note 1)"
            marks = NOTE.findall(words) if column in row.figures and column not in row.table.rules else []
            called = self.form.note(marks[0].rstrip(")"), row.page) if len(marks) == 1 else None
            rule = read_note(called[1], self.form.sheets, heading=True) if called else None
            if called and rule and not rule.subject and _takes_own_row(rule):
                yield _weakened(Printed(rule, called[0], "column", column), Footing.LIKELY)

    def _read_definitions(self, page: Page) -> None:
        """Notes such as "Line 12 = line 10 + line 11" and "Column 5 = column 3 x column 4"."""
        notes = [note for found in page.notes.values() for note in found]
        bare = (row for row in page.rows if not row.figures and not row.number and len(row.texts) == 1)
        for at, text in dict([*((r.cell(c), t) for r in bare for c, t in r.texts.items()), *notes]).items():
            whole = self._read(text)
            is_one = whole and whole.subject and whole.footing == Footing.FIRM
            clauses = [] if is_one else read_clauses(text, self.form.sheets)
            for citation in clauses or ([whole] if whole else []):
                self._define(citation, page, at)

    def _define(self, citation: Citation, page: Page, at: CellRef) -> None:
        if not (subject := citation.subject) or subject.document:
            return
        home = next(row for row in page.rows if row.index == at.row)
        try:
            rows = self.form.rows(subject, home) if subject.line else [r for r in page.rows if r.figures]
        except NotFound:
            return
        for row in rows if len(rows) == 1 or (_takes_own_row(citation) and not subject.line) else ():
            if (printed := self._placed(citation, row, at)) and printed.citation.readings:
                scoped = printed if subject.line else replace(printed, scope="column")
                if subject.line or (printed.column in row.figures and printed.column not in row.table.rules):
                    self.defined.setdefault(row, []).append(scoped)


def _marks(row: PrintedRow) -> list[str]:
    """The footnotes that a row of figures calls, as "Note A" or by a mark after its label."""
    texts = [plain(text[:500]) for text in row.texts.values() if row.figures][bool(row.letter) :]
    named = [mark for text in texts for marks in NOTE.findall(text) for mark in re.findall(r"\b(?!and\b)\w+", marks)]
    calls = (_ENDS_IN_MARK.search(text) for text in texts[:1] if not _NAMES_A_PLACE.search(text))
    return [*named, *(call[1] for call in calls if call)]


def _is_for_its_callers(citation: Citation) -> bool:
    subject = citation.subject
    return bool(subject and subject.column and not (subject.line or subject.document or _takes_own_row(citation)))


def _takes_own_row(citation: Citation) -> bool:
    """Whether it names a column with no line, and so can be a rule for each row."""
    return any(not place.line for term in citation.readings[:1] for place in places(term))


def _joined(text: str, below: str) -> str:
    return f"{text} {below}" if below and runs_on(text, below) else text


def _weakened(printed: Printed, footing: Footing) -> Printed:
    return replace(printed, citation=replace(printed.citation, footing=min(footing, printed.citation.footing)))
