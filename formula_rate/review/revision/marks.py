"""What a finding or a question is known by, so that it is found again when its cell moves or its line is renumbered."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Literal

from formula_rate.audit.outcome import Outcome
from formula_rate.filing.expected import unchecked_lines
from formula_rate.filing.filing import Filing
from formula_rate.findings.entry import Entry
from formula_rate.findings.question import Question

Sort = Literal["error", "warning", "note", "question", "change", "documents", "own"]
FAULTS = ("error", "warning")
_FROM_A_SOURCE = ("form1", "prior", "support")
_OF_A_WITNESS = ("form1", "citation", "note-value")


@dataclass(frozen=True)
class Mark:
    """Part of the stored format."""

    sort: Sort
    line: str  # its name, which outlasts renumbering; empty for a cell that is behind no line
    kind: str = ""  # a finding's kind, or a question's title
    cause: str = ""
    cell: str = ""  # empty if it is the line's own
    label: str = ""  # the words beside that cell
    value: float | None = None  # as filed


def finding_mark(filing: Filing, each: Entry) -> Mark:
    finding, ref = each.finding, each.seen.cell
    name = filing.edition.lines[finding.line].name if finding.line else ""
    if finding.kind == "change":
        return Mark("change", name)
    behind = ref if ref != filing.cells.get(finding.line or "") else None
    cell, label = (str(behind), filing.book.label(behind)) if behind else ("", "")
    return Mark(finding.severity, name, finding.kind, finding.cause, cell, label, finding.filed_value)


def _same_fault(mark: Mark) -> Hashable:
    """A line that is still at fault is not fixed, though the fault has changed."""
    return (mark.line, bool(mark.cell), mark.label) if mark.line and mark.sort in FAULTS else None


# The surest first.
_LIKENESSES: tuple[Callable[[Mark], Hashable], ...] = (
    lambda m: (m.line, m.kind, m.cause, m.cell, m.label),
    lambda m: (m.line, m.kind, m.cause, bool(m.cell), m.label, m.value),  # moved
    lambda m: (m.line, m.kind, m.cause, bool(m.cell), m.label),  # moved, with another figure
    lambda m: (m.line, m.kind, m.cause, m.value) if m.value else None,  # relabelled
    lambda m: (m.line, m.kind, bool(m.cell), m.label) if m.line else None,
    _same_fault,
)


def paired(old: Sequence[Mark], new: Sequence[Mark]) -> dict[int, int]:
    """The place in `old` of each mark of `new` that is there too."""
    pairs: dict[int, int] = {}
    for likeness in _LIKENESSES:
        taken = set(pairs.values())
        waiting: dict[Hashable, list[int]] = {}
        for at, mark in enumerate(old):
            if at not in taken and (key := likeness(mark)):
                waiting.setdefault((mark.sort in FAULTS or mark.sort, key), []).append(at)
        for at, mark in enumerate(new):
            if at not in pairs and (found := waiting.get((mark.sort in FAULTS or mark.sort, likeness(mark)))):
                pairs[at] = found.pop(0)
    return pairs


def question_mark(filing: Filing, question: Question) -> Mark:
    return Mark("question", filing.edition.lines[question.line].name, question.title)


def shown_corrected(mark: Mark, before: Filing, after: Filing) -> bool:
    """Whether a question that is no longer asked was met by a new figure, and not by hiding what it was made of."""
    was, now = (filing.cells.get(filing.edition.named.get(mark.line, "")) for filing in (before, after))
    if not (was and now) or (before.book.formula(was) and not after.book.formula(now)):
        return False
    old, new = (filing.values.get(filing.edition.named[mark.line]) for filing in (before, after))
    return old is not None and new is not None and not math.isclose(old, new, rel_tol=1e-9)


def shown_fixed(mark: Mark, outcome: Outcome) -> bool:
    """Whether a fault that the audit no longer finds is fixed. It may only be out of the audit's sight."""
    filing = outcome.filing
    if filing.pasted and (mark.sort != "error" or mark.cell):
        return False
    if not filing.edition.name:  # it is fixed if a witness still speaks for its cell, or the cell's own fault is gone
        cell = filing.edition.named.get(mark.line, "")
        return bool(cell) and (mark.kind not in _OF_A_WITNESS or bool(outcome.checked.get(cell)))
    if not mark.line:
        return outcome.complete
    if (address := filing.edition.named.get(mark.line)) is None or address in unchecked_lines(filing):
        return False
    line = filing.edition.lines[address]
    if address not in filing.cells:  # a line that the tariff does not call for may have been taken out
        return line.optional and outcome.complete
    if mark.sort != "error":
        return line.schedule not in filing.pasted_schedules
    if line.kind == "formula":
        return bool(outcome.checked.get(address))
    if mark.kind in _FROM_A_SOURCE:  # another figure is not yet the right one
        return bool(outcome.checked.get(address))
    return bool(outcome.checked.get(address) or mark.cell) or mark.value != filing.book.value(filing.cells[address])
