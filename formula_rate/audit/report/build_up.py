"""How the filed result is built up, and in which of its parts the errors and warnings lie."""

from collections.abc import Sequence

from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report.subjects import subject
from formula_rate.documents.bars import ERROR, WARNING, Step, Waterfall, waterfall
from formula_rate.filing.filing import Filing
from formula_rate.findings.entry import Entry
from formula_rate.model.expr import plain_slopes
from formula_rate.model.units import listed, show

_MOST_PARTS = 16
_DOMINANT = 0.5  # a part that is more than this of them all is split, if it is a sum


def build_up(outcome: Outcome, entries: Sequence[Entry]) -> Waterfall | None:
    """None if the workbook shows no result, or no sum behind it."""
    filing, edition = outcome.filing, outcome.filing.edition
    parts = _parts(filing) if edition.result in filing.shown else {}
    if len(parts) < 2:
        return None
    homes = [(each, _homes(filing, each, parts)) for each in entries if each.finding.line in edition.reaching]
    steps = []
    for address in filter(parts.__contains__, edition.lines):
        amount, found = parts[address] * filing.values[address], [each for each, where in homes if address in where]
        if round(amount) or found:
            steps.append(
                Step([subject(edition, address), show(amount, edition.unit), _named(found)], amount, _colour(found))
            )
    total = filing.values[edition.result]
    # What lies in a total, or only in the rate, is in none of the parts.
    elsewhere = [each for each, where in homes if not where]
    if abs(rest := total - sum(step.amount for step in steps)) >= 0.5:
        steps.append(
            Step(["In a total, but in none of its parts", show(rest, edition.unit), ""], rest, _colour(elsewhere))
        )
    cells = [edition.headlines[edition.result], show(total, edition.unit), _named(elsewhere)]
    return waterfall(["Part", "Filed", "Findings"], steps, cells)


def _parts(filing: Filing) -> dict[str, float]:
    """Each line with its sign. The largest is split again and again, until none stands out."""
    parts = {filing.edition.result: 1.0}
    while True:
        sizes = {address: abs(filing.values[address]) for address in parts}
        largest = max(sizes, key=sizes.__getitem__)
        terms = _terms(filing, largest) if sizes[largest] > _DOMINANT * sum(sizes.values()) else {}
        if not terms or len(parts) + len(terms) > _MOST_PARTS + 1 or not parts.keys().isdisjoint(terms):
            return parts
        parts = {
            line: sign * weight
            for address, sign in parts.items()
            for line, weight in (terms if address == largest else {address: 1.0}).items()
        }


def _terms(filing: Filing, address: str) -> dict[str, float]:
    """Of the sum that a line is, or repeats. None if the workbook lacks one, or the profile groups by the line."""
    lines, rule = filing.edition.lines, filing.rule(address)
    if rule is None or lines[address].name in filing.edition.profile.groups:
        return {}
    terms = {line: sign for line, sign in plain_slopes(rule).items() if sign and filing.values.get(line) != 0}
    if not all(line in filing.shown for line in terms):
        return {}
    if len(terms) == 1:
        [(line, sign)] = terms.items()
        return {further: sign * weight for further, weight in _terms(filing, line).items()}
    return terms


def _homes(filing: Filing, entry: Entry, parts: dict[str, float]) -> set[str]:
    """The parts that a finding reaches first. Those that take it from one of them only inherit it."""
    graph, lines = filing.edition.graph, entry.seen.lines
    if any(_is_between(filing, line, parts) for line in lines):
        return set()
    reached = parts.keys() & graph.downstream(*lines)
    return {part for part in reached if (reached - {part}).isdisjoint(graph.upstream(part))}


def _is_between(filing: Filing, address: str, parts: dict[str, float]) -> bool:
    """Whether a line is one of the totals through which the parts reach the result."""
    totals = [filing.edition.result]
    for total in totals:
        if total not in parts and (rule := filing.rule(total)):
            totals += plain_slopes(rule)
    return address in totals and address not in parts


def _named(entries: Sequence[Entry]) -> str:
    said = []
    for severity in ("error", "warning"):
        if numbers := [each.number for each in entries if each.finding.severity == severity]:
            said.append(f"{severity.capitalize()}{'s' if numbers[1:] else ''} {listed(numbers, 3)}")
    return "; ".join(said)


def _colour(entries: Sequence[Entry]) -> str:
    if any(each.finding.severity == "error" for each in entries):
        return ERROR
    return WARNING if entries else ""
