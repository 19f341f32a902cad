"""Rows of a list that an input's definition calls for, by their account or by name, and that it does not take."""

from __future__ import annotations

import re
from collections.abc import Iterator

from formula_rate.checks.known import HeldLine, Known, Misdirected, Said
from formula_rate.filing.captions.outline import says_aside
from formula_rate.findings.rule import Message, Observation, Rule
from formula_rate.model.units import listed
from formula_rate.nmpc.checks.make_up.followed import DEFINITION, Followed, as_question, followed_inputs
from formula_rate.nmpc.checks.make_up.right_row import like_rows, same_list
from formula_rate.nmpc.checks.make_up.years import Years
from formula_rate.nmpc.definitions.accounts import is_own
from formula_rate.nmpc.definitions.exclusions import MARKED
from formula_rate.workbook.cells import CellRef

RULE = Rule(
    "Rows that the definition calls for",
    finds="A row of the list behind an input that is in the input's account, or that its definition names, and that "
    "no input takes.",
    why="The tariff defines the input as all that those accounts hold.",
    remedy="Ask why the row is left out.",
)
OWED = RULE.message(
    "warning", "input", "row left out", "The input leaves out {rows:3}. Its definition takes in {what}."
)
UNEXPLAINED = OWED._replace(
    says="The input leaves out {rows:3}. Its definition takes in {what} but {but}. The list names those that are, and "
    "not this."
)


def check(known: Known) -> Iterator[Said]:
    filing, years = known.filing, Years(known.filing)
    for each in followed_inputs(known):
        wanted, weights = each.definition, each.make_up.weights
        leaves = [ref for ref in each.make_up.leaves if weights[ref] and ref not in filing.addresses]
        taken = [ref for ref in leaves if _is_called_for(each, ref)] if wanted.whole or wanted.takes else []
        lists: dict[object, list[CellRef]] = {}
        for ref in taken:
            lists.setdefault((ref.sheet, ref.column, weights[ref]), []).append(ref)
        alike, recoded = dict[CellRef, float](), dict[CellRef, float]()
        for cells in lists.values():
            like = set(like_rows(each, cells, down=True)) if len(cells) > 1 else None
            for ref in filter(lambda ref: _is_owed(each, years, ref), same_list(each, cells)):
                is_alike = ref in like if like is not None else _has_its_codes(each, ref, cells[0])
                (alike if is_alike or wanted.takes else recoded)[ref] = weights[cells[0]] or 0
        if unexplained := _marked_with_no_reason(each, leaves):
            yield from (_observed(each, unexplained, leaves[0], UNEXPLAINED), Misdirected(each.address))
        elif alike:
            yield from (_observed(each, alike, taken[0]), Misdirected(each.address))
        elif recoded:  # the filer's own code keeps it out, and may have a reason
            yield as_question(_observed(each, recoded, taken[0]))
        elif len(leaves) > 1 and wanted.accounts and all(is_own(filing.captions[ref], wanted) for ref in leaves):
            yield HeldLine(each.address, DEFINITION, "supported" if wanted.whole else "partial")


def _marked_with_no_reason(each: Followed, leaves: list[CellRef]) -> dict[CellRef, float]:
    """Rows of its account that are marked as left out, in a list that names the reason for others so marked."""
    if not (each.definition.all_but_named and leaves) or len({each.make_up.weights[ref] for ref in leaves}) > 1:
        return {}
    unread = (ref for ref in same_list(each, leaves) if ref not in each.filing.feeds.used and each.amount(ref))
    reasons = {ref: each.exclusion(ref) for ref in unread if is_own(each.filing.captions[ref], each.definition)}
    if each.definition.excludes[0] not in reasons.values():
        return {}
    return {ref: each.make_up.weights[leaves[0]] or 0 for ref, why in reasons.items() if why is MARKED}


def _is_called_for(each: Followed, ref: CellRef) -> bool:
    caption, wanted = each.filing.captions[ref], each.definition
    if wanted.whole:
        return is_own(caption, wanted)
    return bool(re.search(wanted.takes, " ".join(caption.words).lower()))


def _has_its_codes(each: Followed, ref: CellRef, taken: CellRef) -> bool:
    own, other = (
        {c: t for c, _, t in each.filing.captions[cell].fields if len(t) < 4 and t.isalpha()} for cell in (ref, taken)
    )
    return own == other


def _is_owed(each: Followed, years: Years, ref: CellRef) -> bool:
    filing, caption = each.filing, each.filing.captions[ref]
    if ref in each.make_up.picks or not each.amount(ref) or filing.feeds.make_ups[ref].leaves[1:] or caption.is_total:
        return False
    if not _is_called_for(each, ref) or each.exclusion(ref) or any(map(says_aside, caption.words)):
        return False
    month, window = years.month(ref), years.window(each)
    if (month and window and month not in window) or (caption.is_dated and years.is_wrong(each, ref)):
        return False
    # A deduction's rows are also in the input that it is deducted from.
    owners = [each.address] if each.definition.deducts else filing.feeds.owners.get(ref, ())
    cells = [*filing.located.unread_parts.get(each.address, ()), *(c for a in owners for c in filing.feeds.cells_of(a))]
    return not any(ref in filing.feeds.make_ups[cell].picks for cell in cells)


def _observed(each: Followed, rows: dict[CellRef, float], beside: CellRef, message: Message = OWED) -> Observation:
    wanted, by = each.definition, next(pick.by for pick in each.make_up.every_pick if pick.cell == beside)
    due = each.amount(each.make_up.cell) + sum(weight * each.amount(ref) for ref, weight in rows.items())
    accounts = [span for span in wanted.accounts if not span.startswith("10")]
    what = f"all of Account {listed(accounts)}" if wanted.whole or wanted.all_but_named else "every such row"
    facts = {"rows": list(map(each.row, rows)), "what": what, "but": wanted.excludes and wanted.excludes[0].what}
    return message.at(each.address, by, change=each.giving(due), covers=(by,))._replace(facts=facts)
