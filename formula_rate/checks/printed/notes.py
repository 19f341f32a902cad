"""Typed figures that are not the values that the workbook's notes state for them."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from formula_rate.checks.printed.stated import ROE, Stated, stated_in, subjects_in
from formula_rate.checks.printed.surroundings import Surroundings
from formula_rate.filing.pages.rows import PrintedRow
from formula_rate.findings.rule import Figure, HeldCell, Observation, Rule
from formula_rate.workbook.cells import CellRef

RULE = Rule(
    "Values in notes",
    finds="A typed return on equity, tax rate or other figure that is not the one that a note states for it.",
    why="The notes are part of the filed rate, and a stated value changes only by a filing.",
    remedy="Ask which of the two is in effect, and under what order.",
)
DIFFERS = RULE.message(
    "warning",
    "note-value",
    "differs from its note",
    "The figure is {filed}, but {note} states {due} {adder} at {place}.",
)
_EQUITY_COST = re.compile(r"(?=.*\b(?:common (?:stock|cost)|equity)\b).*\b(?:cost|return)\b")
_NOT_THE_RATE = re.compile(r"weight|ratio\b|share|structure|capitaliz|preferred|gross|factor|effective|combined")
_ANOTHER_CASE = re.compile(r"(?:prior|previous|last) year|hypothetical")
_ADDED = re.compile(r"basis p|\bbps?\b|adder")
_MEMBERSHIP = re.compile(r"\b(?:rto|iso|membership|participation)\b")
_PLAIN = frozenset({"the", "and", "for", "note", "notes", "line", "total", "amount", "rate", "per", "fixed", "less"})
_ADDER = "adder for joining an RTO"
_SMALLEST_ROE = 0.03  # a smaller percentage is an adder


class Use(NamedTuple):
    """A figure of which a note speaks."""

    chain: list[CellRef]
    subject: str
    stated: list[Stated]
    is_called: bool


def check(around: Surroundings) -> Iterator[Observation | HeldCell]:
    stated = [each for passage in around.passages for each in stated_in(passage, around)]
    # A value with no subject is only for the rows that call its note.
    stated = [each for each in stated if each.subjects or each.passage.mark]
    rows = (row for page in around.pages for row in page.rows if stated)
    uses = [use for row in rows for use in _uses(row, stated, around)]
    agreeing = [(use, found) for use in uses if (found := _agreement(use, around))]
    held = {use.chain[-1]: found.passage.name for use, found in agreeing}
    borne_out = {use.subject for use, _ in agreeing}
    for use in sorted(uses, key=lambda use: not use.is_called):
        ref = use.chain[-1]
        # Where one figure bears a note out, another that does not call it may be a project's, or another state's.
        if ref in held or not around.is_typed(ref) or (use.subject in borne_out and not use.is_called):
            continue
        due, value = _due(use, around), around.number(ref) or 0.0
        if not due or any(_is_another_case(link, use.subject, around) for link in use.chain):
            continue
        held[ref] = due.passage.name
        size = _size(value, due)
        is_whole = _has_its_adder(due, use.stated, _steps(use)) or "inclu" in due.passage.words
        adders = (0.0,) if is_whole else (0.0, *_steps(use))
        adder = min(adders, key=lambda step: abs(value / size - due.value - step))
        right = (due.value + adder) * size
        yield DIFFERS.at(
            cell=ref,
            what_if={ref: right},
            tariff_value=right,
            covers=tuple(use.chain),
            filed=_shown(value / size, due),
            due=_shown(abs(due.value) + adder, due),
            adder="with its adder" if adder else None,
            note=due.passage.name,
            place=due.cell.a1 if due.cell.sheet == ref.sheet else due.cell,
        )
    yield from (HeldCell(ref, name) for ref, name in held.items())


def _shown(value: float, like: Stated) -> Figure | str:
    return Figure(value, "") if like.kind == "dollars" else f"{value * 100:.6g}%"


def _size(value: float, stated: Stated) -> float:
    """What a stated value is multiplied by in the figure's cell: 10.5% may be typed as 10.5, and a credit negative."""
    size = 1 if stated.kind == "dollars" or abs(value) < 1 else 1e4 if stated.kind == "points" else 100
    return -size if value < 0 else size


def _uses(row: PrintedRow, stated: list[Stated], around: Surroundings) -> Iterator[Use]:
    found = []
    for ref in (ref for ref in row.figures.values() if ref in around.form.wiring.dependents):
        if (value := around.number(ref)) is None:
            continue
        subject, called = _subject(row, value, around.heading(ref)), around.called(ref)
        if subject == _ADDER:
            adders = (each for each in stated if ROE in each.subjects and _is_adder(each, ROE))
            about = [each._replace(named=frozenset([subject])) for each in adders if each.passage in called]
        elif subject:
            about = [each for each in stated if subject in each.subjects and each.kind != "dollars"]
        else:
            about = (
                [each for each in stated if each.passage in called and _is_about(each, row, value)] if called else []
            )
        if not about:
            continue
        # A value in a note's own cell cannot bear itself out, nor can another such cell accuse it.
        chain, in_note = around.links(ref), any(row in passage.rows for passage in around.passages)
        about = [each for each in about if around.number(each.cell) is None or not (in_note or each.cell in chain)]
        own = [each for each in about if each.passage in called]
        if about:
            found.append(Use(chain, subject, own or about, bool(own)))
    # Of several figures in a row, such as one for each year or state, a note does not say which it is for.
    typed = {use.chain[-1] for use in found if around.is_typed(use.chain[-1])}
    yield from (use for use in found if len(typed) < 2 or _agreement(use, around))


def _subject(row: PrintedRow, value: float, heading: str) -> str:
    """The return on equity or the tax rate that a figure is, if it is one."""
    if abs(value) >= 60:  # too large for any, even as a bare percentage
        return ""
    label, words = re.sub(r"\(note.*?\)", "", row.label), f"{row.label} {heading}"
    share = value if value < 1 else value / 100
    if _ADDED.search(label) and _MEMBERSHIP.search(label) and abs(value) < _SMALLEST_ROE:
        return _ADDER
    subjects = subjects_in(words) | ({ROE} if _EQUITY_COST.search(words) else set())
    if len(subjects) != 1 or _NOT_THE_RATE.search(f"{label} {heading}".replace("effective income", "")):
        return ""
    [subject] = subjects
    if subject == ROE:
        return subject if _SMALLEST_ROE <= share <= 0.25 else ""
    return (
        subject
        if 0 <= share < 0.6 and re.search(r"^(?:.*: ?)?[fs]it\b|tax.*(?:rate|%)|(?:federal|state) rate", words)
        else ""
    )


def _is_about(stated: Stated, row: PrintedRow, value: float) -> bool:
    """Whether the words that lead up to a value name the row, or name nothing, as in "Fixed at $1,200,000"."""
    label, words = _telling(row.label), _telling(stated.words)
    if stated.named or (abs(value) < 100) == (stated.kind == "dollars") or (not value and stated.kind != "dollars"):
        return False
    if stated.kind == "percent" and abs(value) > 1 and not re.search(r"%|percent", row.words):
        return False
    unnamed = words <= {"thi", "stated", "set", "value"} and re.search(r"\b(?:fixed|stated|set) at $", stated.words)
    return bool(unnamed) or (bool(label) and 3 * len(label & words) >= 2 * len(label) and len(words - label) <= 4)


def _telling(text: str) -> set[str]:
    return {word.removesuffix("s") for word in re.findall(r"[a-z]{3,}", text) if word not in _PLAIN}


def _is_adder(stated: Stated, subject: str) -> bool:
    return subject == ROE and stated.value < _SMALLEST_ROE


def _is_another_case(ref: CellRef, subject: str, around: Surroundings) -> bool:
    """Such as the return with 100 basis points added, which a tab works out beside the real one."""
    row = around.form.row_of(ref)
    words = f"{row.words} {around.heading(ref)} {around.section(row)} {around.title(row.page)}" if row else ""
    is_raised = re.search("incentive|increase", words) or (_ADDED.search(words) and not _MEMBERSHIP.search(words))
    return bool(_ANOTHER_CASE.search(words) or (subject == ROE and is_raised))


def _in_effect(use: Use, around: Surroundings) -> list[Stated]:
    """Less the values that ceased well before the years that the figure's page names."""
    row = around.form.row_of(ref := use.chain[0])
    years = re.findall(r"\b20\d\d\b", f"{around.title(row.page)} {row.words} {around.heading(ref)}" if row else "")
    return [each for each in use.stated if not (each.ended and years and each.ended < int(min(years)) - 1)]


def _steps(use: Use) -> set[float]:
    """What the stated adders may add to a base."""
    adders = [each.value for each in use.stated if _is_adder(each, use.subject)]
    return {*adders, sum(adders)} - {0}


def _has_its_adder(stated: Stated, others: list[Stated], steps: set[float]) -> bool:
    """As in "10.5%, which includes a base of 10% and 50 basis points"."""
    return any(math.isclose(other.value + step, stated.value) for other in others for step in steps)


def _agreement(use: Use, around: Surroundings) -> Stated | None:
    """A value that the figure is, alone or with its adders."""
    value, steps, live = around.number(use.chain[-1]) or 0.0, _steps(use), _in_effect(use, around)
    for each in live:
        readings = [each.value + step for step in (0, *(() if _has_its_adder(each, live, steps) else steps))]
        if any(abs(value / _size(value, each) - reading) <= each.rounding for reading in readings):
            return each
    return None


def _due(use: Use, around: Surroundings) -> Stated | None:
    """The value that the note plainly states, unless the figure may be a blend of two years' or two states'."""
    value, steps = around.number(use.chain[-1]) or 0.0, _steps(use)
    firm = [each for each in _in_effect(use, around) if each.is_firm and not _is_adder(each, use.subject)]
    whole = [a for a in firm if not any(math.isclose(a.value + step, b.value) for b in firm for step in steps)]
    if any(a.value < value / _size(value, a) < b.value < 2 * a.value for a in whole for b in whole):
        return None
    base = next((each for each in (*whole, *firm) if each.named == {use.subject} - {""} and not each.is_past), None)
    # In "the ROE is 10%, plus 50 basis points, for a total of 10.5%", only the base is named.
    totals = (each for each in whole for step in steps if base and math.isclose(base.value + step, each.value))
    return next(totals, base)
