"""Ties every input that Form 1 speaks to. What it says of each is decided in `form1/`."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from formula_rate.checks.differing import differing
from formula_rate.checks.known import FORM_1, HeldLine, Known, Said
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Observation, Rule
from formula_rate.model.line import Line
from formula_rate.nmpc.catalogue import FORM1_IDENTIFIER
from formula_rate.tariff.in_words import line_in_words
from formula_rate.tariff.plausible import implausible

if TYPE_CHECKING:
    from formula_rate.form1.read import Form1
    from formula_rate.nmpc.form1.figure import SettledInput


RULE = Rule(
    "Form 1",
    finds="An input that differs from the Form 1 cell that the tariff cites for it, or from the rows that name it. "
    "One that exceeds the account it is part of, and Billing Units below the retail sales of page 401a.",
    why="The tariff takes these inputs from Form 1 as they stand there.",
    remedy="Ask NMPC to reconcile the two figures.",
)
_HAS = "The workbook has {filed}; Form 1 ({source}) gives {due}."
DIFFERS = RULE.message("error", "form1", "differs from Form 1", _HAS)
LOWER = RULE.message(
    "warning",
    "form1",
    DIFFERS.cause,
    _HAS + " The difference may be reliability payments to generators, which 14.1.9.1.41 excludes.",
    "Ask for the support.",
)
UNSURE = RULE.message(
    "warning", "form1", DIFFERS.cause, _HAS + " But {caution}.", "Ask which row or account the amount comes from."
)
LEFT_OUT = RULE.message(
    "note",
    "form1",
    "retirement costs left out",
    _HAS + " The difference is {what}, which 18 CFR 35.18 keeps out of rates unless FERC allows them.",
)
BY_ROWS = RULE.message(
    "warning",
    "form1",
    DIFFERS.cause,
    "The workbook has {filed}; Form 1 gives {due} ({basis}).",
    "The tariff does not name these rows, so check that they are the right ones.",
)
NO_ROWS = BY_ROWS._replace(
    says="The workbook has {filed}, which no choice among the rows of Form 1, {source} was found to give: {rows}. "
    "It is measured against {due}."
)
TOO_MUCH = RULE.message(
    "warning",
    "form1",
    "more than Form 1 has",
    "The workbook has {filed}, but Form 1 has {due} in all ({source}), and this is a part of that.",
    "Ask which account holds the rest.",
)
TOO_LITTLE_LOAD = RULE.message(
    "warning",
    "form1",
    "less than Form 1's sales",
    "The Billing Units are {filed} MWh, but Form 1 page 401a has {due} MWh of retail sales alone.",
    "Ask for the load summary, and for a reconciliation to that page.",
)
MATCHED = RULE.message("note", "form1", "tied to named rows", "These tie to {name} by the words of its rows. {rows}")
ANOTHER = RULE.message(
    "warning", "form1", "another year or respondent", "{name} {doubts}. No input was tied to it.", own_limit=True
)
USED_ANYWAY = ANOTHER._replace(says="{name} {doubts}. Most inputs tie to it all the same, so it was used.")
UNSETTLED = RULE.message(
    "note",
    "form1",
    "not tied to Form 1",
    "{name} cannot settle these cited cells. {reasons}",
    "Check them by hand. The command import-form1 lists any rows that may belong.",
    own_limit=True,
)
_COMPANY_WORDS = {"the", "and", "corporation", "corp", "company", "co", "inc", "llc", "power", "electric", "gas"}
# Billing Units run from December to November, and a month's sales differ from year to year.
_LEAST_OF_SALES = 0.97


class InUse(NamedTuple):
    """What a Form 1 says of each input. It has no figures if it is another filing's."""

    form1: Form1 | None = None
    figures: Mapping[str, SettledInput] = {}
    remarks: Sequence[Observation] = ()


def in_use(filing: Filing, form1: Form1 | None) -> InUse:
    """Whether this is the right Form 1, the rows that it ties by, and what it cannot settle."""
    if form1 is None:
        return InUse()
    from formula_rate.nmpc.form1.settled import figure_for

    lines, name = [line for line in filing.lines("input") if line.address in filing.values], form1.path.name
    # Within a sum, the workbook's own figure stands in for a cell that Form 1 lacks, such as Account 561 itself.
    own = {line.form1: filing.values[line.address] for line in lines if line.schedule == "S11"}
    figures = {line.address: figure for line in lines if (figure := figure_for(form1, line, own))}
    # A workbook in thousands may round each figure to the thousand.
    figures = {a: replace(figure, margin=figure.margin * max(filing.size(a), 1)) for a, figure in figures.items()}
    applies, doubts = _identity(filing, form1, figures)
    remarks = [(USED_ANYWAY if applies else ANOTHER).at(name=name, doubts=doubts)] if doubts else []
    return InUse(form1, figures, [*remarks, *_reach(filing, name, figures)]) if applies else InUse(remarks=remarks)


def _reach(filing: Filing, name: str, figures: Mapping[str, SettledInput]) -> Iterator[Observation]:
    matched: list[str] = []
    reasons: dict[str, list[str]] = {}
    for line, figure in ((filing.edition.lines[address], figure) for address, figure in figures.items()):
        parts = None if figure.cited else figure.giving(filing.values[line.address])
        if parts is not None:
            matched.append(f"{line_in_words(filing.edition, line.address)}: {figure.basis(parts)}.")
        elif figure.doubt and not figure.cited and "FF1" in line.source:
            reasons.setdefault(figure.doubt, []).append(
                f"{line.form1.lstrip('-') or line.source.split()[1]} ({line.label})"
            )
    if matched:
        yield MATCHED.at(name=name, rows=" ".join(matched))
    if reasons:
        yield UNSETTLED.at(name=name, reasons=" ".join(f"{'; '.join(cells)}: {why}." for why, cells in reasons.items()))


def check(known: Known, used: InUse, lines: Sequence[Line]) -> Iterator[Said]:
    filing, figures = known.filing, used.figures
    for line in (line for line in lines if line.address in figures):
        tie = _tie_to_cells if figures[line.address].cited else _tie_to_rows
        yield from tie(filing, line, known.corrected_input(line.address), figures[line.address])


def check_load(known: Known, used: InUse) -> Iterator[Observation]:
    filing = known.filing
    address = filing.edition.lines[filing.edition.named["bu"]].operands[0]
    if used.form1 and address in filing.shown:
        units, sales = known.corrected.get(address, math.nan), used.form1.amount("401.22b")
        if units < _LEAST_OF_SALES * sales:
            yield differing(TOO_LITTLE_LOAD, filing, address, units, sales)


def _due(line: Line, filed: float, figure: SettledInput) -> float:
    due = figure.nearest(filed)
    # Respondents differ in the sign that they report a deduction with.
    return (
        abs(due) * (-1 if line.sign == "negative" else 1)
        if line.deduction and abs(filed - due) > figure.margin
        else due
    )


def _identity(filing: Filing, form1: Form1, figures: Mapping[str, SettledInput]) -> tuple[bool, list[str]]:
    """Whether to use it, and any doubts. One of another year or company is one warning, not forty errors."""
    year, doubts = filing.update_year, []
    if form1.year and year and form1.year != year - 1:
        doubts.append(f"is for {form1.year}, but update year {year} uses the Form 1 for {year - 1}")
    if not _is_the_filer(form1, filing):
        doubts.append(f"was filed by {form1.respondent or form1.identifier}, which the workbook does not name")
    ties = [
        abs(filing.values[address] - _due(filing.edition.lines[address], filing.values[address], figure))
        <= figure.margin
        for address, figure in figures.items()
        if figure.cited and figure.value
    ]
    return not doubts or sum(ties) > 0.7 * len(ties), doubts


def _tie_to_cells(filing: Filing, line: Line, filed: float, figure: SettledInput) -> Iterator[Said]:
    yield HeldLine(line.address, FORM_1)
    due = _due(line, filing.values[line.address], figure)
    if abs(filed - due) > figure.margin:  # Form 1 may hold what the rows under the line take out
        filed -= filing.excluded_from(line.address)
    if abs(filed - due) <= figure.margin or math.isnan(filed):
        return
    if parts := figure.readings and figure.giving(filed):
        yield differing(LEFT_OUT, filing, line.address, filed, due, source=figure.place, what=parts[0].name)
        return
    cause = "lost sign" if abs(filed + due) <= figure.margin else ""
    if line.name == "transmission_expenses" and filed < due:
        message = LOWER
    elif figure.caution:
        message = UNSURE
    else:
        message = DIFFERS
        if not cause and sorted(f"{abs(filed):.0f}") == sorted(f"{abs(due):.0f}"):
            cause = "digits transposed"
    yield differing(message, filing, line.address, filed, due, cause=cause, source=figure.place, caution=figure.caution)


def _tie_to_rows(filing: Filing, line: Line, filed: float, figure: SettledInput) -> Iterator[Said]:
    """Never an error, since it rests on our reading of the filer's words."""
    address = line.address
    if figure.giving(filed) is not None:
        yield HeldLine(address, FORM_1)
    elif math.isnan(filed) or implausible(line, filed) or _starts_from(filing, address, figure):
        return  # the checks of signs and of workpapers have more to say
    elif figure.value is not None:
        yield HeldLine(address, FORM_1)
        yield differing(BY_ROWS, filing, address, filed, figure.value, basis=figure.basis())
    elif figure.parts and figure.candidates and "FF1" in line.source:
        facts = {"source": figure.place, "rows": figure.possible}
        yield differing(NO_ROWS, filing, address, filed, figure.nearest(filed), **facts)
    elif figure.ceiling and filed / figure.factor > max(figure.ceiling.amount, 0) + figure.margin:
        most = figure.ceiling.amount * figure.factor
        yield differing(TOO_MUCH, filing, address, filed, most, source=figure.ceiling.name)


def _starts_from(filing: Filing, address: str, figure: SettledInput) -> bool:
    """Whether a workpaper takes Form 1's figure, and then takes out of it what the tariff excludes."""
    if not figure.reducible or abs(filing.values[address]) > (whole := abs(figure.parts[0].amount)):
        return False
    values = map(filing.book.value, filing.feeds.behind(address))
    return any(
        isinstance(value, float) and abs(abs(value) * size - whole) <= size
        for value in values
        for size in {1.0, filing.size(address)}
    )


def _is_the_filer(form1: Form1, filing: Filing) -> bool:
    names = set(re.findall(r"[a-z]+", form1.respondent.lower())) - _COMPANY_WORDS
    if form1.identifier == FORM1_IDENTIFIER or names & {"niagara", "nmpc"} or not (names or form1.identifier):
        return True
    rows = (cells for sheet in filing.book.sheets.values() for cells in sheet.top(10))
    headings = " ".join(str(cell.value).lower() for cells in rows for cell in cells.values())
    return bool(names) and names <= set(re.findall(r"[a-z]+", headings))
