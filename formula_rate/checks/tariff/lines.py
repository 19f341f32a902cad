"""Checks each calculated line on its own: today's arithmetic, and how its formula behaves in other years."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from formula_rate.checks.known import HeldLine, Known
from formula_rate.checks.tariff import rules
from formula_rate.checks.tariff.accepted import Accepted
from formula_rate.checks.tariff.additions import Extended, find_additions, implied_formula
from formula_rate.checks.tariff.corrected_formula import in_filers_cells
from formula_rate.checks.tariff.diagnosis import Diagnosis, Diagnostician
from formula_rate.checks.tariff.helper_cells import Helper, HelperFault, faulty_helper
from formula_rate.checks.tariff.idle_parts import idle_parts
from formula_rate.checks.tariff.inserted_rows import inserted_row_fault
from formula_rate.checks.tariff.rounding import inherited_slack, typed_slack
from formula_rate.checks.tariff.typed_values import Typed
from formula_rate.filing.filing import Filing
from formula_rate.filing.probes import LineProbes
from formula_rate.filing.under_tariff import types_last_year
from formula_rate.findings.rule import Change, Figure, Message, Observation, apart, phrase
from formula_rate.model.expr import Expr, Num, Op, Ref, Values, attempt, op, references, substitute, unrounded
from formula_rate.model.line import Alternative, Line
from formula_rate.model.probes import close
from formula_rate.model.units import AMOUNTS
from formula_rate.tariff.edition import Edition
from formula_rate.workbook.cells import CellError

RECALCULATED, PROBED = "arithmetic", "formula probed"


@dataclass
class Departures:
    """How the lines stand to their rules. What is better told for several lines at once is gathered by kind."""

    observations: list[Observation] = field(default_factory=list)
    held: list[HeldLine] = field(default_factory=list)
    behaviour: dict[str, Expr] = field(default_factory=dict)  # how each line moves with its operands in the workbook
    rounded: dict[str, Expr] = field(default_factory=dict)  # each one's formula without the rounding
    typed: list[Typed] = field(default_factory=list)
    accepted: list[Accepted] = field(default_factory=list)
    extended: list[Extended] = field(default_factory=list)
    helpers: list[HelperFault] = field(default_factory=list)


def departures(known: Known) -> Departures:
    filing, found = known.filing, Departures()
    probes, replica = LineProbes(filing), cache(lambda: _replica(filing, known))
    for line in filing.lines("formula") if filing.edition.name else ():
        if filing.rule(line.address) and not line.memo:
            _LineCheck(probes, replica, line, found).run()
    return found


def _replica(filing: Filing, known: Known) -> dict[str, float]:
    """The tariff's own result from the corrected inputs."""
    given = {a: value for a, value in filing.values.items() if not filing.rule(a) or a in filing.blind}
    for change in known.corrections:
        given |= {a: given[a] + delta for a, delta in change.deltas.items() if a in given}
    return filing.edition.graph.evaluate(given, strict=False)


class _LineCheck:
    def __init__(self, probes: LineProbes, replica: Callable[[], Values], line: Line, found: Departures) -> None:
        assert line.formula
        self.filing, self.probes, self.replica = probes.filing, probes, replica
        self.found = found
        self.line, self.address, self.rule = line, line.address, line.formula
        self.ref = self.filing.cells[line.address]
        self.typed = not self.filing.book.formula(self.ref)
        self.value = self.filing.values.get(line.address, math.nan)
        self.expected = self._today(self.rule)
        self.written: Expr | None = Num(self.value) if self.typed else self.filing.formulas.get(line.address)

    def _today(self, formula: Expr) -> float:
        return attempt(formula, self.filing.values)

    def _exact(self, written: Expr) -> Expr:
        return self.filing.translation.exact.get(self.address, written)

    def _behaves_as(self, formula: Expr) -> None:
        self.found.behaviour[self.address] = formula

    def run(self) -> None:
        if self.line.unverified or self.address in self.filing.blind:
            self._behaves_as(self.written or Num(self.value))
            return
        results = (
            self.probes.run(self._exact(self.written)) if self.written else self.probes.by_engine.get(self.address)
        )
        if not math.isnan(self.value - self.expected):
            self.found.held.append(HeldLine(self.address, RECALCULATED))
        if results and not self.typed:
            self.found.held.append(HeldLine(self.address, PROBED))
        if results and not (self.typed and self.line.operands) and self._follows_the_tariff(results):
            return
        if self._is_extended():
            return
        if math.isnan(self.value):
            self._without_a_value(results)
        elif math.isnan(self.expected):  # an error cell before it; that is reported where it starts
            self._behaves_as(self.written or Num(self.value))
        elif not self._is_right_today(results):
            self._report_error()

    # A formula that is the tariff's, or an accepted reading of it.

    def _follows_the_tariff(self, results: list[float]) -> bool:
        unit, written = self.line.unit, self.written
        rounds = written is None and any("ROUND" in name for name in self.filing.wiring.reading(self.ref).functions)
        slack = (0.5 if unit in AMOUNTS else 5e-5) * self.filing.size(self.address) if rounds else 0.0
        rounded = written is not None and written != self._exact(written)
        if self.probes.agree(results, self.rule, unit, slack):
            exact = self.probes.run(written) if written and rounded else None
            alternative = next(
                (a for a in self.line.alternatives if exact and self.probes.agree(exact, a.formula, unit)), None
            )
        else:
            alternative = next((a for a in self.line.alternatives if self.probes.agree(results, a.formula, unit)), None)
            if alternative is None:
                return False
        behaviour = written or (alternative.formula if alternative else self.rule)
        self._behaves_as(behaviour)
        if alternative:
            self._note(alternative)
        elif rounded or rounds:
            self.found.rounded[self.address] = unrounded(behaviour)
        self._check_saved_value(behaviour, slack)
        for weakness in idle_parts(self.probes, self.line, written) if written else ():
            self._add(rules.IDLE_PART, self.expected, diagnosis=weakness)
        return True

    def _note(self, alternative: Alternative) -> None:
        self.found.accepted.append(Accepted(self.address, alternative.description))

    def _check_saved_value(self, behaviour: Expr, slack: float) -> None:
        filing, unit = self.filing, self.line.unit
        due = self._today(behaviour)
        if math.isnan(self.value - due) or close(self.value, due, unit, slack):
            return
        if self.written is None and self.ref in filing.recalculation.confirmed:
            return  # it takes an equivalent route past a line that is wrong
        if filing.book.precision_as_displayed and close(
            self.value, due, unit, typed_slack(filing, self.address, least=2)
        ):
            self.found.rounded[self.address] = unrounded(behaviour)
            return
        self._add(rules.STALE, due, Change({self.address: behaviour}))

    # Any other formula, or none.

    def _is_extended(self) -> bool:
        """Whether additions under a partial edition explain the whole difference."""
        if self.typed and not math.isnan(self.value - self.expected) and not self._matches(self.rule):
            self.written = implied_formula(self.filing, self.line) or self.written
        extended = self.written and self.filing.edition.partial and find_additions(self.probes, self.line, self.written)
        if not extended or not self.written:
            return False
        self.found.extended.append(extended)
        self._behaves_as(self.written)
        if extended.remainder is None:
            self._check_saved_value(self.written, len(self.line.operands) * self.filing.size(self.address) * self.typed)
            return True
        diagnosis = Diagnostician(self.probes, self.address, extended.remainder, self.rule).diagnose()
        due = self._today(extended.carried)
        if close(self.value, due, self.line.unit):
            self._warn_latent(diagnosis, due)
        else:
            self._report(diagnosis, extended.carried, due)
        return True

    def _without_a_value(self, results: list[float] | None) -> None:
        book, wiring = self.filing.book, self.filing.wiring
        value = book.value(self.ref)
        before = (
            ref for ref in wiring.upstream(self.ref, self.filing.addresses.__contains__) if ref in self.filing.addresses
        )
        if value is None or any(self.filing.addresses[ref] not in self.filing.shown for ref in before):
            if results and value is not None:
                self._warn_latent(self._diagnose(), self.expected, rules.VALUE_UNKNOWN)
            return
        self._behaves_as(Num(math.nan))
        shown = value if isinstance(value, CellError) else "no number"
        self._add(rules.NO_NUMBER, self.expected, Change({self.address: self.rule}), shown=shown)

    def _matches(self, formula: Expr) -> bool:
        if self.filing.book.is_pdf:
            return self.filing.intervals.allows(self.address, formula)
        unit, due = self.line.unit, self._today(formula)
        if close(self.value, due, unit):
            return True
        if not self.typed and self.written is not None and references(self.written):
            rounded = self.written != unrounded(self.written)
            return rounded and close(self._today(unrounded(self.written)), due, unit)
        slack = typed_slack(self.filing, self.address)
        return close(self.value, due, unit, slack + (inherited_slack(self.filing, formula) if self.typed else 0))

    def _is_right_today(self, results: list[float] | None) -> bool:
        """Right from its operands; or right in itself, where an operand is wrong or rounded."""
        exact = close(self.value, self.expected, self.line.unit)
        accepted = [
            a for a in self.line.alternatives if not exact and close(self.value, self._today(a.formula), self.line.unit)
        ]
        is_printed_right = self.filing.book.is_pdf and self._matches(self.rule)
        if is_printed_right:  # what is left over is the print's rounding, and says nothing of the workbook's
            return True
        if accepted:
            self._behaves_as(accepted[0].formula)
            self._note(accepted[0])
            return True
        true = self.replica().get(self.address, math.nan)
        if self._matches(self.rule):
            if not exact:
                self.found.rounded[self.address] = self.rule
        elif close(self.value, true, self.line.unit, typed_slack(self.filing, self.address) * self.typed):
            self._behaves_as(self.written or Num(self.value))
        elif alternative := next((a for a in self.line.alternatives if self.typed and self._matches(a.formula)), None):
            self._behaves_as(alternative.formula)
            self._note(alternative)
        else:
            return False
        self._report_weakness(results)
        return True

    def _report_weakness(self, results: list[float] | None) -> None:
        reading = self.filing.wiring.reading(self.ref)
        if self.typed and (
            self.line.schedule in self.filing.pasted_schedules or self.address in self.filing.translation.typed_at_copy
        ):
            return
        if self._is_fairly_typed(results):
            self.found.typed.append(Typed(self.address))
        elif (
            self.typed and isinstance(self.rule, Ref) and self.filing.edition.lines[self.rule.address].kind == "stated"
        ):
            self.found.typed.append(Typed(self.address, self.rule.address))
        elif helper := self._faulty_helper():
            self.found.helpers.append(HelperFault(helper, self.address, None))
        elif results:
            self._warn_latent(self._diagnose(), self.expected)
        elif not reading.links:  # a link has its own warning
            self._add(rules.NOT_PROBED, self.expected)

    def _is_fairly_typed(self, results: list[float] | None) -> bool:
        """The form prints no formula for day counts, and takes last year's results from its filing."""
        filing, line = self.filing, self.line
        if self._is_constant or (line.unit == "days" and self.written is None and results):
            return line.unit == "days" or (line.is_carried and types_last_year(filing))
        # A facility may have an interest table of its own, with FERC's rates typed again.
        lines = filing.edition.lines
        multipliers = {
            a: Num(filing.values.get(a, math.nan))
            for a in line.operands
            if _has_rates(filing.edition, lines[a].schedule)
        }
        is_facility = filing.edition.schedules[line.schedule].optional
        return bool(is_facility and multipliers and results) and self.probes.agree(
            results or [], substitute(self.rule, multipliers), line.unit
        )

    @property
    def _is_constant(self) -> bool:
        return self.written is not None and not references(self.written)

    def _warn_latent(self, diagnosis: Diagnosis, due: float, message: Message | None = None) -> None:
        fresh = self.filing.recalculation.stale.get(self.ref)
        message = message or (rules.LATENT if fresh is None else rules.WILL_MOVE)
        self._add(message, due, diagnosis=diagnosis, fresh=Figure(fresh, self.line.unit))

    def _diagnose(self) -> Diagnosis:
        written, book = self.written, self.filing.book
        if self.typed and self._is_constant and self.line.operands:
            if book.cell(self.ref) is None:
                return Diagnosis("formula deleted", phrase("The cell is blank, and counts as zero."))
            if isinstance(text := book.value(self.ref), str) and not self.value:
                return Diagnosis(
                    "typed over", phrase("The cell holds {text}, which counts as zero.", text=repr(text[:40]))
                )
            if self.line.schedule not in self.filing.pasted_schedules:
                return Diagnosis("typed over", phrase("A typed number stands in place of the formula."))
            slack = self.filing.intervals.slack(self.address) if book.is_pdf else 0.0
            if close(-self.value, self.expected, self.line.unit, slack):
                return Diagnosis("lost sign", phrase("The figure has the wrong sign."))
            return Diagnosis(
                "arithmetic", phrase("The figure does not follow from the lines that it is calculated from.")
            )
        if written is None:
            return Diagnosis(
                "formula differs", phrase("Tried on other figures, the formula departs from the tariff's.")
            )
        return self._inserted_row or Diagnostician(self.probes, self.address, written, self.rule).diagnose()

    @cached_property
    def _inserted_row(self) -> Diagnosis | None:
        return inserted_row_fault(self.probes, self.line, self.written) if self.written else None

    def _faulty_helper(self) -> Helper | None:
        return faulty_helper(self.probes, self.line, self.written) if self.written and not self._inserted_row else None

    def _report_error(self) -> None:
        diagnosis = self._diagnose()
        written = self.written
        # A pasted figure says nothing of how the original moved, so it is priced as an amount on top of the rule.
        if written and not (self.typed and self.line.schedule in self.filing.pasted_schedules):
            self._behaves_as(written)
        kept = written if isinstance(written, Op) and written.name == "round" else None
        correct = (
            op("round", self.rule, kept.args[1]) if kept and self.address != self.filing.edition.rate else self.rule
        )
        if not diagnosis.text_lines and (helper := self._faulty_helper()):
            self.found.helpers.append(HelperFault(helper, self.address, correct))
        else:
            self._report(diagnosis, correct, self.expected)

    def _report(self, diagnosis: Diagnosis, correct: Expr, due: float) -> None:
        filing = self.filing
        if not diagnosis.text_lines:
            behind = filing.feeds.behind(self.address) if self.written else []
            unnamed = [ref for ref in behind if ref in filing.translation.helpers and ref not in diagnosis.cells]
            through = phrase("It is worked out through {cells:3}.", cells=unnamed) if unnamed else None
            self._add(rules.WRONG, due, Change({self.address: correct}), diagnosis, through=through)
            return
        # The difference starts at the text. Each such line is one finding, and restores its own term.
        self._behaves_as(correct)
        for address in diagnosis.text_lines:
            share = self._today(correct) - self._today(substitute(correct, {address: Num(0)}))
            origin = filing.feeds.typed_at(address)
            facts: dict[str, Any] = self._figures(due) | {"total": Ref(self.address), "total_cell": self.ref}
            facts["text"] = repr(filing.book.value(origin))
            change, covers = Change(deltas={self.address: share}), (origin, filing.cells[address])
            self.found.observations.append(
                rules.SKIPPED_TEXT.at(address, origin, change=change, covers=covers, **facts)
            )

    def _figures(self, due: float) -> dict[str, Any]:
        """Both in the filer's sign."""
        sign = math.copysign(1, self.filing.scale(self.address))
        return dict(zip(("filed", "due"), apart(self.value * sign, due * sign, self.line.unit), strict=True))

    def _add(
        self,
        message: Message,
        due: float,
        change: Change | None = None,
        diagnosis: Diagnosis | None = None,
        **facts: Any,
    ) -> None:
        facts |= self._figures(due)
        if diagnosis:
            facts |= {"diagnosis": diagnosis.text, "cause": diagnosis.cause}
            facts |= {"covers": tuple(diagnosis.cells)} if message.severity == "error" else {}
        seen = message.at(self.address, change=change, tariff_value=due * self.filing.scale(self.address), **facts)
        # Under a partial edition the tariff's formula may lack what the filer has rightly added.
        extended = any(each.address == self.address for each in self.found.extended)
        if diagnosis and not extended and self.line.schedule not in self.filing.pasted_schedules:
            seen = seen._replace(corrected_formula=in_filers_cells(self.filing, self.rule, self.address))
        self.found.observations.append(seen)


def _has_rates(edition: Edition, key: str) -> bool:
    """Whether it is the schedule of the rate's own interest table."""
    rows = () if edition.schedules[key].optional else edition.schedules[key].rows
    return any(edition.lines[address].published for row in rows for address in row.lines)
