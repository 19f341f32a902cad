"""Which findings a revision fixed, which stand and which are new, and what else moved."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from formula_rate._errors import InputError
from formula_rate.audit.compare.changed_formulas import ChangedFormula
from formula_rate.audit.compare.explanation import Driver, Explanation, compare
from formula_rate.audit.compare.side import Side
from formula_rate.audit.outcome import Outcome
from formula_rate.findings.entry import Entry
from formula_rate.findings.question import Question
from formula_rate.review.revision.marks import FAULTS, finding_mark, paired, question_mark, shown_corrected, shown_fixed
from formula_rate.tariff.in_words import place_in_words


@dataclass(frozen=True)
class Revision:
    before: Outcome
    after: Outcome
    fixed: list[Entry]  # these and `unchecked` are of the earlier audit
    unchecked: list[Entry]
    standing: list[tuple[Entry, Entry]]  # as it was, and as it is
    new: list[Entry]
    comparison: Explanation
    moved: list[Driver]  # all but the findings' own effects
    formulas: list[ChangedFormula]
    notices: list[str]
    questions_fixed: list[Question]  # of the earlier audit

    def to_dict(self) -> dict[str, Any]:
        """What `audit --revises` adds to the JSON."""
        standing = _lines(now for _, now in self.standing)
        return {
            "revised": {"fixed": _lines(self.fixed), "standing": standing, "new": _lines(self.new)},
            "revision": {
                "unchecked": _lines(self.unchecked),
                "questions_fixed": [question.line for question in self.questions_fixed],
                "change": {name: self.comparison.change(name) for name in ("rr", "rate")},
                "moved": [driver.to_dict() for driver in self.moved],
                "notices": self.notices,
            },
        }


def _lines(entries: Iterable[Entry]) -> list[str]:
    return list(dict.fromkeys(each.finding.line for each in entries if each.finding.line))


def require_same_year(before: Outcome, after: Outcome) -> None:
    old, new = before.filing, after.filing
    if old.update_year and new.update_year and old.update_year != new.update_year:
        raise InputError(
            f"{new.book.path.name} is for {new.update_year} and {old.book.path.name} for {old.update_year}, so it is "
            "not a revision. Review it as another year's Annual Update."
        )


def revision(before: Outcome, after: Outcome, notices: Sequence[str] = ()) -> Revision:
    require_same_year(before, after)
    old, new = ([each for each in side.entries if each.finding.severity in FAULTS] for side in (before, after))
    marks = [finding_mark(before.filing, each) for each in old]
    pairs = paired(marks, [finding_mark(after.filing, each) for each in new])
    gone = {at: shown_fixed(mark, after) for at, mark in enumerate(marks) if at not in pairs.values()}
    sides = Side.audited(before), Side.audited(after)
    try:
        comparison = compare(*sides)
    except InputError as error:  # the findings can still be compared
        comparison, notices = Explanation(*sides, [], []), [*notices, *error.problems]
    at_fault = {mark.line for mark in marks} | {finding_mark(after.filing, each).line for each in new}
    addresses = {side.edition.named.get(name) for side in sides for name in at_fault}
    return Revision(
        before,
        after,
        [old[at] for at, fixed in gone.items() if fixed],
        [old[at] for at, fixed in gone.items() if not fixed],
        [(old[pairs[at]], each) for at, each in enumerate(new) if at in pairs],
        [each for at, each in enumerate(new) if at not in pairs],
        comparison,
        [driver for driver in comparison.drivers if driver.kind != "error"] + _idle_inputs(comparison, at_fault),
        [formula for formula in comparison.formulas if formula.line not in addresses],
        [*notices, *comparison.notices],
        _questions_fixed(before, after),
    )


def _questions_fixed(before: Outcome, after: Outcome) -> list[Question]:
    old, new = ([question_mark(side.filing, question) for question in side.questions] for side in (before, after))
    standing = set(paired(old, new).values())
    return [
        question
        for at, question in enumerate(before.questions)
        if at not in standing and shown_corrected(old[at], before.filing, after.filing)
    ]


def _idle_inputs(comparison: Explanation, at_fault: set[str]) -> list[Driver]:
    """Inputs that changed and do not reach the rate, such as those of a charge beside it."""
    edition, told = comparison.new.edition, at_fault | {driver.name for driver in comparison.drivers}
    found = []
    for line in edition.lines.values():
        old, new = comparison.old.value(line.name), comparison.new.value(line.name)
        idle = line.kind != "formula" and line.name not in told and line.address not in edition.reaching
        if idle and old is not None and new is not None and not math.isclose(old, new, rel_tol=1e-12):
            label, place = (
                f"{edition.caption(line.address)} (not part of the rate)",
                place_in_words(edition, line.address),
            )
            found.append(
                Driver(line.name, line.address, label, line.unit, "input", "Other lines", old, new, 0, 0, place)
            )
    return found
