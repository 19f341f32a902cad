"""An input that takes a row whose caption is another's, or a part in place of the whole."""

import itertools
import re
from collections.abc import Iterator

from formula_rate.checks.known import Asked, Known, Misdirected, Said
from formula_rate.filing.captions.references import form1_cells
from formula_rate.findings.rule import Observation, Rule
from formula_rate.form1.cells import terms
from formula_rate.nmpc.checks.make_up.followed import Followed, as_question, followed_inputs
from formula_rate.nmpc.checks.make_up.right_row import best_named, could_be, in_line_with, named, workpaper_amounts
from formula_rate.nmpc.definitions.names import Naming, naming_of_words
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.engine.make_up import Pick

RULE = Rule(
    "Another line's figure",
    finds="A link or look-up that takes a row or column that is another input's, or that the definition leaves out; "
    "a sub-total in place of its total.",
    why="One row out, a link still gives a figure of the right look.",
    remedy="Ask for the input to be tied to its own source.",
)
OTHER = RULE.message(
    "warning", "input", "another line's figure", "The input takes {taken}, which by its caption is something else."
)
INSTEAD = RULE.message(
    "warning", "input", "another line's figure", "The input takes {taken}. By the captions, its figure is {right}."
)
_OF_THE_BOOKS = re.compile(r"(?i)\b(?:acc(?:oun)?t|ledger|books|form 1|ff1|g/?l|reconcil\w+|gross|all|company)\b")
_COPIES = (1, 0.5, 1000, 0.001)


def check(known: Known) -> Iterator[Said]:
    filing = known.filing
    for each in (each for each in followed_inputs(known) if not each.is_retyped):
        # Past a rate, the cell is rightly something else, as plant is under its depreciation.
        copies = itertools.takewhile(lambda pick: abs(pick.weight or 0) in _COPIES, each.make_up.chain)
        chain = [pick for pick in copies if pick.cell[:2] not in filing.feeds.rows]
        if said := next(filter(None, (_judged(each, pick) for pick in chain)), None):
            yield from (said, Misdirected(each.address)) if isinstance(said, Observation) else [said]


def _judged(each: Followed, pick: Pick) -> Observation | Asked | None:
    """A warning where a definition rules the figure out, and the workbook has the right one. Otherwise a question."""
    taken, captions = pick.cell, each.filing.captions
    cited = [cell for _, text in terms(each.line.form1) for cell in form1_cells(text, True)]
    if any(mark.is_(cell) and mark.column for mark in captions[taken].form1 for cell in cited):
        return None
    is_another = naming_of_words(captions[taken].words, each.line) == Naming.OTHER
    if named(each, taken) == Naming.OTHER or each.exclusion(taken):
        # The heading of its section, or of its tab, may not speak for it.
        own = (*captions[taken].words, *captions[taken].headings)
        is_ruled = is_another or naming_of_words(own, each.line) == Naming.OTHER or bool(each.exclusion(taken))
        right = best_named(each, in_line_with(each, taken), taken, Naming.IN_CONTEXT)
        right = right or best_named(each, workpaper_amounts(each), taken, Naming.IN_CONTEXT)
        if (
            right
            and right in each.make_up.picks
            and right[:2] == taken[:2]
            and not (is_another or each.exclusion(taken))
        ):
            return None  # it is worked out from that figure, in a column such as "Removed from A&G"
        if right is None:
            return as_question(OTHER.at(each.address, pick.by, taken=each.row(taken))) if is_another else None
    else:
        is_ruled = bool(right := _column_beside(each, taken) or _whole_of(each, taken))
        right = right or _better_named(each, taken)
    if not (right and (change := each.with_amounts([(pick, each.amount(right))]))):
        return None
    facts = {"taken": each.row(taken), "right": each.row(right)}
    seen = INSTEAD.at(each.address, pick.by, change=change, covers=(pick.by, taken), **facts)  # type: ignore[arg-type]
    return seen if is_ruled else as_question(seen) if right not in each.make_up.picks else None


def _column_beside(each: Followed, taken: CellRef) -> CellRef | None:
    """The electric share beside a company's total, or the variance beside the two quarters."""
    captions = each.filing.captions
    beside = {
        ref: " ".join(captions[ref].headings).lower() for ref in in_line_with(each, taken) if ref.row == taken.row
    }
    own = " ".join(captions[taken].headings).lower()
    if each.definition.period == "trend":
        wanted, applies = r"variance|difference|change|increase", captions[taken].is_dated
    else:
        leaves_out_gas = any(exclusion.words.search("gas") for exclusion in each.definition.excludes)
        wanted, applies = r"^(?!.*gas).*\belec", leaves_out_gas and bool(re.search(r"total|company|combined", own))
        applies = applies and ("company" in own or any(re.search(r"\bgas\b", text) for text in beside.values()))
    found = [ref for ref, heading in beside.items() if re.search(wanted, heading) and could_be(each, ref, taken)]
    return found[0] if applies and len(found) == 1 and not re.search(wanted, own) else None


def _whole_of(each: Followed, taken: CellRef) -> CellRef | None:
    """A result further down the workpaper that nothing uses, and of which the input takes only a step."""
    filing, caption, level = each.filing, each.filing.captions[taken], named(each, taken)
    if level < Naming.IN_CONTEXT or (caption.period and caption.period.month and each.definition.period == "balance"):
        return None
    unused = (ref for ref in in_line_with(each, taken) if filing.book.formula(ref) and ref not in filing.feeds.used)
    later = (ref for ref in unused if ref.column == taken.column or caption.is_month or caption.runs_across)
    wholes = [ref for ref in later if filing.feeds.make_ups[ref].weights.get(taken) == 1]
    if not (whole := best_named(each, wholes, taken, Naming.IN_CONTEXT)):
        return None
    made_of, label = filing.feeds.make_ups[whole], filing.captions[whole].label
    takes_out = any(adds < 0 for _, adds in each.excluded_rows(made_of).values())
    is_all = (
        filing.captions[whole].is_total and named(each, whole) == Naming.BY_ITSELF and not _OF_THE_BOOKS.search(label)
    )
    return whole if takes_out or (is_all and re.search(r"(?i)sub\W?total", caption.label)) else None


def _better_named(each: Followed, taken: CellRef) -> CellRef | None:
    """For a typed row whose caption says nothing we know: a row that nothing uses, and that names the input."""
    filing = each.filing
    if named(each, taken) != Naming.SILENT or filing.book.formula(taken) or not filing.captions[taken].label:
        return None
    others = [ref for ref in in_line_with(each, taken) if not filing.book.formula(ref) and ref not in filing.feeds.used]
    return best_named(each, others, taken, Naming.BY_ITSELF)
