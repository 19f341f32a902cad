"""Decides which cells each citation governs, and gives every such cell a verdict.

A cell agrees if it follows any citation that bears on it. It differs only where a citation plainly governs it.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from formula_rate.filing.citations.compare import Agreement, Comparer, Outcome
from formula_rate.filing.citations.factors import Factors
from formula_rate.filing.citations.form import NotFound, Printout, is_excels
from formula_rate.filing.citations.grammar import Calc, Place, places
from formula_rate.filing.citations.meaning import Destination, Meaning, Meanings, is_factor
from formula_rate.filing.citations.phrases import NOTE
from formula_rate.filing.citations.printed import Printed, Printings
from formula_rate.filing.citations.probing import Probing, is_additive, is_plain_sum, signed_terms
from formula_rate.filing.citations.wording import Footing
from formula_rate.filing.pages.rows import PrintedRow
from formula_rate.filing.pages.text import document_named
from formula_rate.model.expr import Expr, Num, Op, Ref, attempt, references, substitute, walk
from formula_rate.model.probes import same
from formula_rate.workbook.cells import CellRef, cell_at

RANK = {"agree": 0, "differ": 1, "unread": 2}
_HEDGED = re.compile(r"\d ?%|\d ?/ ?[\d(]|\b(?:half|eighth|monthly|average|per|times|interest on|based on|allocated)\b")
_LEAST_AMOUNT = 5000  # more than a year, an account or a few factors add up to
_GOES_THERE = "it names where the figure goes"
UNSURE = "it is not clear that the citation gives the whole rule for this figure"


@dataclass(frozen=True)
class Verdict:
    ref: CellRef
    outcome: Outcome
    text: str  # the citation as printed
    at: CellRef  # where it is printed
    cited: Expr | None = None  # over cells, by their addresses
    why: str = ""  # that it is unread
    today: bool = False  # it differs, but gives the cited figure today

    def as_unread(self) -> dict[str, str]:
        return {"cell": str(self.ref), "citation": self.text, "reason": self.why}


@dataclass(frozen=True)
class _Trial:
    ref: CellRef
    meaning: Meaning | None
    result: Agreement


_Trials = dict[tuple[PrintedRow, Printed], _Trial]
_Habits = Counter[tuple[CellRef, Outcome, bool]]


class Judge:
    def __init__(self, form: Printout, probing: Probing) -> None:
        self.form, self.probing, self.today = form, probing, probing.today
        self.factors = Factors(form, probing)
        self.meanings, self.comparer = Meanings(self.factors), Comparer(form, probing)
        self.negated: set[CellRef] = set()

    def sheet(self, sheet: str, settled: Collection[tuple[str, int]], named: set[CellRef]) -> dict[CellRef, Verdict]:
        """A row's citation passes over the figures that are `named` as factors, if the row has others."""
        printings = Printings(self.form, self.factors, sheet)
        rows = {
            row: list(printings.over_columns(row)) if (sheet, row.index) in settled else printings.of(row, above, below)
            for page in printings.pages
            for above, row, below in zip([None, *page.rows], page.rows, [*page.rows[1:], None], strict=False)
            if row.figures
        }
        fixed = {(r, p): self._try(p, r, r.figures[p.column]) for r in rows for p in rows[r] if p.column in r.figures}
        # How each column takes its heading: as printed, with a sign turned, or not at all.
        habits = Counter((p.at, t.result.outcome, t.result.flipped) for (_, p), t in fixed.items())
        fixed |= self._held_by_value({key: trial for key, trial in fixed.items() if key[1].scope == "column"}, habits)
        verdicts: dict[CellRef, Verdict] = {}
        called = {p.at for row, found in rows.items() for p in found if p.scope == "row" and p.at.row != row.index}
        for row, found in rows.items():
            judged = [
                (printed, trial)
                for printed in found
                if (trial := fixed.get((row, printed)))
                and (trial := trial if printed.scope == "cell" else self._under_heading(printed, row, trial, habits))
            ]
            taken = {trial.ref for _, trial in judged if trial.result.outcome != "unread"}
            taken |= named.intersection(row.figures.values())
            by_row = [(p, trial) for p in found if p.scope == "row" for trial in self._along_row(p, row, taken)]
            for printed, trial in sorted(judged + by_row, key=lambda pair: self._order(*pair)):
                result = self._on_its_footing(printed, row, trial)
                is_prose = printed.citation.footing == Footing.HINT and printed.at.row != trial.ref.row
                is_prose = is_prose and not (printed.scope == "column" and printed.column in row.table.rules)
                if result.why == _GOES_THERE or (result.why and is_prose and not self._reads(trial.ref)):
                    continue
                if printed.citation.tentative and result.outcome == "unread":
                    continue
                verdict = Verdict(
                    trial.ref, result.outcome, printed.citation.text, printed.at, result.cited, result.why, result.today
                )
                if trial.ref not in verdicts or RANK[verdict.outcome] < RANK[verdicts[trial.ref].outcome]:
                    verdicts[trial.ref] = verdict
                    if result.flipped and isinstance(result.cited, Op) and result.cited.name == "neg":
                        self.negated.add(trial.ref)
        # Several rows may call a footnote that gives the rule for one of them.
        followed = {(v.at, v.cited) for v in verdicts.values() if v.outcome == "agree"}
        for verdict in verdicts.values():
            if verdict.outcome == "differ" and verdict.at in called and (verdict.at, verdict.cited) in followed:
                verdicts[verdict.ref] = replace(verdict, outcome="unread", why=UNSURE, today=False)
        # A sheet that was pasted as values has no formulas to hold to anything.
        pasted = [v for v in verdicts.values() if v.today and not self._reads(v.ref)]
        if len(pasted) > max(2, len(verdicts) // 2):
            verdicts |= {v.ref: replace(v, outcome="agree", today=False) for v in pasted}
        return verdicts

    def _held_by_value(self, trials: _Trials, habits: _Habits) -> _Trials:
        """A column that is typed throughout follows its heading only if most of its figures do. Counts the habit."""
        columns: dict[CellRef, _Trials] = {}
        for key, trial in trials.items():
            columns.setdefault(key[1].at, {})[key] = trial
        held: _Trials = {}
        for at, column in columns.items():
            agreeing = (t for t in column.values() if t.result.outcome == "agree" and self._reads(t.ref))
            if any(self._overlap(t) or self.today[str(t.ref)] for t in agreeing):
                continue
            typed = [t for t in column.values() if self.today[str(t.ref)] and not self._reads(t.ref)]
            right = sum(t.result.today or t.result.outcome == "agree" for t in typed)
            habits[at, "agree", False] = right if right > max(1, len(typed) / 2) else 0  # zeros prove nothing
            for key, trial in column.items() if habits[at, "agree", False] else ():
                if trial.result.today and not self._reads(trial.ref):
                    held[key] = replace(trial, result=Agreement("agree", trial.result.cited))
        return held

    def _order(self, printed: Printed, trial: _Trial) -> tuple[int, ...]:
        """Of two citations that a cell does not follow, the one that its formula is nearer to is reported."""
        return (*trial.ref[1:], -self._overlap(trial), printed.scope == "column")

    def _try(self, printed: Printed, row: PrintedRow, ref: CellRef) -> _Trial:
        try:
            meaning = self.meanings.of(printed.citation, row, ref)
        except Destination:
            return _Trial(ref, None, Agreement("unread", why=_GOES_THERE))
        except NotFound as problem:
            return _Trial(ref, None, Agreement("unread", why=str(problem)))
        return _Trial(ref, meaning, self.comparer.compare(meaning, row, ref))

    def _reads(self, ref: CellRef) -> tuple[CellRef, ...]:
        return self.form.wiring.precedents(ref)

    def _overlap(self, trial: _Trial) -> int:
        cited = references(trial.result.cited) if trial.result.cited else ()
        return len(self.probing.reads(str(trial.ref)).intersection(cited))

    def _under_heading(self, printed: Printed, row: PrintedRow, trial: _Trial, habits: _Habits) -> _Trial | None:
        """None where a column's rule does not reach this row: a total, or a row without the rule's operands."""
        result, ref, reads = trial.result, trial.ref, self._reads(trial.ref)
        as_printed, turned = habits[printed.at, "agree", False], habits[printed.at, "agree", True]
        operands = [cell_at(address) for address in references(result.cited)] if result.cited else []
        if any(ref in self._reads(operand) for operand in operands):
            return None  # as where the factor beside a total is worked out from it
        if result.cited and Num(0.0) in walk(result.cited) and not is_additive(result.cited):
            return trial if result.outcome == "agree" and {cell.row for cell in reads} == {ref.row} else None
        if result.outcome == "agree":
            if result.flipped and trial.meaning and as_printed > 2 * turned and ref not in self.negated:
                own = [cell for cell in reads if cell.row == ref.row]
                if len(own) > 1 and not re.search(r"\b(less|negative)\b", row.words):
                    return replace(trial, result=Agreement("differ", trial.meaning.formulas[0]))
            return trial
        is_total = bool(reads) and all((c.sheet, c.column) == (ref.sheet, ref.column) for c in reads)
        if (is_total and (len(reads) > 1 or "total" in row.label)) or (
            not reads and "total" in row.label and not as_printed
        ):
            return None
        if not trial.meaning or not result.cited:
            return trial if reads or ref.column in row.table.rules else None
        followed = as_printed + turned > 0
        in_row = any(cell.row == ref.row and cell.sheet == ref.sheet for cell in reads)
        if any(place.line for place in places(printed.citation.readings[0])) and not any(
            o.row == ref.row for o in operands
        ):
            alike = {cell.sheet for cell in reads} == {cell.sheet for cell in operands} and not in_row
            return trial if alike or (not reads and as_printed > 1 and "total" not in row.label) else None
        if Num(0.0) in walk(result.cited) and not (len(reads) > 1 and in_row):
            return None
        # Letters that the table does not print are Excel's only if some column bears that out.
        is_guess = any(is_excels(row, place.column) for place in places(printed.citation.readings[0]))
        is_guess = is_guess and not any(habits[at, "agree", False] for at, _ in row.table.rules.values())
        if not followed and (is_guess or not self._overlap(trial)):
            return replace(trial, result=Agreement("unread", result.cited, "its column does not follow its heading"))
        return trial

    def _along_row(self, printed: Printed, row: PrintedRow, taken: set[CellRef]) -> Iterator[_Trial]:
        """A row's citation governs one figure, and each other whose column the cited lines share."""
        trials = [self._try(printed, row, ref) for ref in row.figures.values()]
        if any(t.result.why == _GOES_THERE for t in trials) and all(t.result.outcome != "agree" for t in trials):
            return
        free = [t for t in trials if t.ref not in taken or (t.meaning and t.meaning.parallel)] or trials
        if len(trials) > 1:  # a figure that is worked out from the others of its row is not what the row cites
            free = [t for t in free if t.result.outcome == "agree" or not self._is_derived(t, row)]
        agreeing = [trial for trial in free if trial.result.outcome == "agree"]
        # A blank line gives zero, and so does many an unused cell.
        telling = [t for t in agreeing if self._reads(t.ref) or self.today[str(t.ref)]]
        others = [trial for trial in free if trial not in agreeing]
        parallel = [trial for trial in others if self._is_parallel(trial)]
        yield from agreeing
        yield from parallel
        if telling or parallel or not others or (agreeing and not any(map(self._overlap, others))):
            return
        scores = sorted(
            ((self._likeness(printed, t), -t.ref.column, t) for t in others), key=lambda s: s[:2], reverse=True
        )
        best = scores[0][2]
        if len(scores) > 1 and scores[0][0] == scores[1][0] and best.result.outcome == "differ":
            best = replace(best, result=Agreement("unread", why="it is not clear which figure of the row is cited"))
        yield best

    def _is_derived(self, trial: _Trial, row: PrintedRow) -> bool:
        own = [cell for cell in self._reads(trial.ref) if cell in row.figures.values()]
        cites_own = trial.meaning is not None and row in trial.meaning.rows
        return bool(own) and not cites_own and not self._overlap(trial) and not self._misfoots(trial)

    def _misfoots(self, trial: _Trial) -> bool:
        """A total that is added up across its row, and is not what the cited lines make down its column."""
        written, result = self.probing.formula(str(trial.ref)), trial.result
        if not (written and result.cited and trial.meaning and trial.meaning.parallel) or result.today:
            return False
        cited = result.cited
        is_share = isinstance(cited, Op) and cited.name in ("*", "/") and isinstance(cited.args[1], Num)
        is_linear = is_share or (is_additive(cited) and len(references(cited)) > 1)
        return is_linear and is_additive(written) and all(map(self._reads, self._reads(trial.ref)))

    def _is_parallel(self, trial: _Trial) -> bool:
        cited, address = trial.result.cited, str(trial.ref)
        if not trial.meaning or not trial.meaning.parallel or not cited or trial.result.outcome != "differ":
            return False
        value, written, reads = self.today[address], self.probing.formula(address), self._reads(trial.ref)
        if not reads:
            expected = attempt(cited, self.today)
            is_used = trial.ref in self.form.wiring.dependents  # an account's number is not
            if is_used and abs(expected) > _LEAST_AMOUNT and not is_factor(value):
                return True
            return (is_used or not trial.result.today) and abs(value) >= 2 and 0.2 < value / (expected or 1e-9) < 5
        if written is None or (is_factor(value) and not self._overlap(trial)):
            return False
        if not is_additive(cited):
            return self._overlap(trial) > 0 or not is_additive(written) or self._misfoots(trial)
        # Under a total, a column of rates may be averaged, and one of balances may end on its last.
        functions = self.form.wiring.reading(trial.ref).functions
        scaled = [
            t
            for _, t in signed_terms(written)
            if isinstance(t, Op) and (t.name == "/" or sum(bool(references(a)) for a in t.args) > 1)
        ]
        is_last = len(reads) == 1 and len(references(cited)) > 2
        return not (scaled or is_last or functions & {"AVERAGE", "MIN", "MAX", "SUMPRODUCT"})

    def _likeness(self, printed: Printed, trial: _Trial) -> tuple[int, ...]:
        """How well a figure answers to a citation that none of its row follows."""
        reads, cited = self._reads(trial.ref), trial.result.cited
        value, expected = abs(self.today[str(trial.ref)]), abs(attempt(cited, self.today)) if cited else 0
        sheets = {row.page.sheet for row in trial.meaning.rows} if trial.meaning else set()
        rows = {(row.page.sheet, row.index) for row in trial.meaning.rows} if trial.meaning else set()
        return (
            printed.citation.prose and self._is_one_slip(trial),
            any(cell[:2] in rows for cell in reads),
            is_factor(value) == is_factor(expected),
            any(cell.sheet in sheets for cell in reads),
            bool(reads) and not cited,
            _is_near(value, expected),
        )

    def _is_one_slip(self, trial: _Trial) -> bool:
        """Whether the formula is the cited one but for its line, its column or its fraction."""
        written, cited = self.probing.formula(str(trial.ref)), trial.result.cited
        if not (written and cited) or len(references(written)) != 1 or len(references(cited)) != 1:
            return False
        [taken], [meant] = map(cell_at, references(written)), map(cell_at, references(cited))
        ratio = self.probing.ratio(substitute(written, {str(taken): Ref(str(meant))}), cited)
        if ratio is None or taken.sheet != meant.sheet or taken[:2] == trial.ref[:2]:
            return False
        if taken == meant:
            return not is_additive(cited) and not is_additive(written)
        # Another column of the row may rightly do the same with its own column.
        keeps_its_column = (taken.sheet, taken.column) == (trial.ref.sheet, trial.ref.column)
        return same(ratio, 1) and (taken.column == meant.column or (taken.row == meant.row and not keeps_its_column))

    def _is_unnumbered_total(self, ref: CellRef, cited: Expr) -> bool:
        row = self.form.row_of(ref)
        return bool(row and not row.number) and set(references(cited)) < self.probing.reads(str(ref))

    def _on_its_footing(self, printed: Printed, row: PrintedRow, trial: _Trial) -> Agreement:
        """A difference stands only if the text surely states the whole rule."""
        result, citation = trial.result, printed.citation
        if result.outcome != "differ" or not result.cited:
            return result
        reads, overlap = self._reads(trial.ref), self._overlap(trial)
        sure = citation.footing == Footing.FIRM or (citation.prose and (result.today or self._is_one_slip(trial)))
        if citation.footing == Footing.LIKELY:
            elsewhere = {cell_at(address).sheet for address in references(result.cited)} - {trial.ref.sheet}
            sure = overlap > 0 or any(cell.sheet in elsewhere for cell in reads) or result.today
            is_near = _is_near(self.today[str(trial.ref)], attempt(result.cited, self.today))
            sure = sure or (not reads and len(references(result.cited)) > 1 and is_near)
        written = self.probing.formula(str(trial.ref))
        if citation.readings and isinstance(first := citation.readings[0], Calc) and first.name == "list":
            # Lines named with no verb are a sum only where the formula is one too.
            sure = sure or bool(written and overlap and len(reads) > 1 and is_plain_sum(written))
        if citation.readings and isinstance(citation.readings[0], Place) and written and overlap:
            # One line is named, and the formula does more with it: the label may say what.
            says_more = citation.words or NOTE.search(row.words)
            sure = sure and not (_HEDGED.search(row.words) or (says_more and len(reads) > 1))
        is_one_line = bool(citation.readings) and isinstance(citation.readings[0], Place)
        is_unlike = is_factor(self.today[str(trial.ref)]) != is_factor(attempt(result.cited, self.today))
        if is_one_line and is_unlike and len(reads) > 2:
            sure = False  # a rate that is worked out anew, after the line that defines it
        named = {document_named(text) for text in row.texts.values() if not re.search(r"(?i)\bl(?:ine|n)", text)}
        if not overlap and any(document_named(cell.sheet) in named - {""} for cell in reads):
            sure = False  # the row also names the tab that the formula takes its figure from
        if len(reads) == 1 and reads[0].sheet != trial.ref.sheet and self._is_unnumbered_total(reads[0], result.cited):
            return Agreement("unread", result.cited, "it takes a total of the cited line, which has no number to cite")
        if citation.tentative and citation.readings:
            lines = {place.line for place in places(citation.readings[0])}
            sure = sure and not lines <= {str(cell.row) for cell in reads}  # "Row 5" may be Excel's
        return result if sure else Agreement("unread", result.cited, UNSURE)


def _is_near(value: float, expected: float) -> bool:
    return bool(expected) and 0.75 < value / expected < 1.33
