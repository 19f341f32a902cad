"""Ties Schedule 4, line 1 to last year's filing, and lists the inputs that moved most."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from formula_rate.audit.checks.differing import differing
from formula_rate.audit.checks.results import Passed, Results
from formula_rate.audit.filed.filing import Filing
from formula_rate.findings.rule import Change, Figure, Observation, Rule
from formula_rate.model.expr import Ref

LAST_YEAR = "last year's filing"
MATERIAL_CHANGE = 1_000_000  # 14.1.9.1.61
RULE = Rule(
    "Last year's filing",
    finds="A figure carried in from last year that is not what last year's filing shows.",
    why="The Annual True-Up is measured against those figures, so a slip passes straight into the rate.",
    remedy="Ask NMPC to reconcile the two filings.",
)
MISCARRIED = RULE.message(
    "error",
    "prior",
    "miscarried from last year",
    "The workbook carries in {filed}; last year's filing ({name}, {source}) shows {due}.",
    "If that filing was supplemented (14.1.9.4.3.2), give the supplement as last year's filing.",
    "prior",
)
# Only a warning: the rate schedules do not say whether last year's figure includes last year's true-up.
FACILITY = RULE.message("warning", "prior", MISCARRIED.cause, "The workbook carries in {filed}; {name} shows {due}.")
SAME_FILE = RULE.message(
    "warning", "prior", "not last year's", "{name} is this same workbook, so nothing was tied to it.", own_limit=True
)
OTHER_YEAR = SAME_FILE._replace(says="{name} is for update year {year}, not {wanted}, so nothing was tied to it.")
UNPLACED = SAME_FILE._replace(says="{name} {why}, so it was not used.")
UNTIED = RULE.message(
    "warning",
    "prior",
    "not tied to last year",
    "Not tied to {name}, because one of the two figures was not located: {lines}.",
    own_limit=True,
)
MOVED = RULE.message(
    "note",
    "change",
    "moved by $1.0 million or more",
    "Moved by {by:+} {share}, from {old} to {new}.",
    "That is past the threshold for a Material Accounting Change, so it is worth a question (14.1.9.4.2.3).",
)
_CARRIED = ("htrr", "ftrr", "atu", "ccc", "bu")


class Earlier(NamedTuple):
    ago: int  # -1 for last year's
    filing: Filing


def check(filing: Filing, priors: Sequence[Filing], found: Results) -> Iterator[object]:
    """Last year's is tied to. Those before it are history. Of two for one year, the later given is used."""
    others = [prior for prior in priors if prior.book.sha256 != filing.book.sha256]
    yield from (SAME_FILE.at(name=prior.book.path.name) for prior in priors if prior not in others)
    year = filing.update_year or max((prior.update_year or 0 for prior in others), default=0) + 1
    by_year = {prior.update_year - year: prior for prior in others if prior.update_year}
    if len(undated := [prior for prior in others if not prior.update_year]) == 1:
        by_year.setdefault(-1, undated[0])
    earlier = {ago: prior for ago, prior in by_year.items() if ago < 0}
    for prior in others:
        name = prior.book.path.name
        if prior not in by_year.values():
            why = "is for the same year as a file given after it" if prior.update_year else "states no update year"
            yield UNPLACED.at(name=name, why=why)
        elif prior not in earlier.values() or (-1 not in earlier and prior is earlier[max(earlier)]):
            yield OTHER_YEAR.at(name=name, year=prior.update_year, wanted=year - 1)
    yield from (Earlier(*pair) for pair in earlier.items())
    if last := earlier.get(-1):
        yield from _line_1(filing, last, found)
        yield from _facilities(filing, last)
        yield from _movers(filing, last)


def _facilities(filing: Filing, prior: Filing) -> Iterator[object]:
    for key in ("RS17", "RS20"):
        address = f"{key}.prior_rr"
        readings = [prior.values[a] for a in (f"{key}.rr", f"{key}.annual") if a in prior.shown]
        if address not in filing.shown or not readings:
            continue
        filed = filing.values[address]
        yield Passed(address, LAST_YEAR)
        if all(abs(filed - due) > max(filing.size(address), prior.size(f"{key}.rr")) for due in readings):
            yield differing(FACILITY, filing, address, filed, readings[0], name=prior.book.path.name)._replace(
                change=None
            )


def _line_1(filing: Filing, prior: Filing, found: Results) -> Iterator[object]:
    name, untied = prior.book.path.name, []
    for key in _CARRIED:
        address, source = filing.edition.named[f"prior_{key}"], prior.edition.named[key]
        if address not in filing.shown or source not in prior.shown:
            untied.append(Ref(address))
            continue
        filed, due = found.corrected_input(address), prior.values[source]
        yield Passed(address, LAST_YEAR)
        if abs(filed - due) > max(filing.size(address), prior.size(source)):
            yield differing(MISCARRIED, filing, address, filed, due, name=name, source=prior.cells[source])
    if untied:
        yield UNTIED.at(untied[0].address, name=name, lines=untied)


def _movers(filing: Filing, prior: Filing) -> Iterator[Observation]:
    for line in filing.lines("input"):
        before = prior.edition.named.get(line.name, "")
        if (
            line.unit != "dollars"
            or "prior_" in line.name
            or line.address not in filing.shown
            or before not in prior.shown
        ):
            continue
        old, new = prior.values[before], filing.values[line.address]
        if abs(new - old) >= MATERIAL_CHANGE:
            share = f"({(new - old) / abs(old):+.1%})" if old else None
            change = Change(deltas={line.address: old - new})
            yield MOVED.at(
                line.address, change=change, by=Figure(new - old), share=share, old=Figure(old), new=Figure(new)
            )
