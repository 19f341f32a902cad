"""Figures that are not those of the Form 1 cells that their rows cite."""

import math
import re
from collections import Counter
from collections.abc import Iterator

from formula_rate.checks.known import FORM_1
from formula_rate.checks.printed.form1_ties import FORM1_COLUMN, Tie, read_ties
from formula_rate.checks.printed.surroundings import Surroundings
from formula_rate.filing.pages.text import plain
from formula_rate.findings.rule import Figure, HeldCell, Observation, Phrase, Rule, phrase
from formula_rate.form1.cited import Cells, amount, neighbours, without_retirement_costs, year_before
from formula_rate.form1.grids import box_at
from formula_rate.form1.read import Form1
from formula_rate.form1.references import MARK, read_reference
from formula_rate.workbook.cells import CellRef

RULE = Rule(
    "Printed Form 1 references",
    finds='A figure that is not the one in the Form 1 cell that its row cites, as "207.58.g".',
    why="The rate is meant to rest on the utility's sworn report, and a printed reference says that it does.",
    remedy="Ask for the figure to be corrected, or reconciled to Form 1.",
)
_SAYS = 'The figure is {filed}, but {source} cites "{text}", and Form 1 has {due} there. {likeness}'
DIFFERS = RULE.message("error", "form1", "differs from Form 1", _SAYS)
UNSURE = RULE.message("warning", "form1", "differs from Form 1", _SAYS, "It may be right, since {caution}.")
NOT_FOLLOWED = RULE.message(
    "note",
    "unchecked",
    "not tied to Form 1",
    "{count:reference} to Form 1 could not be followed. {reasons}",
    "Compare those figures with Form 1 by eye.",
    own_limit=True,
)
ANOTHER = RULE.message(
    "warning",
    "unchecked",
    "another Form 1",
    "{differing} of the {count} figures that cite Form 1 differ from {name}, so none was held to it. {earlier}",
    "It seems to be another company's or another year's, or the workbook is a forecast. Give the one that it cites.",
    own_limit=True,
)
_BALANCES = (range(110, 114), range(200, 279))
_AVERAGE = re.compile(rf"\b(?:averag|avg|mean\b|13[- ]?(?:mo|point)|thirteen)|{MARK}[^\w|]*/ ?2")
_OTHER_TIME = re.compile(r"\b(?:beginning|opening|boy|(?:prior|previous|last) year|projected|forecast|budget)")
_PART = re.compile(
    r"\b(?:portion|part of|only|related|allocated|allocable|share\b|jurisdiction|attributable|assign|footnote)"
)
_ELECTRIC_PART = re.compile(r"electric (?:portion only|portion|only)")
_ADJUSTED = re.compile(
    r"\b(?:less|minus|plus|net of|exclu|excl\b|except|without|adjust|remov|reduced|w/o\b)"
    rf"|(?:[+&*/]|\band|% of) ?{MARK}|{MARK}[^\w|]*?(?:[+&*/]|and\b|x |times|- ?(?:line|l\b|att|note|w|\d))"
)
_LEADING = re.compile(r"^[ (]*(?:less|minus|plus)\b")  # says what the total does with the row


def check(around: Surroundings, form1: Form1) -> Iterator[Observation | HeldCell]:
    ties = read_ties(around, form1)
    outcomes: dict[CellRef, list[tuple[Tie, Observation | str | None]]] = {}
    exact = Counter(_column(tie) for tie in ties if tie.agrees and tie.value)
    for tie in ties:
        outcomes.setdefault(tie.chain[-1] if tie.chain else tie.source.cell, []).append(
            (tie, _judge(tie, around, form1, is_borne_out=exact[_column(tie)] > 1))
        )
    # Of the rows that lead to one cell, one that agrees speaks for it; then one that finds an error.
    kept = {ref: min(found, key=lambda pair: _rank(pair[1])) for ref, found in outcomes.items()}
    differing = {ref: seen for ref, (_, seen) in kept.items() if isinstance(seen, Observation)}
    agreeing = sum(seen is None and bool(tie.value) for tie, seen in kept.values())
    if len(differing) > agreeing:
        earlier = sum(_is_last_years(kept[ref][0], form1) for ref in differing) > len(differing) / 2
        yield ANOTHER.at(
            differing=len(differing),
            count=len(differing) + agreeing,
            name=form1.path.name,
            earlier="Most are its figures for the year before." if earlier else None,
        )
        return
    reasons: dict[str, list[CellRef]] = {}
    for ref, (tie, seen) in kept.items():
        if isinstance(seen, str):
            reasons.setdefault(seen, []).append(tie.source.cell)
            continue
        yield HeldCell(ref, FORM_1)
        if seen and (around.is_typed(ref) or differing.keys().isdisjoint(around.form.wiring.upstream(ref))):
            yield seen
    if reasons:
        told = None
        for why, cells in reasons.items():
            told = phrase("{told} At {cells:8}, {why}.", told=told, cells=cells, why=why)
        yield NOT_FOLLOWED.at(count=sum(map(len, reasons.values())), reasons=told)


def _column(tie: Tie) -> object:
    return tie.source.row.table, tie.chain[0].column if tie.chain else 0


def _rank(outcome: Observation | str | None) -> int:
    return 0 if outcome is None else 3 if isinstance(outcome, str) else 1 + (outcome.severity != "error")


def _is_last_years(tie: Tie, form1: Form1) -> bool:
    return bool(tie.value and (before := year_before(tie.cited.cells)) and tie.equals(amount(form1, before)))


def _judge(tie: Tie, around: Surroundings, form1: Form1, is_borne_out: bool) -> Observation | str | None:
    """None if the figure agrees. A text says why it cannot be held to the reference.

    A column `is_borne_out` if other figures in it are Form 1's. Then a title that speaks of averages is not about it.
    """
    if tie.agrees:
        return None
    if tie.cited.doubt or not tie.chain:
        return tie.cited.doubt or "it does not stand beside one amount"
    cells, due, ref = tie.cited.cells, tie.cited.values[0], tie.chain[-1]
    own, notes, over = _words(tie, around)
    is_net = tie.equals(amount(form1, without_retirement_costs(cells)))
    if is_net and re.search(r"\baros?\b|asset retirement", f"{own} {notes}"):
        return None
    is_balance = any(cells[0][1].page in pages for pages in _BALANCES)
    if _AVERAGE.search(f"{own} {notes} {over * (not is_borne_out)}" if is_balance else own):
        before = year_before(cells)
        means = (due / 2, (due + amount(form1, before)) / 2) if before or len(cells) > 1 else ()
        return None if any(map(tie.equals, means)) else "the figure is an average"
    if _OTHER_TIME.search(own):
        return None if _is_last_years(tie, form1) else "the figure is for another date"
    if _ADJUSTED.search(own) or cells[0][1].page >= 400:
        return "the row adjusts the figure, or has it in another unit"
    if not (around.is_typed(ref) or len(around.links(ref)) > 1 or _is_sum(ref, around)):
        return "the figure is calculated from others"

    cause, likeness, other = _likeness(tie, form1)
    label, caution = tie.source.row.label, tie.cited.caution
    is_narrower = "transmission" in label and "transmission" not in _concept_words(cells)
    if "electric" in _concept_words(cells) or cells[0][1].page in (204, 320):
        own, notes = (_ELECTRIC_PART.sub("", words) for words in (own, notes))
    if FORM1_COLUMN.search(around.heading(ref)):  # the columns beside it hold the parts
        own, notes, is_narrower = "", "", False
    is_part = abs(tie.value) * tie.unit < abs(due) and (is_narrower or _PART.search(f"{own} {notes}"))
    if is_part and (not cause or len(other) < len(cells) > 1):
        return "the figure may be only a part of it"
    if other and _fit(label, other) > _fit(label, cells):
        caution = "the row's label fits that cell, and the reference may be misprinted"
    elif is_net:
        caution = "it is short by exactly the asset retirement costs"
    elif _is_sum(ref, around):
        caution = "the figure is a sum of other cells"
    elif not cause and _ADJUSTED.search(notes):
        caution = "a note that the row calls adjusts the figure"
    elif not cause and len(tie.choices) > 1:
        caution = "the row names more than one source"
    is_negative = tie.value < 0 if tie.value else (due < 0) != ("negative" in own and len(tie.chain) == 1)
    right = math.copysign(due / tie.unit, -is_negative or 1)
    return (UNSURE if caution else DIFFERS).at(
        cell=ref,
        cause=cause,
        what_if={ref: right},
        tariff_value=right,
        covers=tuple(tie.chain),
        filed=Figure(tie.value, ""),
        due=phrase(
            "{due} {unit}", due=Figure(due / tie.unit, ""), unit={1e3: "thousand", 1e6: "million"}.get(tie.unit)
        ),
        source=tie.source.cell.a1 if tie.source.cell.sheet == ref.sheet else tie.source.cell,
        text=tie.source.text,
        likeness=likeness,
        caution=caution,
    )


def _words(tie: Tie, around: Surroundings) -> tuple[str, str, str]:
    """Of each row that the figure passes through: its own words and heading, its notes, and the titles over it."""
    own, notes, over = [tie.source.reference.words], [], []
    for ref in tie.chain:
        if row := around.form.row_of(ref):
            texts = (plain(text[:500]) for text in row.texts.values())
            own += [found.words if (found := read_reference(text)) else text for text in texts]
            own.append(around.heading(ref))
            notes += [passage.words for passage in around.called(ref)]
            over += [around.section(row), around.title(row.page)]
    return " | ".join(_LEADING.sub("", text) for text in own), " | ".join(notes), " | ".join(over)


def _is_sum(ref: CellRef, around: Surroundings) -> bool:
    shape = around.form.wiring.reading(ref).shape
    return (
        bool(re.fullmatch(r"=(?:SUM|A1|[-+(), \d.])+", shape))
        and not around.is_typed(ref)
        and around.links(ref) == [ref]
    )


def _likeness(tie: Tie, form1: Form1) -> tuple[str, Phrase | None, Cells]:
    """The cause, if the figure shows how it came to differ; that in words; and the cells that it is instead."""
    cells, filed, due = tie.cited.cells, abs(tie.value), abs(tie.cited.values[0]) / tie.unit
    if filed < 100:  # so few digits may be anything
        return "", None, []
    for other in neighbours(cells):
        if tie.equals(amount(form1, other)):
            if other == year_before(cells):
                return "last year's figure", phrase("It is Form 1's figure for the year before."), other
            names = [f"line {at.line}, column {at.column}" for _, at in other if form1.reported(at).value]
            return "another cell of Form 1", phrase("It is Form 1's {names}.", names=names), other
    if sorted(f"{filed:.0f}") == sorted(f"{due:.0f}"):
        return "digits transposed", phrase("The same digits are in another order."), []
    return "", None, []


def _concept_words(cells: Cells) -> set[str]:
    boxes = filter(None, (box_at(address) for _, address in cells))
    names = " ".join(name for box in boxes for name in (box.concept, *(member for _, member in box.dimensions)))
    return {word.lower() for word in re.findall("[A-Z][a-z]{3,}", names)}


def _fit(label: str, cells: Cells) -> int:
    """How many words of the cells' concepts a label has, in full or cut short."""
    words = tuple(set(re.findall("[a-z]{4,}", label)) - {"plant", "electric", "expense", "expenses"})
    return sum(word.startswith(words) for word in _concept_words(cells))
