"""What the client should do next, and by when."""

import datetime
from typing import NamedTuple

from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report.cover import Cover
from formula_rate.deadlines.dates import Deadline, deadlines, filing_deadline
from formula_rate.model.units import listed


class NextStep(NamedTuple):
    what: str
    due: Deadline | None
    has_passed: bool


def assumed_publication(outcome: Outcome, cover: Cover) -> datetime.date | None:
    """The day on which the filing was due, where the day on which it came is not known."""
    year = outcome.filing.update_year if outcome.filing.edition.name else None
    due = filing_deadline(outcome.opened.utility, year) if year and not cover.deadlines else None
    return due.day if due else None


def next_steps(outcome: Outcome, cover: Cover, has_errors: bool, has_doubts: bool, has_gaps: bool) -> list[NextStep]:
    """`has_doubts` is for warnings and questions, and `has_gaps` for what could not be checked."""
    utility, published = outcome.opened.utility, assumed_publication(outcome, cover)
    calendar = {due.key: due for due in (deadlines(utility, published, {}) if published else cover.deadlines)}
    filer, asks, steps = utility.called, [], {}
    if has_errors:
        asks.append("to correct each error")
    if has_doubts:
        asks.append("to answer what is in question")
    if has_gaps:
        asks.append("for the support behind what is unproved")
    if (has_errors or has_doubts) and "list" in utility.deadlines:
        steps["list"] = f"Send {filer} a list of the points that you may challenge."
    if asks:
        steps["requests"] = f"Serve information requests, which ask {filer} {listed(asks)}."
    if has_errors:
        steps["review"] = f"Serve a Preliminary Challenge on each error that {filer} has not put right."
    elif asks:
        steps["review"] = "Serve a Preliminary Challenge on anything that the answers do not settle."
    if has_errors or has_doubts:
        steps["formal"] = "File a Formal Challenge with FERC on whatever is still unresolved."
    return [
        NextStep(what, due, bool(due and due.day < cover.day))
        for key, what in steps.items()
        if key not in cover.met
        for due in [calendar.get(key)]
    ]
