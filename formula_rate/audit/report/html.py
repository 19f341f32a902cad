"""The audit report: one printable HTML file that needs nothing else."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from formula_rate.audit import coverage
from formula_rate.audit.filed.probes import close
from formula_rate.audit.report import verdict
from formula_rate.audit.run import Outcome
from formula_rate.documents.templating import environment
from formula_rate.findings.finding import SEVERITIES, Finding
from formula_rate.model.units import show, show_change


@dataclass(frozen=True)
class ReportLine:
    address: str
    label: str
    cell: str
    filed: str
    tariff: str
    difference: str
    checked: str
    findings: list[tuple[int, Finding]]


def numbered(outcome: Outcome) -> list[tuple[int, Finding]]:
    return list(enumerate(outcome.findings, 1))


def findings_by_line(outcome: Outcome) -> dict[str | None, list[tuple[int, Finding]]]:
    by_line: dict[str | None, list[tuple[int, Finding]]] = {}
    for number, finding in numbered(outcome):
        by_line.setdefault(finding.line, []).append((number, finding))
    return by_line


def schedule_lines(outcome: Outcome, addresses: Sequence[str] = ()) -> dict[str, list[ReportLine]]:
    """By schedule. Figures are in the filer's own signs, so that they can be read beside the workbook."""
    filing, edition = outcome.filing, outcome.filing.edition
    by_line = findings_by_line(outcome)
    schedules: dict[str, list[ReportLine]] = {}
    for address in addresses or coverage.reported_lines(filing):
        line, sign = edition.lines[address], -1 if filing.scale(address) < 0 else 1
        filed = filing.values[address] * sign if address in filing.shown else None
        tariff = outcome.corrected[address] * sign if address in outcome.corrected else None
        difference = (
            ""
            if filed is None or tariff is None or close(filed, tariff, line.unit)
            else show_change(filed - tariff, line.unit)
        )
        schedules.setdefault(line.schedule, []).append(
            ReportLine(
                address,
                edition.caption(address),
                str(filing.cells.get(address, "")),
                show(filed, line.unit),
                show(tariff, line.unit),
                difference,
                coverage.status(outcome.ledger, address),
                by_line.get(address, []),
            )
        )
    return schedules


def render_report(outcome: Outcome, files: Sequence[Mapping[str, str]]) -> str:
    edition = outcome.filing.edition
    return (
        environment()
        .get_template("audit.html")
        .render(
            outcome=outcome,
            name=outcome.filing.book.path.name,
            edition=edition,
            headline=verdict.headline(outcome),
            tally=verdict.tally(outcome.findings),
            comparison=verdict.comparison(outcome),
            caveats=verdict.caveats(outcome),
            groups={
                severity: [pair for pair in numbered(outcome) if pair[1].severity == severity]
                for severity in SEVERITIES
            },
            price=verdict.price,
            schedules=schedule_lines(outcome),
            files=files,
        )
    )
