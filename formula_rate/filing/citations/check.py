"""The verdicts on a workbook, with each difference where it starts."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from formula_rate._progress import report
from formula_rate.filing.citations.allocators import Allocators
from formula_rate.filing.citations.attachments import Attachments
from formula_rate.filing.citations.compare import Outcome
from formula_rate.filing.citations.form import Printout
from formula_rate.filing.citations.judge import RANK, Judge, Verdict
from formula_rate.filing.citations.probing import Probing, signed_terms
from formula_rate.filing.citations.screen import may_cite, may_name
from formula_rate.filing.citations.signs import with_its_sign
from formula_rate.filing.pages.rows import Page
from formula_rate.model.expr import Op, Ref, attempt, references
from formula_rate.workbook.cells import CellRef, cell_at

MOST_JUDGED = 20_000  # figures, after which no further sheet is begun
_PAGE = re.compile(r"(?i)\b(?:page|pg|p)\.? ?\d")


class Citations:
    """The verdicts on a workbook's `sheets`, or on all, by cell. `settled` rows are held only to their headings."""

    def __init__(
        self, form: Printout, sheets: Collection[str] | None = None, settled: Collection[tuple[str, int]] = ()
    ) -> None:
        self.form, self.probing = form, Probing(form.wiring)
        self.verdicts: dict[CellRef, Verdict] = {}
        self.left_over: list[str] = []  # sheets past the limit
        self._judge = Judge(self.form, self.probing)
        for name, sheet in form.book.sheets.items():
            if (sheets is None or name in sheets) and (may_cite(sheet) or may_name(sheet)):
                if len(self.verdicts) < MOST_JUDGED:
                    report(f"Reading the citations of {name!r}")
                    self.verdicts |= self._sheet(name, settled)
                else:
                    self.left_over.append(name)
        self._follow_repeated_lines()
        self._doubt_counted_pages()
        self._find_double_negatives()
        self._drop_inherited()
        self.verdicts |= {v.ref: with_its_sign(v, self.form, self.probing) for v in self.having("agree")}

    def having(self, outcome: Outcome) -> list[Verdict]:
        return [verdict for verdict in self.verdicts.values() if verdict.outcome == outcome]

    @property
    def counts(self) -> dict[str, int]:
        counted = Counter[str](verdict.outcome for verdict in self.verdicts.values())
        return {outcome: counted[outcome] for outcome in RANK}

    def uncited(self, cells: Collection[CellRef]) -> list[CellRef]:
        """Those that are worked out from other cells, under no citation."""
        wiring = self.form.wiring
        worked = (ref for ref in wiring.book.formulas if ref in cells and wiring.precedents(ref))
        return [ref for ref in worked if ref not in self.verdicts and isinstance(wiring.book.value(ref), float)]

    def value(self, verdict: Verdict) -> float:
        """The figure as cited; NaN if there is none."""
        return attempt(verdict.cited or Ref(""), self.probing.today if verdict.cited else {})

    def _sheet(self, sheet: str, settled: Collection[tuple[str, int]]) -> dict[CellRef, Verdict]:
        """A line that is cited counts before a factor's name, and that before an attachment's."""
        pages, allocators, attachments = self.form.pages(sheet), Allocators(self._judge), Attachments(self._judge)
        found = {v.ref: v for page in pages for v in allocators.page(page) if v.ref[:2] not in settled}
        cited = self._judge.sheet(sheet, settled, set(found))
        found |= {ref: v for ref, v in cited.items() if v.outcome != "unread" or ref not in found}
        return found | {v.ref: v for page in pages for v in attachments.page(page, found) if v.ref[:2] not in settled}

    def _follow_repeated_lines(self) -> None:
        """A page may repeat another's line, citation and all, by a link to it."""
        for verdict in self.having("unread"):
            for source in self._judge.factors.links(verdict.ref)[1:2]:
                if (its := self.verdicts.get(source)) and its.text == verdict.text and its.outcome != "unread":
                    self.verdicts[verdict.ref] = replace(verdict, outcome="agree", cited=Ref(str(source)), why="")

    def _doubt_counted_pages(self) -> None:
        """A page that prints no number is the one that is cited only if some other figure bears that out."""

        def counted(verdict: Verdict) -> set[Page]:
            cells = map(cell_at, references(verdict.cited)) if verdict.cited and _PAGE.search(verdict.text) else ()
            return {row.page for cell in cells if (row := self.form.row_of(cell)) and row.page.is_counted}

        borne_out = {page for verdict in self.having("agree") for page in counted(verdict)}
        for verdict in self.having("differ"):
            if not counted(verdict) <= borne_out:
                self.verdicts[verdict.ref] = replace(verdict, outcome="unread", why="the pages print no numbers")

    def _find_double_negatives(self) -> None:
        """A link may show a deduction as negative, but then the total must not subtract it too."""
        today = self.probing.today
        for user in self.having("agree"):
            for sign, term in signed_terms(user.cited) if user.cited else ():
                ref = cell_at(term.address) if sign < 0 and isinstance(term, Ref) else None
                if ref in self._judge.negated and today[str(ref)] < 0 and ref != user.ref:
                    link = self.verdicts[ref]
                    if (
                        link.outcome == "agree"
                        and isinstance(link.cited, Op)
                        and len(references(user.cited or term)) > 1
                    ):
                        self.verdicts[ref] = replace(link, outcome="differ", cited=link.cited.args[0])

    def _drop_inherited(self) -> None:
        """A formula that goes round a faulty cell differs from its citation only because that cell does."""
        differing = self.having("differ")
        self.probing.mended = mended = {str(other.ref): other.cited for other in differing if other.cited}
        for verdict in differing if len(differing) > 1 else ():
            written = self.probing.formula(str(verdict.ref))
            mended.pop(str(verdict.ref), None)
            if (
                written
                and verdict.cited
                and references(written)
                and self.probing.same_once_mended(written, verdict.cited)
            ):
                self.verdicts[verdict.ref] = replace(verdict, outcome="agree", today=False)
            if verdict.cited:
                mended[str(verdict.ref)] = verdict.cited
