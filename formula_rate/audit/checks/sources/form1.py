"""Ties every input that cites Form 1 to the filing."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence

from formula_rate.audit.checks.differing import differing
from formula_rate.audit.checks.results import Passed, Results
from formula_rate.audit.filed.filing import Filing
from formula_rate.findings.rule import Observation, Rule
from formula_rate.form1.read import FILER_NAMED_PAGES, NMPC_IDENTIFIER, Form1, terms, why_unsettled
from formula_rate.model.line import Line

FORM_1 = "Form 1"
RULE = Rule(
    "Form 1",
    finds="An input that differs from the Form 1 cell that the tariff cites for it.",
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
NAMED_ROW = RULE.message(
    "warning",
    "form1",
    DIFFERS.cause,
    _HAS + " The filer names this page's rows, so the cited line may have moved.",
    "Check the row's name.",
)
EMPTY = RULE.message(
    "warning",
    "form1",
    DIFFERS.cause,
    _HAS + " The filing has no figure in that cell.",
    "Ask where the amount comes from.",
)
ANOTHER = RULE.message(
    "warning", "form1", "another year or respondent", "{name} {doubts}. No input was tied to it.", own_limit=True
)
USED_ANYWAY = ANOTHER._replace(says="{name} {doubts}. Most inputs tie to it all the same, so it was used.")
UNSETTLED = RULE.message(
    "note",
    "form1",
    "not tied to Form 1",
    "{name} cannot settle these cited cells. {reasons}",
    "Check them by hand.",
    own_limit=True,
)
_COMPANY_WORDS = {"the", "and", "corporation", "corp", "company", "co", "inc", "llc", "power", "electric", "gas"}


def check(filing: Filing, form1: Form1 | None, found: Results, lines: Sequence[Line]) -> Iterator[object]:
    due = _cited(filing, form1) if form1 else {}
    for line in lines if form1 and _identity(filing, form1, due)[0] else ():
        if form1 and line.address in due:
            yield Passed(line.address, FORM_1)
            yield from _tie(filing, form1, line, found.corrected_input(line.address), due[line.address])


def check_reach(filing: Filing, form1: Form1 | None) -> Iterator[Observation]:
    """Whether this is the right Form 1, and what it cannot settle."""
    if form1 is None:
        return
    applies, doubts = _identity(filing, form1, due := _cited(filing, form1))
    if doubts:
        yield (USED_ANYWAY if applies else ANOTHER).at(name=form1.path.name, doubts=doubts)
    reasons: dict[str, list[str]] = {}
    for line in _inputs(filing) if applies else ():
        if line.address not in due and "FF1" in line.source:
            absent = [cell for _, cell in terms(line.form1) if cell not in form1.cells]
            if not absent:
                reason = "the page is one block of text"
            else:
                reason = why_unsettled(absent[0]) if form1.identifier else "the table does not give it"
            reasons.setdefault(reason, []).append(f"{', '.join(absent) or line.source.split()[1]} ({line.label})")
    if reasons:
        yield UNSETTLED.at(
            name=form1.path.name,
            reasons=" ".join(f"{'; '.join(cells)}: {reason}." for reason, cells in reasons.items()),
        )


def _inputs(filing: Filing) -> list[Line]:
    return [line for line in filing.lines("input") if line.address in filing.values]


def _cited(filing: Filing, form1: Form1) -> dict[str, float]:
    """What Form 1 gives for each line, in the tariff's sign."""
    found, lines = {}, _inputs(filing)
    for line in lines:
        cited, cells = terms(line.form1), dict(form1.cells)
        # Account 561 itself has no XBRL concept; the workbook's own figure for it stands in within a sum.
        for other in lines if len(cited) > 4 else ():
            cells.setdefault(other.form1, filing.values[other.address])
        if not cited or any(cell not in cells for _, cell in cited) or not any(c in form1.cells for _, c in cited):
            continue
        due = sum(sign * (cells[cell] or 0.0) for sign, cell in cited)
        # Respondents differ in the sign that they report a deduction with.
        if line.deduction and abs(filing.values[line.address] - due) > 1:
            due = abs(due) * (-1 if line.sign == "negative" else 1)
        found[line.address] = due
    return found


def _identity(filing: Filing, form1: Form1, due: Mapping[str, float]) -> tuple[bool, list[str]]:
    """Whether to use it, and any doubts. One of another year or company is one warning, not forty errors."""
    year, doubts = filing.update_year, []
    if form1.year and year and form1.year != year - 1:
        doubts.append(f"is for {form1.year}, but update year {year} uses the Form 1 for {year - 1}")
    if not _is_the_filer(form1, filing):
        doubts.append(f"was filed by {form1.respondent or form1.identifier}, which the workbook does not name")
    ties = [abs(filing.values[address] - amount) <= 1 for address, amount in due.items() if amount]
    return not doubts or sum(ties) > 0.7 * len(ties), doubts


def _tie(filing: Filing, form1: Form1, line: Line, filed: float, due: float) -> Iterator[Observation]:
    cells = [cell for _, cell in terms(line.form1)]
    if abs(filed - due) <= max(1, len(cells) / 2) or math.isnan(filed):
        return
    cause = "lost sign" if abs(filed + due) <= 1 else ""
    if line.name == "transmission_expenses" and filed < due:
        message = LOWER
    elif cells[0].startswith(FILER_NAMED_PAGES):
        message = NAMED_ROW
    elif all(form1.cells.get(cell) is None for cell in cells):
        message = EMPTY
    else:
        message = DIFFERS
        if not cause and sorted(f"{abs(filed):.0f}") == sorted(f"{abs(due):.0f}"):
            cause = "digits transposed"
    yield differing(message, filing, line.address, filed, due, cause=cause, source=line.source.removeprefix("FF1 "))


def _is_the_filer(form1: Form1, filing: Filing) -> bool:
    names = set(re.findall(r"[a-z]+", form1.respondent.lower())) - _COMPANY_WORDS
    if form1.identifier == NMPC_IDENTIFIER or names & {"niagara", "nmpc"} or not (names or form1.identifier):
        return True
    rows = (cells for sheet in filing.book.sheets.values() for cells in list(sheet.rows.values())[:10])
    headings = " ".join(str(cell.value).lower() for cells in rows for cell in cells.values())
    return bool(names) and names <= set(re.findall(r"[a-z]+", headings))
