"""A finding as people read it. The terminal, the report, the page and the letters all show these."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from formula_rate.findings.finding import Finding
from formula_rate.findings.price import Price
from formula_rate.findings.rule import SEVERITIES, Observation, Rule
from formula_rate.findings.wording import Wording
from formula_rate.model.render import as_text
from formula_rate.model.units import counted, listed
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.in_words import citation_in_words, formula_in_words, title_in_words
from formula_rate.workbook.cells import Book

MOVEMENT = "change"  # a kind


@dataclass(frozen=True)
class Entry:
    number: int
    finding: Finding
    seen: Observation
    statement: str  # what was found
    advice: str  # what the reviewer might do next
    place: str  # the line and its label; for a cell that is no line, the words beside it
    formula: str  # the tariff's, in words
    citation: str
    edition: Edition
    price: Price

    @property
    def rule(self) -> Rule:
        return self.seen.message.rule

    @property
    def is_movement(self) -> bool:
        """It only notes that an input moved. Those are shown as one table, and are not counted as findings."""
        return self.finding.kind == MOVEMENT

    @property
    def title(self) -> str:
        return f"{self.finding.severity.capitalize()} {self.number}: {self.finding.cause}"

    @property
    def prices(self) -> list[str]:
        """Its effect on the result, the rate and the charges, or nothing if it has none to state."""
        return self.price.in_words(self.edition) if self.seen.line or not self.edition.name else []

    @property
    def priced(self) -> str:
        is_error = self.finding.severity == "error"
        if not self.prices:
            return "Effect: could not be worked out" * (
                is_error and self.price.rr is None and bool(self.edition.result)
            )
        return f"{'Effect' if is_error else 'Amount in question'}: {', '.join(self.prices)}"


def entry(number: int, seen: Observation, book: Book, edition: Edition, price: Price, filed: float | None) -> Entry:
    """`filed` is the figure of a line that is split over rows, or is typed as text."""
    words, cell, due = Wording(edition), seen.cell, seen.tariff_value
    statement, advice = words(*seen.statement), words(seen.message.advice, seen.facts)
    page = book.page(cell) if cell and cell.sheet in book.sheets else None
    if page and " of the PDF." not in statement:  # one that quotes an earlier year's finding has that one's page
        statement += f" It is on page {page} of the PDF."
    place = label = book.label(cell, 100) if cell and not edition.name else ""
    formula, in_words, citation, cited = seen.tariff_formula, "", "", ""
    if seen.line:
        place, label = title_in_words(edition, seen.line), edition.caption(seen.line)
    if seen.line and edition.name:
        line = edition.lines[seen.line]
        citation, cited = citation_in_words(edition, seen.line), edition.citation(seen.line)
        formula = formula or line.formula
        in_words = formula_in_words(edition, formula, line.schedule) if formula else ""
    value = filed if filed is not None else book.value(cell) if cell else None
    finding = Finding(
        severity=seen.severity,
        kind=seen.kind,
        cause=seen.cause,
        line=seen.line,
        cell=cell and str(cell),
        message=f"{statement} {advice}".strip(),
        label=label,
        citation=seen.citation or cited,
        filed_value=value if isinstance(value, float) else None,
        filed_formula=book.formula(cell) if cell else None,
        tariff_value=due if due is not None and math.isfinite(due) else None,
        tariff_formula=as_text(formula) if formula else None,
        corrected_formula=seen.corrected_formula,
        page=page,
        rr_within=price.within,
        **_price_fields(price, seen.severity == "error", bool(edition.rate)),
    )
    return Entry(number, finding, seen, statement, advice, place, in_words, seen.citation or citation, edition, price)


def _price_fields(price: Price, is_error: bool, has_rate: bool) -> dict[str, Any]:
    if not is_error:
        return {"amount_rr": price.rr, "amount_rate": price.rate, "impact_rate": 0.0 if has_rate else None}
    charges = {f"impact_{name}": amount for name, amount in price.charges.items()}
    return {"impact_rr": price.rr, "impact_rate": price.rate, **charges}


def by_severity(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    groups: dict[str, list[Entry]] = {}
    for each in entries:
        groups.setdefault(each.finding.severity, []).append(each)
    return groups


def tally(findings: Iterable[Finding]) -> str:
    counts = Counter(finding.severity for finding in findings if finding.kind != MOVEMENT)
    return listed([counted(counts[severity], severity) for severity in SEVERITIES if counts[severity]]) or "no findings"
