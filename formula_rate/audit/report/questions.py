"""What templates/questions.html shows: the questions, new and dropped rows, and the inputs over the years."""

from collections.abc import Sequence
from dataclasses import dataclass

from formula_rate.audit.asking import list_rows
from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report.verdict import unscreened
from formula_rate.checks.known import ListRow
from formula_rate.filing.filing import Filing
from formula_rate.findings.entry import Entry, by_severity
from formula_rate.findings.question import FIRST, Inquiry, Question, Series, year_in_words
from formula_rate.model.units import show, show_change
from formula_rate.tariff.in_words import title_in_words

WIDTH, HEIGHT, _MARGIN = 120, 30, 4
_FEWEST_DRAWN = 3
_LEAST_SPAN = 0.4  # of the largest figure, so that a small wobble is drawn small


@dataclass(frozen=True)
class Years:
    """One input over the years."""

    address: str
    place: str
    figures: dict[str, str]  # by the year's name
    change: str
    points: list[tuple[float, float]]  # none, with too few years to draw
    note: Entry | None  # that it moved past the threshold


@dataclass(frozen=True)
class Section:
    first: Sequence[Question]
    rest: Sequence[Question]
    years: list[str]
    inputs: dict[str, Years]  # those that moved come first
    rows: list[list[str]]  # that only this year's lists have, or only last year's
    inquiry: Inquiry
    unscreened: str
    size: tuple[int, int] = (WIDTH, HEIGHT)


def listed_findings(outcome: Outcome) -> dict[str, list[Entry]]:
    """By severity, without the notes on inputs that moved, which are a table."""
    return by_severity(each for each in outcome.entries if not each.is_movement)


def asked(outcome: Outcome) -> Section:
    inquiry, filing = outcome.inquiry, outcome.filing
    notes = {each.finding.line or "": each for each in outcome.entries if each.is_movement}
    # The table shows what was filed, as the notes do.
    history = {address: series | {0: filing.values[address]} for address, series in inquiry.history.items()}
    drawn = [
        line.address
        for line in filing.lines("input")
        if len(series := history.get(line.address, {})) >= _FEWEST_DRAWN and any(series.values())
    ]
    shown = {address: history[address] for address in (*notes, *drawn) if address in history}
    inputs = {
        address: Years(
            address,
            title_in_words(filing.edition, address),
            {year_in_words(filing.update_year, ago): _shown(filing, address, value) for ago, value in series.items()},
            _change(series),
            _points(series) if len(series) >= _FEWEST_DRAWN else [],
            notes.get(address),
        )
        for address, series in shown.items()
    }
    years = [
        year_in_words(filing.update_year, ago) for ago in sorted({ago for series in shown.values() for ago in series})
    ]
    rows = [_row(filing, row) for row in list_rows(outcome.examined.known)]
    return Section(
        outcome.questions[:FIRST], outcome.questions[FIRST:], years, inputs, rows, inquiry, unscreened(outcome)
    )


def _row(filing: Filing, row: ListRow) -> list[str]:
    cell = f"{row.cell or ''}" + " last year" * bool(row.cell and not row.is_new)
    line = title_in_words(filing.edition, row.line) if row.line else ""
    effect = "" if row.amount_rr is None else show_change(row.amount_rr, filing.edition.unit)
    return ["New" if row.is_new else "Dropped", row.label, cell, line, f"{row.amount:,.0f}", effect]


def _shown(filing: Filing, address: str, value: float) -> str:
    return show(-value if filing.scale(address) < 0 else value, filing.edition.lines[address].unit)


def _change(series: Series) -> str:
    old, new = series.get(-1), series[0]
    if old is None or old == new:
        return ""
    return f"{new / old - 1:+.1%}" if old and new / old >= 0 else show_change(new - old, "count")


def _points(series: Series) -> list[tuple[float, float]]:
    sign = -1 if max(series.values()) <= 0 else 1  # a growing reserve rises
    values = {ago: sign * value for ago, value in series.items()}
    low, high = min(values.values()), max(values.values())
    span = max(high - low, _LEAST_SPAN * high) or 1
    return [
        (
            round(_MARGIN + (1 - ago / min(values)) * (WIDTH - 2 * _MARGIN), 1),
            round(HEIGHT / 2 - (value - (low + high) / 2) / span * (HEIGHT - 2 * _MARGIN), 1),
        )
        for ago, value in values.items()
    ]
