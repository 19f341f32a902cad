"""The audit report: one printable HTML file that needs nothing else."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report import inputs, verdict
from formula_rate.audit.report.memo import Memo
from formula_rate.audit.report.questions import asked, listed_findings
from formula_rate.audit.report.relations import relations
from formula_rate.documents.templating import environment
from formula_rate.filing.expected import reported_lines
from formula_rate.findings.entry import Entry, tally
from formula_rate.model.probes import close
from formula_rate.model.units import show, show_change
from formula_rate.tariff.in_words import short_place


@dataclass(frozen=True)
class ReportLine:
    address: str
    place: str
    label: str
    cell: str
    filed: str
    tariff: str
    difference: str
    checked: str
    entries: list[Entry]


def schedule_lines(outcome: Outcome, addresses: Sequence[str] = ()) -> dict[str, list[ReportLine]]:
    """By schedule. Figures are in the filer's own signs, so that they can be read beside the workbook."""
    filing, edition = outcome.filing, outcome.filing.edition
    schedules: dict[str, list[ReportLine]] = {}
    for address in addresses or reported_lines(filing):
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
                short_place(edition, address),
                edition.caption(address),
                str(filing.cells.get(address, "")),
                show(filed, line.unit),
                show(tariff, line.unit),
                difference,
                outcome.status(address),
                outcome.entries_at(address),
            )
        )
    return schedules


def render_report(memo: Memo, files: Sequence[Mapping[str, str]]) -> str:
    """The memo, and then the appendix."""
    outcome, edition = memo.outcome, memo.edition
    return (
        environment()
        .get_template("audit.html")
        .render(
            outcome=outcome,
            memo=memo,
            edition=edition,
            headline=verdict.headline(outcome),
            inputs=inputs,
            tally=tally(outcome.findings),
            comparison=verdict.comparison(outcome),
            headings=verdict.headings(edition),
            caveats=verdict.caveats(outcome),
            groups=listed_findings(outcome),
            asked=asked(outcome),
            schedules=schedule_lines(outcome),
            files=files,
            taken_for=verdict.taken_for(outcome),
            back=memo.back,
            relations=relations,
            about_edition=verdict.edition_in_words(outcome),
        )
    )
