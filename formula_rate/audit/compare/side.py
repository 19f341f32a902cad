"""One of the two years in a comparison: an audited workbook, or a calculated input table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from formula_rate.audit.outcome import Outcome
from formula_rate.findings.finding import Finding
from formula_rate.model.expr import Expr, Op, Ref, references, substitute, unrounded
from formula_rate.model.line import RATE, RESULT
from formula_rate.model.units import listed
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.replica import Replica


@dataclass(frozen=True)
class Side:
    name: str
    edition: Edition
    update_year: int | None
    filed: Mapping[str, float]
    corrected: Mapping[str, float]
    outcome: Outcome | None = None
    notices: tuple[str, ...] = ()
    beside: Mapping[str, float] = field(default_factory=dict)  # by name: figures that only the other year makes lines
    agreed: Mapping[str, Expr] | None = None  # rules that stand in place of the edition's

    @classmethod
    def audited(cls, outcome: Outcome) -> Side:
        filing = outcome.filing
        name, edition = filing.book.path.name, filing.edition
        notices = [f"Edition {edition.name} is partial. {edition.description}"] if edition.partial else []
        if edition.name and not outcome.complete:
            notices.append("Some lines behind the rate could not be checked, so totals stand in for their inputs.")
        if filing.pasted:
            notices.append("It holds values in place of formulas, so its formulas could not be compared.")
        return cls(
            name,
            edition,
            filing.update_year,
            filing.values,
            outcome.corrected,
            outcome,
            (*notices, *edition.notices_in_words, *outcome.opened.notices),
        )

    @classmethod
    def calculated(cls, name: str, replica: Replica) -> Side:
        edition = replica.edition.without_workpapers()  # a driver is a schedule's input, however it was arrived at
        values = {address: value for address, value in replica.values.items() if address in edition.lines}
        return cls(name, edition, replica.update_year, values, values, None, replica.notices)

    @property
    def findings(self) -> list[Finding]:
        return self.outcome.findings if self.outcome else []

    @property
    def results(self) -> tuple[str, ...]:
        """The names of the lines whose change is split."""
        return (RESULT, RATE) if self.edition.rate else (RESULT,)

    def value(self, name: str) -> float | None:
        """A line as filed, by its name."""
        return self.filed.get(self.edition.named.get(name, ""), self.beside.get(name))

    def written(self, name: str) -> Expr | None:
        """The filer's formula for a line, over the lines' names."""
        formula = self.outcome.filing.formulas.get(self.edition.named.get(name, "")) if self.outcome else None
        return formula and self.by_name(formula)

    def rounds(self, name: str) -> bool:
        written = self.written(name)
        return written is not None and unrounded(written) != written

    @cached_property
    def additions(self) -> dict[str, str]:
        """By the name of each line that the filer added to: the filer's words for what was added."""
        if not self.outcome:
            return {}
        book, lines = self.outcome.filing.book, self.edition.lines
        return {
            lines[found.address].name: listed([book.label(ref, 80) or str(ref) for ref in found.neutral], 2)
            for found in self.outcome.additions
        }

    def by_name(self, formula: Expr) -> Expr:
        """A formula over the lines' names, which outlast renumbering."""
        return substitute(formula, {address: Ref(self.edition.lines[address].name) for address in references(formula)})

    @cached_property
    def rules(self) -> dict[str, Expr]:
        """The edition's formulas, by name and over names."""
        if self.agreed is not None:
            return dict(self.agreed)
        lines = self.edition.lines.values()
        return {
            line.name: self.by_name(line.formula)
            for line in lines
            if line.formula not in (None, Op("sum", ())) and line.formula
        }
