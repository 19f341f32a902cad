"""Ties Schedule 4, line 1 to last year's filing, and lists the inputs that moved most."""

from collections.abc import Iterator

from formula_rate.checks.differing import differing
from formula_rate.checks.known import HeldLine, Known, Said
from formula_rate.filing.filing import Filing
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


def check(known: Known, last: Filing) -> Iterator[Said]:
    yield from _line_1(known.filing, last, known)
    yield from _facilities(known.filing, last)
    yield from _movers(known.filing, last)


def _facilities(filing: Filing, prior: Filing) -> Iterator[Said]:
    for key in ("RS17", "RS20"):
        address = f"{key}.prior_rr"
        readings = [prior.values[a] for a in (f"{key}.rr", f"{key}.annual") if a in prior.shown]
        if address not in filing.shown or not readings:
            continue
        filed = filing.values[address]
        yield HeldLine(address, LAST_YEAR)
        if all(abs(filed - due) > max(filing.size(address), prior.size(f"{key}.rr")) for due in readings):
            yield differing(FACILITY, filing, address, filed, readings[0], name=prior.book.path.name)._replace(
                change=None
            )


def _line_1(filing: Filing, prior: Filing, known: Known) -> Iterator[Said]:
    name, untied = prior.book.path.name, []
    for key in _CARRIED:
        address, source = filing.edition.named[f"prior_{key}"], prior.edition.named[key]
        if address not in filing.shown or source not in prior.shown:
            untied.append(Ref(address))
            continue
        filed, due = known.corrected_input(address), prior.values[source]
        yield HeldLine(address, LAST_YEAR)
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
