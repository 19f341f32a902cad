"""A finding as people read it. The terminal, the report, the page and the letters all show these."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

from formula_rate._lazy import record
from formula_rate.findings.finding import Finding
from formula_rate.findings.rule import SEVERITIES, Observation, Rule
from formula_rate.findings.wording import Wording
from formula_rate.model.render import as_text
from formula_rate.model.units import counted, listed, show_change
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.in_words import citation_in_words, formula_in_words, title_in_words
from formula_rate.workbook.cells import Book


@record
class Entry:
    number: int
    finding: Finding
    seen: Observation
    statement: str  # what was found
    advice: str  # what the reviewer might do next
    place: str  # the line and its label; for a cell that is no line, the words beside it
    formula: str  # the tariff's, in words
    citation: str
    on_result: str = ""  # its price where there is no tariff, and so no RR

    @property
    def rule(self) -> Rule:
        return self.seen.message.rule

    @property
    def title(self) -> str:
        return f"{self.finding.severity.capitalize()} {self.number}: {self.finding.cause}"

    @property
    def prices(self) -> list[str]:
        """Its effect on the RR, the rate and the facility charges, or nothing if it has none to state."""
        f = self.finding
        if self.on_result:
            return [self.on_result]
        rr, rate = (f.impact_rr, f.impact_rate) if f.severity == "error" else (f.amount_rr, f.amount_rate)
        if rr is None or rate is None or (f.kind == "error-value" and not rr) or f.line is None:
            return []
        charges = {"WNY-FC": f.impact_wny_fc, "NMSA-FC": f.impact_nmsa_fc}
        others = (f"{name} {show_change(value)}" for name, value in charges.items() if value is not None)
        return [f"RR {show_change(rr)}", f"rate {show_change(rate, 'rate')}/MWh", *others]

    @property
    def price(self) -> str:
        label = "Effect" if self.finding.severity == "error" else "Amount"
        return f"{label}: {', '.join(self.prices)}" if self.prices else ""


def entry(number: int, seen: Observation, book: Book, edition: Edition | None = None, **fields: Any) -> Entry:
    """`fields` are the finding's prices, and whatever else the caller knows better than the cell does."""
    words, cell, due = Wording(edition), seen.cell, seen.tariff_value
    statement, advice = words(*seen.statement), words(seen.message.advice, seen.facts)
    place = label = book.label(cell, 100) if cell and not edition else ""
    formula, in_words, citation, cited = seen.tariff_formula, "", "", ""
    if edition and seen.line:
        line = edition.lines[seen.line]
        place, label = title_in_words(edition, seen.line), edition.caption(seen.line)
        citation, cited = citation_in_words(edition, seen.line), edition.citation(seen.line)
        formula = formula or line.formula
        in_words = formula_in_words(edition, formula, line.schedule) if formula else ""
    if seen.section:
        citation = cited = f"OATT {seen.section}"
    value = book.value(cell) if cell else None
    finding = Finding(
        severity=seen.severity,
        kind=seen.kind,
        cause=seen.cause,
        line=seen.line,
        cell=cell and str(cell),
        message=f"{statement} {advice}".strip(),
        label=label,
        citation=cited,
        filed_formula=book.formula(cell) if cell else None,
        tariff_value=due if due is not None and math.isfinite(due) else None,
        tariff_formula=as_text(formula) if formula else None,
        corrected_formula=seen.corrected_formula,
        **{"filed_value": value if isinstance(value, float) else None, **fields},
    )
    return Entry(number, finding, seen, statement, advice, place, in_words, citation)


def by_severity(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    groups: dict[str, list[Entry]] = {}
    for each in entries:
        groups.setdefault(each.finding.severity, []).append(each)
    return groups


def tally(findings: Iterable[Finding]) -> str:
    counts = Counter(finding.severity for finding in findings)
    return listed([counted(counts[severity], severity) for severity in SEVERITIES if counts[severity]]) or "no findings"
