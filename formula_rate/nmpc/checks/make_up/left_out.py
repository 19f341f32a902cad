"""Rows that belong in a sum behind an input, and that it does not reach."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping

from formula_rate.checks.known import Known
from formula_rate.filing.captions.along import Along
from formula_rate.filing.captions.outline import says_aside, says_less
from formula_rate.filing.captions.periods import month_in, months_named
from formula_rate.findings.rule import Observation, Rule
from formula_rate.nmpc.checks.make_up.followed import Followed, followed_inputs
from formula_rate.nmpc.checks.make_up.right_row import named, same_list
from formula_rate.nmpc.checks.make_up.years import Years
from formula_rate.nmpc.definitions.names import Naming
from formula_rate.workbook.cells import Area, CellRef
from formula_rate.workbook.engine.make_up import MakeUp, Pick

RULE = Rule(
    "Rows left out",
    finds="A sum, conditional sum or total behind an input that stops short of its list, or passes over a row of it.",
    why="A row added at the end of a list is not taken in by a range that ends above it.",
    remedy="Ask whether the rows belong in the input.",
)
SHORT = RULE.message(
    "warning",
    "range",
    "short range",
    "It stands as the total of its list, but leaves out {rows:3}, so the list does not add up to it.",
)
STOPS = RULE.message(
    "warning",
    "range",
    "short range",
    "The formula's range ends before its list does, and so misses {rows:3}, which it would take.",
)
_PLAIN = frozenset({"SUM", "SUBTOTAL", "AGGREGATE", "ROUND", "OFFSET", "IFERROR"})


def check(known: Known) -> Iterator[Observation]:
    filing = known.filing
    years, done = Years(filing), {cell for seen in known.observations for cell in seen.covers}
    for each in followed_inputs(known):
        for by, picks in each.make_up.picks.items():
            if by in done or not filing.book.formula(by) or (by in filing.addresses and by != each.make_up.cell):
                continue
            array = filing.book.formula_cells[by].array
            if array and by != array.first:
                continue  # its first cell speaks for the whole array
            is_plain = filing.wiring.reading(by).functions <= _PLAIN and _is_one_list(picks) and not array
            missed = _passed_over(each, by, picks) if is_plain else _past_the_range(each, by, picks)
            missed = _topmost(each, [pick for pick in missed if _belongs(each, years, pick)])
            if missed := missed or _of_the_months_named(each, by, picks):
                done.add(by)
                due = each.amount(by) + sum((weight or 0) * each.amount(cell) for _, cell, weight in missed)
                rows = [each.row(pick.cell) for pick in missed]
                change = each.with_results({by: due})
                yield (SHORT if is_plain else STOPS).at(each.address, by, change=change, covers=(by,), rows=rows)


def _is_one_list(picks: list[Pick]) -> bool:
    return len({pick.cell.column for pick in picks}) < 2 or len({pick.cell.row for pick in picks}) < 2


def _belongs(each: Followed, years: Years, pick: Pick) -> bool:
    by, cell, weight = pick
    filing, caption = each.filing, each.filing.captions[cell]
    is_counted = not _sum_around(each, by).picks.keys().isdisjoint(filing.feeds.make_ups[cell].picks)
    if is_counted or not each.amount(cell) or cell in filing.addresses:
        return False
    if math.isclose(abs(each.amount(cell)), abs(each.amount(by))) and len(each.make_up.picks[by]) > 1:
        return False  # a control total
    totals = (term.cell for term in each.make_up.picks[by][:400] if filing.captions[term.cell].is_total)
    if any(math.isclose(each.amount(cell), each.amount(total)) for total in totals):
        return False  # it ties a total that is taken to another source
    is_across = all(term.cell.column != cell.column for term in each.make_up.picks[by][:1])
    is_aside = any(map(says_aside, (*caption.words, *caption.headings[:is_across])))
    if is_aside or (caption.is_dated and years.is_wrong(each, cell)):
        return False
    if len(years.months(cell)) == 1 and not _lacks_its_month(each, years, pick):
        return False
    # What the definition leaves out belongs only in a deduction.
    adds = (each.make_up.weights[by] or 1) * (weight or 0) * each.amount(cell) * each.amount(each.make_up.cell)
    return adds < 0 or not each.holds_excluded(cell)


def _lacks_its_month(each: Followed, years: Years, pick: Pick) -> bool:
    """A thirteenth month is no part of a year, nor April of a first quarter."""
    if (month := years.month(pick.cell)) and (window := years.window(each)):
        return month in window
    taken = [years.months(other.cell) for other in each.make_up.picks[pick.by][:400]]
    return len(set(taken)) < (3 if each.definition.period == "trend" else 12) or len(taken) > 13


def _sum_around(each: Followed, by: CellRef) -> MakeUp:
    """A row of a ratio's divisor is not thereby in what is divided."""
    while parent := next((pick for pick in each.make_up.every_pick if pick.cell == by), None):
        if parent.weight is None:
            break
        by = parent.by
    return each.filing.feeds.make_ups[by]


def _of_the_months_named(each: Followed, by: CellRef, picks: list[Pick]) -> list[Pick]:
    """A quarter's total takes its months, though other totals take them too."""
    captions = each.filing.captions
    due = months_named(captions[captions.alike(by)].label)
    if not due or not picks or any(pick.weight != 1 for pick in picks):
        return []

    def month(ref: CellRef) -> int | None:
        return month_in(" ".join((*captions[ref].words, *captions[ref].headings[:1])))

    first, taken = picks[0].cell, {month(pick.cell) for pick in picks}
    along = Along(captions, first, down=not captions[first].is_month)
    near = (along.at(place) for place in range(max(along.place(first) - 2, 1), along.place(first) + 3))
    missed = [ref for ref in near if along.is_amount(ref) and ref != by and month(ref) in due - taken]
    return [Pick(by, ref, 1.0) for ref in missed] if taken < due else []


def _topmost(each: Followed, picks: list[Pick]) -> list[Pick]:
    parts = {part for pick in picks for part in each.filing.feeds.make_ups[pick.cell].picks if part != pick.cell}
    return [pick for pick in picks if pick.cell not in parts]


def _passed_over(each: Followed, by: CellRef, picks: list[Pick]) -> list[Pick]:
    """For terms in one column or one row: the amounts among them, between them and their total, and next to them."""
    filing, reading = each.filing, each.filing.wiring.reading(by)
    cells = [pick.cell for pick in picks]
    if not cells or any(pick.weight not in (1, -1) for pick in picks) or len({cell.sheet for cell in cells}) > 1:
        return []
    down = len({cell.column for cell in cells}) == 1 and (len(cells) > 1 or cells[0].row != by.row)
    if not down and len({cell.row for cell in cells}) > 1:
        return []
    line = Along(each.filing.captions, cells[0], down)
    places = {line.place(pick.cell): pick.weight or 0 for pick in picks}
    first, last, is_range = min(places), max(places), any(area.size > 1 for area in reading.areas)
    is_range |= reading.functions == {"SUM"}
    label, is_in_line = filing.captions[by].label, line.at(line.place(by)) == by and by not in filing.addresses
    is_in_line = is_in_line and (not down or _heads_no_other_list(each, by, last))
    inside: list[int] = []

    def next_to(start: int, step: int) -> Iterator[int]:
        """Past its ends, a list lasts only while each row is of its kind."""
        run = line.run(start, step, is_open=True)
        return itertools.takewhile(lambda place: _is_of_the_list(each, by, line.at(place), cells, down), run)

    if is_in_line and line.place(by) > last:
        is_total = filing.captions[by].is_total or re.search(r"(?i)\bnet\b", label)
        if is_range or ((down or filing.captions[by].runs_across) and (is_total or _ends_its_list(line, by, places))):
            inside = [*range(first, last), *line.run(last + 1, 1, to=line.place(by))]
        if months_named(label):
            return []
    elif is_range:
        inside = list(next_to(last + 1, 1))
    inside += next_to(first - 1, -1) if is_range else ()
    hidden = filing.book.sheets[cells[0].sheet].hidden_rows if reading.functions & {"SUBTOTAL", "AGGREGATE"} else ()
    skipped = [ref for place in inside if place not in places and line.is_amount(ref := line.at(place))]
    skipped = [ref for ref in skipped if ref.row not in hidden and _is_of_the_list(each, by, ref, cells, down)]
    if not is_in_line and skipped:
        others = set(same_list(each, cells) if down else ()).difference(cells, skipped)
        if len(skipped) >= len(cells) or any(each.amount(ref) and not each.exclusion(ref) for ref in others):
            return []  # it takes a block out of a longer list
        if down and not filing.captions[by].is_total and any(ref in filing.wiring.dependents for ref in skipped):
            return []  # the list has a total of its own, so this one selects
    return [Pick(by, ref, _sign(each, by, ref, places, line.place(ref))) for ref in skipped]


def _heads_no_other_list(each: Followed, by: CellRef, last: int) -> bool:
    """Whether it is the first total under its last term. One past a heading, or past the whole list's, selects."""
    filing, outline = each.filing, each.filing.captions.outline(by.sheet)
    for row in range(last + 1, by.row):
        ranges = (area for area in filing.wiring.reading(by._replace(row=row)).areas if area.sheet == by.sheet)
        if any(area.top <= last < area.bottom for area in ranges) or outline.section(row + 1)[0] == row:
            return False
    return True


def _ends_its_list(line: Along, by: CellRef, places: Mapping[int, float]) -> bool:
    """A result that stands directly under a run of steps, and takes most of them."""
    between = range(min(places), line.place(by))
    return len(places) > 1 and 2 * len(places) > len(between) and all(line.is_amount(line.at(at)) for at in between)


def _is_of_the_list(each: Followed, by: CellRef, ref: CellRef, terms: list[CellRef], down: bool) -> bool:
    filing, caption = each.filing, each.filing.captions[ref]
    if not (caption.fields or caption.headings) or abs(each.amount(ref)) < 1 <= abs(each.amount(terms[0])):
        return False
    is_between = ref.sheet == by.sheet and terms[0][1:] < ref[1:] < by[1:]
    is_summed = filing.wiring.reading(by).functions >= {"SUM"} and is_between and down
    if ref in filing.feeds.used and not is_summed:
        return False
    if not down:  # a row's columns are alike only if they are periods, or the row is one
        return all(filing.captions[cell].is_month for cell in (ref, terms[0])) or (caption.runs_across and is_between)
    if is_between and says_less(caption.label):
        return True  # a deduction is often named for another input
    is_another = named(each, ref) == Naming.OTHER or (caption.form1 and not is_between)
    return is_between if is_another and filing.captions[by].is_total and is_summed else not is_another


def _sign(each: Followed, by: CellRef, ref: CellRef, weights: dict[int, float], place: int) -> float:
    """That of the term before it, unless its caption says otherwise."""
    captions, amount = each.filing.captions, each.amount(ref)
    nearest = max((other for other in weights if other < place), default=min(weights))
    label, is_net = captions[ref].label, re.search(r"(?i)\bnet\b", captions[by].label)
    neighbour = captions[ref._replace(row=nearest)].label if ref.column == by.column else ""
    if says_less(label) and not (says_less(neighbour) or says_less(captions[by].label)):
        return -math.copysign(1, amount * each.amount(by))
    if is_net and each.exclusion(ref):
        return -math.copysign(1, amount * each.amount(by))
    return 1.0 if re.match(r"(?i)\W*(?:plus|add)\b", label) else weights[nearest]


def _past_the_range(each: Followed, by: CellRef, picks: list[Pick]) -> list[Pick]:
    """What the formula would also take if its ranges ran the length of their list."""
    areas = each.filing.wiring.reader.written(by).areas
    ranges = [area for area in areas if area.size > 1]
    if not ranges or len({area.sheet for area in ranges}) > 1:
        return []
    down = all(area.bottom > area.top for area in ranges)
    spans = {(area.top, area.bottom) if down else (area.left, area.right) for area in ranges}
    start = picks[0].cell if picks else CellRef(ranges[-1].sheet, ranges[-1].bottom, ranges[-1].right)
    if len(spans) > 1 or start.sheet != ranges[0].sheet:
        return []
    line, (first, last) = Along(each.filing.captions, start, down), spans.pop()
    # A look-up counts its columns from the first, so only a list that runs down can also grow at its top.
    low = min(line.run(first - 1, -1, is_open=True), default=first) if down else first
    # With no test to keep other rows out, the list ends at its first total or gap.
    chooses = re.search(r"IF|LOOKUP|MATCH|[<>=]", each.filing.wiring.reading(by).shape[1:].upper())
    high = max(line.run(last + 1, 1, is_open=not chooses), default=last)
    if (low, high) == (first, last):
        return []

    def widened(area: Area) -> Area:
        wide = area._replace(top=low, bottom=high) if down else area._replace(left=low, right=high)
        return wide if area.size > 1 else area

    taken = dict(each.filing.engine.taken(by, tuple(map(widened, areas)), whole=True) or ())
    if any(pick.cell not in taken for pick in picks):
        return []
    new = (cell for cell in taken if not first <= line.place(cell) <= last and not each.filing.captions[cell].is_total)
    return [Pick(by, cell, taken[cell]) for cell in new if cell not in each.filing.feeds.used or len(ranges) > 1]
