"""Where in a workbook the figure that an input calls for stands."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from formula_rate.filing.captions.caption import kind_of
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


def same_list(each: Followed, cells: Sequence[CellRef]) -> list[CellRef]:
    """The amounts of the column in which `cells` stand, under the same heading and with no gap between."""
    outline, (sheet, _, column) = each.filing.captions.outline(cells[0].sheet), cells[0]
    rows = sorted(ref.row for ref in cells)
    above = itertools.takewhile(outline.holds_amounts, range(rows[0] - 1, 0, -1))
    below = itertools.takewhile(outline.holds_amounts, itertools.count(rows[-1] + 1))
    ends = (itertools.takewhile(lambda row: not outline.is_total(row), run) for run in (above, below))
    every = sorted(itertools.chain(*ends, range(rows[0], rows[-1] + 1)))
    return [CellRef(sheet, row, column) for row in every if outline.is_amount(row, column)]


def like_rows(each: Followed, cells: Sequence[CellRef], down: bool = False) -> list[CellRef]:
    """The amounts of their row or column that have all that `cells` have in common: an account, a zone, a code."""
    captions, first = each.filing.captions, cells[0]
    if not down and captions[first].is_month:
        beside = (first._replace(column=column) for column in each.filing.book.sheets[first.sheet].rows[first.row])
        return [ref for ref in beside if captions.is_amount(ref) and captions[ref].likeness == captions[first].likeness]

    def marks(ref: CellRef) -> set[tuple[int, str]]:
        return {(column, text) for column, heading, text in captions[ref].fields if kind_of(heading) != "period"}

    shared = set.intersection(*map(marks, cells))
    return [ref for ref in same_list(each, cells) if shared <= marks(ref) and not captions[ref].is_total]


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
