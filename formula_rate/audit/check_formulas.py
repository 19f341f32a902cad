"""Checks each calculated line on its own: today's arithmetic, and how its formula behaves in other years."""

import math

from formula_rate.audit.additions import Additions, find_additions, implied_formula
from formula_rate.audit.diagnosis import Diagnosis, Diagnostician
from formula_rate.audit.dormant import dormant_parts
from formula_rate.audit.filed.probes import close
from formula_rate.audit.helpers import faulty_helper
from formula_rate.audit.ledger import Change, Ledger
from formula_rate.audit.mending import in_filers_cells
from formula_rate.audit.rounding import inherited_slack, typed_slack
from formula_rate.audit.shared import Shared
from formula_rate.findings.finding import Severity
from formula_rate.model.expr import Expr, Num, Op, Ref, attempt, op, references, substitute, unrounded
from formula_rate.model.line import Alternative, Line
from formula_rate.model.units import AMOUNTS, listed, show, show_apart
from formula_rate.workbook.cells import CellError, CellRef

ARITHMETIC, BEHAVIOUR = "arithmetic", "formula probed"


def check_formulas(ledger: Ledger) -> Additions:
    run = Shared(ledger)
    for line in ledger.filing.lines("formula"):
        if ledger.filing.rule(line.address):
            _LineCheck(run, line).check()
    run.report_groups()
    return run.additions


class _LineCheck:
    def __init__(self, run: Shared, line: Line) -> None:
        assert line.formula
        self.run, self.ledger, self.filing, self.probes = run, run.ledger, run.filing, run.probes
        self.line, self.address, self.rule = line, line.address, line.formula
        self.ref = self.filing.cells[line.address]
        self.typed = not self.filing.book.formula(self.ref)
        self.value = self.filing.values.get(line.address, math.nan)
        self.expected = self._today(self.rule)
        self.written: Expr | None = Num(self.value) if self.typed else self.filing.formulas.get(line.address)

    def _today(self, formula: Expr) -> float:
        return attempt(formula, self.filing.values)

    def check(self) -> None:
        if self.line.memo:
            return
        if self.line.unverified or self.address in self.filing.blind:
            self.ledger.behaves_as(self.address, self.written or Num(self.value))
            return
        results = self.probes.run(unrounded(self.written)) if self.written else self.probes.by_engine.get(self.address)
        if not math.isnan(self.value - self.expected):
            self.ledger.passed(self.address, ARITHMETIC)
        if results and not self.typed:
            self.ledger.passed(self.address, BEHAVIOUR)
        if results and not (self.typed and self.line.operands) and self._follows_the_tariff(results):
            return
        if self._is_extended():
            return
        if math.isnan(self.value):
            self._without_a_value(results)
        elif math.isnan(self.expected):  # an error cell before it; that is reported where it starts
            self.ledger.behaves_as(self.address, self.written or Num(self.value))
        elif not self._is_right_today(results):
            self._report_error()

    # A formula that is the tariff's, or an accepted reading of it.

    def _follows_the_tariff(self, results: list[float]) -> bool:
        unit, written = self.line.unit, self.written
        rounds = written is None and any("ROUND" in name for name in self.filing.wiring.reading(self.ref).functions)
        slack = (0.5 if unit in AMOUNTS else 5e-5) if rounds else 0.0
        rounded = written is not None and written != unrounded(written)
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
        self.ledger.behaves_as(self.address, behaviour)
        if alternative:
            self._note(alternative)
        elif rounded or rounds:
            self.run.roundings.add(self.address, unrounded(behaviour))
        self._check_saved_value(behaviour, slack)
        for weakness in dormant_parts(self.probes, self.line, written) if written else ():
            self._add("warning", "latent", weakness, None, self.expected)
        return True

    def _note(self, alternative: Alternative) -> None:
        self.run.alternatives.setdefault(alternative.description, []).append(self.address)

    def _check_saved_value(self, behaviour: Expr, slack: float) -> None:
        filing, unit = self.filing, self.line.unit
        due = self._today(behaviour)
        if math.isnan(self.value - due) or close(self.value, due, unit, slack):
            return
        if self.written is None and self.ref in filing.recalculation.confirmed:
            return  # it takes an equivalent route past a line that is wrong
        if filing.book.precision_as_displayed and close(self.value, due, unit, typed_slack(self.value, unit, least=2)):
            self.run.roundings.add(self.address, unrounded(behaviour))
            return
        saved, fresh = self._shown(self.value, due)
        message = f"The formula is right, but its saved value is out of date: it shows {saved} and gives {fresh}."
        self._add("error", "stale", Diagnosis("stale value", message), Change({self.address: behaviour}), due)

    # Any other formula, or none.

    def _is_extended(self) -> bool:
        """Whether additions under a partial edition explain the whole difference."""
        if self.typed and not math.isnan(self.value - self.expected) and not self._matches(self.rule):
            self.written = implied_formula(self.filing, self.line) or self.written
        extended = self.written and self.filing.edition.partial and find_additions(self.probes, self.line, self.written)
        if not extended or not self.written:
            return False
        self.run.additions.found.append(extended)
        self.ledger.behaves_as(self.address, self.written)
        if extended.remainder is None:
            self._check_saved_value(self.written, len(self.line.operands) if self.typed else 0)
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
                self._warn_latent(self._diagnose(), self.expected, "Its value cannot be checked")
            return
        self.ledger.behaves_as(self.address, Num(math.nan))
        what = str(value) if isinstance(value, CellError) else "no number"
        text = f"The cell shows {what}, where the tariff gives {show(self.expected, self.line.unit)}."
        self._add(
            "error", "error-value", Diagnosis("error value", text), Change({self.address: self.rule}), self.expected
        )

    def _matches(self, formula: Expr) -> bool:
        unit, due = self.line.unit, self._today(formula)
        if close(self.value, due, unit):
            return True
        if not self.typed and self.written is not None and references(self.written):
            rounded = self.written != unrounded(self.written)
            return rounded and close(self._today(unrounded(self.written)), due, unit)
        slack = typed_slack(self.value, unit)
        return close(self.value, due, unit, slack + (inherited_slack(self.filing, formula) if self.typed else 0))

    def _is_right_today(self, results: list[float] | None) -> bool:
        """Right from its operands; or right in itself, where an operand is wrong or rounded."""
        exact = close(self.value, self.expected, self.line.unit)
        accepted = [
            a for a in self.line.alternatives if not exact and close(self.value, self._today(a.formula), self.line.unit)
        ]
        if accepted:
            self.ledger.behaves_as(self.address, accepted[0].formula)
            self._note(accepted[0])
            return True
        true = self.run.replica.get(self.address, math.nan)
        if self._matches(self.rule):
            if not exact:
                self.run.roundings.add(self.address, self.rule)
        elif close(self.value, true, self.line.unit, typed_slack(self.value, self.line.unit) * self.typed):
            self.ledger.behaves_as(self.address, self.written or Num(self.value))
        elif alternative := next((a for a in self.line.alternatives if self.typed and self._matches(a.formula)), None):
            self.ledger.behaves_as(self.address, alternative.formula)
            self._note(alternative)
        else:
            return False
        self._report_weakness(results)
        return True

    def _report_weakness(self, results: list[float] | None) -> None:
        reading = self.filing.wiring.reading(self.ref)
        if self.typed and (
            self.line.schedule in self.run.pasted_schedules or self.address in self.filing.typed_at_copy
        ):
            return
        if self._is_fairly_typed(results):
            self.run.fairly_typed.append(self.address)
        elif (
            self.typed and isinstance(self.rule, Ref) and self.filing.edition.lines[self.rule.address].kind == "stated"
        ):
            self.run.typed_factors.setdefault(self.rule.address, []).append(self.address)
        elif self.written and (helper := faulty_helper(self.probes, self.line, self.written)):
            self.run.helper_faults.add(helper, self.address, None)
        elif results:
            self._warn_latent(self._diagnose(), self.expected)
        elif not reading.links:  # a link has its own warning
            text = (
                "The figure is right, but its formula could not be evaluated here, "
                "so it is unconfirmed for other years."
            )
            self._add("warning", "unconfirmed", Diagnosis("formula not probed", text), None, self.expected)

    def _is_fairly_typed(self, results: list[float] | None) -> bool:
        """The form prints no formula for day counts, and takes line 1 of Schedule 4 from last year's filing."""
        filing, line = self.filing, self.line
        if self._is_constant or (line.unit == "days" and self.written is None and results):
            return line.unit == "days" or (line.name.startswith("prior_") and filing.types_last_year)
        # A facility may have an interest table of its own, with FERC's rates typed again.
        lines = filing.edition.lines
        multipliers = {a: Num(filing.values.get(a, math.nan)) for a in line.operands if lines[a].schedule == "S3"}
        is_facility = filing.edition.schedules[line.schedule].optional
        return bool(is_facility and multipliers and results) and self.probes.agree(
            results or [], substitute(self.rule, multipliers), line.unit
        )

    @property
    def _is_constant(self) -> bool:
        return self.written is not None and not references(self.written)

    def _warn_latent(self, diagnosis: Diagnosis, due: float, today: str = "") -> None:
        fresh = self.filing.recalculation.stale.get(self.ref)
        if not today and fresh is not None:
            today = f"The saved figure is right, but will become {show(fresh, self.line.unit)} on recalculation"
        text = f"{diagnosis.text} {today or 'The figure is right today, but need not be when the inputs change'}."
        self._add("warning", "latent", Diagnosis(diagnosis.cause, text, diagnosis.cells), None, due)

    def _diagnose(self) -> Diagnosis:
        written, book = self.written, self.filing.book
        if self.typed and self._is_constant and self.line.operands:
            if book.cell(self.ref) is None:
                return Diagnosis("formula deleted", "The cell is blank, and counts as zero.")
            if isinstance(text := book.value(self.ref), str) and not self.value:
                return Diagnosis("typed over", f"The cell holds {text[:40]!r}, which counts as zero.")
            if self.line.schedule not in self.run.pasted_schedules:
                return Diagnosis("typed over", "A typed number stands in place of the formula.")
            if close(-self.value, self.expected, self.line.unit):
                return Diagnosis("lost sign", "The figure has the wrong sign.")
            return Diagnosis("arithmetic", "The figure does not follow from the lines that it is calculated from.")
        if written is None:
            return Diagnosis("formula differs", "Tried on other figures, the formula departs from the tariff's.")
        return Diagnostician(self.probes, self.address, written, self.rule).diagnose()

    def _report_error(self) -> None:
        diagnosis = self._diagnose()
        written = self.written
        # A pasted figure says nothing of how the original moved, so it is priced as an amount on top of the rule.
        if written and not (self.typed and self.line.schedule in self.run.pasted_schedules):
            self.ledger.behaves_as(self.address, written)
        kept = written if isinstance(written, Op) and written.name == "round" else None
        correct = op("round", self.rule, kept.args[1]) if kept and self.line.name != "rate" else self.rule
        if written and not diagnosis.text_lines and (helper := faulty_helper(self.probes, self.line, written)):
            self.run.helper_faults.add(helper, self.address, correct)
        else:
            self._report(diagnosis, correct, self.expected)

    def _report(self, diagnosis: Diagnosis, correct: Expr, due: float) -> None:
        filing = self.filing
        filed, tariff = self._shown(self.value, due)
        if not diagnosis.text_lines:
            helpers = [str(ref) for ref in filing.behind(self.address) if ref in filing.helpers]
            unnamed = [cell for cell in helpers if cell not in diagnosis.text] if self.written else []
            through = f" It is worked out through {listed(unnamed, 3)}." if unnamed else ""
            text = f"{diagnosis.text}{through} The workbook shows {filed}; the tariff gives {tariff}."
            self._add(
                "error",
                "formula",
                Diagnosis(diagnosis.cause, text, diagnosis.cells),
                Change({self.address: correct}),
                due,
            )
            return
        # The difference starts at the text. Each such line is one finding, and restores its own term.
        self.ledger.behaves_as(self.address, correct)
        for address in diagnosis.text_lines:
            share = self._today(correct) - self._today(substitute(correct, {address: Num(0)}))
            origin = filing.typed_at(address)
            message = (
                f"{filing.book.value(origin)!r} is stored as text, so the total {self.address} "
                f"({self.ref}) leaves it out. That total shows {filed}; the tariff gives {tariff}."
            )
            self.ledger.explained |= {origin, filing.cells[address]}
            self.ledger.add(
                "error", "text", message, address, Change(deltas={self.address: share}), origin, cause=diagnosis.cause
            )

    def _shown(self, filed: float, due: float) -> tuple[str, str]:
        """Both in the filer's sign."""
        sign = math.copysign(1, self.filing.scale(self.address))
        return show_apart(filed * sign, due * sign, self.line.unit)

    def _add(self, severity: Severity, kind: str, diagnosis: Diagnosis, change: Change | None, due: float) -> None:
        cells: list[CellRef] = diagnosis.cells if severity == "error" else []
        self.ledger.explained |= set(cells)
        tariff_value = due * self.filing.scale(self.address)
        details = {"cause": diagnosis.cause, "tariff_value": tariff_value}
        # Under a partial edition the tariff's formula may lack what the filer has rightly added.
        extended = any(found.address == self.address for found in self.run.additions.found)
        if kind in ("formula", "latent") and not extended and self.line.schedule not in self.run.pasted_schedules:
            details["corrected_formula"] = in_filers_cells(self.filing, self.rule, self.address)
        self.ledger.add(severity, kind, diagnosis.text, self.address, change, None, **details)
