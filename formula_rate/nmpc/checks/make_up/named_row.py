"""An input that takes a row whose caption is another's, or a part in place of the whole."""

import itertools
import re
from collections.abc import Iterator

from formula_rate.checks.known import Known, Misdirected, Said
from formula_rate.filing.captions.references import form1_cells
from formula_rate.filing.locate.labels import likeness, words
from formula_rate.findings.rule import Observation, Rule
from formula_rate.form1.cells import terms
from formula_rate.nmpc.checks.make_up.followed import Followed, followed_inputs
from formula_rate.nmpc.checks.make_up.right_row import best_named, could_be, in_line_with, named, workpaper_amounts
from formula_rate.nmpc.definitions.data_inputs import WHOLE
from formula_rate.nmpc.definitions.names import Naming, naming_of_words
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.engine.make_up import Pick

RULE = Rule(
    "Another line's figure",
    finds="A link or look-up that takes a row or column captioned as something else, or a part in place of its total.",
    why="One row out, a link still gives a figure of the right look.",
    remedy="Ask for the input to be tied to its own source.",
)
OTHER = RULE.message(
    "warning", "input", "another line's figure", "The input takes {taken}, which by its caption is something else."
)
INSTEAD = RULE.message(
    "warning", "input", "another line's figure", "The input takes {taken}. By the captions, its figure is {right}."
)
_RESULT = re.compile(r"(?i)\b(?:net|adjusted|total|balance|allow\w+|includ\w+|(?:to|for|per) sch\w*|formula|filed)\b")
_OF_THE_BOOKS = re.compile(r"(?i)\b(?:acc(?:oun)?t|ledger|books|form 1|ff1|g/?l|reconcil\w+|gross|all|company)\b")
_COPIES = (1, 0.5, 1000, 0.001)
_NET = re.compile(r"(?i)\b(?:net|adj|adjusted|(?:to|for) sch\w*)\b")


def check(known: Known) -> Iterator[Said]:
    filing = known.filing
    for each in followed_inputs(known):
        # Past a rate, the cell is rightly something else, as plant is under its depreciation.
        copies = itertools.takewhile(lambda pick: abs(pick.weight or 0) in _COPIES, each.make_up.chain)
        chain = [pick for pick in copies if pick.cell[:2] not in filing.feeds.rows]
        if seen := next(filter(None, (_judged(each, pick) for pick in chain)), None):
            yield from (seen, Misdirected(each.address))


def _judged(each: Followed, pick: Pick) -> Observation | None:
    taken, level = pick.cell, named(each, pick.cell)
    cited = [cell for _, text in terms(each.line.form1) for cell in form1_cells(text, True)]
    if any(mark.is_(cell) and mark.column for mark in each.filing.captions[taken].form1 for cell in cited):
        return None
    if level == Naming.OTHER or each.exclusion(taken):
        right = best_named(each, in_line_with(each, taken), taken, Naming.IN_CONTEXT)
        right = right or best_named(each, workpaper_amounts(each), taken, Naming.IN_CONTEXT)
        if right is None:
            is_sure = naming_of_words(each.filing.captions[taken].words, each.line) == Naming.OTHER
            return OTHER.at(each.address, pick.by, covers=(pick.by,), taken=each.row(taken)) if is_sure else None
    else:
        right = _column_beside(each, taken) or _whole_of(each, taken) or _better_named(each, taken, level)
    if not (right and (change := each.with_amounts([(pick, each.amount(right))]))):
        return None
    covers = pick.by, taken
    return INSTEAD.at(each.address, pick.by, change=change, covers=covers, taken=each.row(taken), right=each.row(right))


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
    label, is_named = filing.captions[whole].label, named(each, whole) == Naming.BY_ITSELF
    if any(adds < 0 for ref, (_, adds) in each.excluded_rows(filing.feeds.make_ups[whole]).items()):
        return whole  # it takes out what the definition leaves out
    if any(pick.weight != 1 for pick in filing.feeds.make_ups.picks(whole) or ()) and not _NET.search(label):
        return None  # a difference from something else
    if is_named and _NET.search(label) and not _NET.search(caption.label) and "plant" not in each.definition.topic:
        return whole
    is_step = not _RESULT.search(caption.label) or re.search(r"(?i)sub\W?total", caption.label)
    could_leave_out = each.definition.part or len(each.definition.excludes) > 1 or each.definition.topic == "rents"
    is_the_total = (
        not _OF_THE_BOOKS.search(label) if is_named else filing.captions[whole].is_total and not could_leave_out
    )
    return whole if is_step and is_the_total and (is_named or level < Naming.BY_ITSELF) else None


def _better_named(each: Followed, taken: CellRef, level: Naming) -> CellRef | None:
    """For a caption that says nothing we know, only where a row that nothing uses says it all."""
    filing, caption = each.filing, each.filing.captions[taken]
    if level != Naming.SILENT or not caption.label:
        return None
    others = [ref for ref in in_line_with(each, taken) if not filing.book.formula(ref) and ref not in filing.feeds.used]
    if caption.is_total and each.definition.part not in ("", WHOLE):  # the whole, where the line is for one part
        parts = [ref for ref in filing.feeds.make_ups[taken].picks if ref != taken]
        return None if each.holds_excluded(taken) else best_named(each, parts or others, taken, Naming.IN_CONTEXT)
    is_alike = likeness(words(caption.label), words(each.line.label)) > 0.3
    if is_alike or filing.book.formula(taken) or _RESULT.search(caption.label):
        return None
    return best_named(each, others, taken, Naming.BY_ITSELF)
