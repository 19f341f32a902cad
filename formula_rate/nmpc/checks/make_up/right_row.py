"""Where in a workbook the figure that an input calls for stands."""

import re
from collections.abc import Iterable, Iterator

from formula_rate.nmpc.checks.make_up.followed import Followed
from formula_rate.nmpc.definitions.names import Naming, naming
from formula_rate.workbook.cells import CellRef

_A_LEDGER = 5_000  # amounts; its entries are not what an input links to


def named(each: Followed, ref: CellRef) -> Naming:
    return naming(each.filing.captions[ref], each.line)


def in_line_with(each: Followed, ref: CellRef) -> list[CellRef]:
    """The other amounts of its row and of its column."""
    amounts = each.filing.captions.amounts(ref.sheet)
    return [other for other in amounts if (other.row == ref.row) != (other.column == ref.column)][:_A_LEDGER]


def workpaper_amounts(each: Followed) -> Iterator[CellRef]:
    filing = each.filing
    for name, sheet in filing.book.sheets.items():
        if len(sheet.cells) < 4 * _A_LEDGER:
            yield from (ref for ref in filing.captions.amounts(name) if ref[:2] not in filing.feeds.rows)


def could_be(each: Followed, ref: CellRef, taken: CellRef) -> bool:
    """Whether it is of the same kind and period as the figure that is taken now."""
    captions, year = each.filing.captions, each.filing.update_year or 0
    periods = [period.in_year(year - 1) if (period := captions[one].period) else None for one in (ref, taken)]
    is_share = 0 < abs(each.amount(ref)) < 1
    is_same_period = not captions[ref].is_dated or periods[0] in (periods[1], year - 1 if not periods[1] else None)
    return ref not in each.filing.addresses and is_same_period and is_share == (each.line.unit == "percent")


def best_named(each: Followed, cells: Iterable[CellRef], taken: CellRef, least: Naming) -> CellRef | None:
    """The one that names the input best, if that is clear."""
    levels = {ref: level for ref in cells if (level := named(each, ref)) >= least and could_be(each, ref, taken)}
    sound = [ref for ref in list(levels)[:300] if not each.holds_excluded(ref)]
    # A total stands for its rows, whatever they are called.
    wholes = [ref for ref in sound if not _is_a_check(each, ref)]
    parts = {part for ref in wholes for part in each.filing.feeds.make_ups[ref].picks if part != ref}
    best = [ref for ref in wholes if ref not in parts]
    captions = each.filing.captions
    for preferred in (
        lambda ref: levels[ref] == Naming.BY_ITSELF,
        lambda ref: captions[ref].headings[:1] == captions[taken].headings[:1],
        lambda ref: captions[ref].is_total,
        lambda ref: ref not in each.filing.feeds.used,
    ):
        best = list(filter(preferred, best)) or best
    return best[0] if len({abs(each.amount(ref)) for ref in best}) == 1 else None


def _is_a_check(each: Followed, ref: CellRef) -> bool:
    caption = each.filing.captions[ref]
    words = r"(?i)\b(?:check|diff\w*|var|variance|change|chg|delta|yoy|incr\w*|proof|tie|s/b|average|avg)\b"
    is_wanted = each.definition.period in ("trend", "average")
    return not is_wanted and any(re.search(words, text) for text in (*caption.words, *caption.headings[:1]))
