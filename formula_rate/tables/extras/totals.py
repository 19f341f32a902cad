"""Totals and sub-totals: each is checked against its rows and left out. Counted as a row, it would double them."""

import itertools
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain

from formula_rate._errors import InputError
from formula_rate.model.units import counted
from formula_rate.tables.column import FIGURES, NAMES, TIMES, Column, heading_key
from formula_rate.tables.extras.sums import Body, SummedRows, Sums
from formula_rate.tables.extras.total_labels import NOT_A_TOTAL, Claim, Labels
from formula_rate.tables.headings import ROW_LABELS
from formula_rate.tables.limits import past_limit
from formula_rate.tables.rows import Table, TableRow, text_of
from formula_rate.tables.units import split_unit

IF_NOT = f'If it is not one, write "{NOT_A_TOTAL}" beside it, in a column headed source.'
_CLOSE = 1e-4  # of the sum: a total within this agrees
_ROUNDED = 0.005  # and one that is plainly rounded, within this
_MOST_NAMED = 4  # totals that get a notice each
_MOST_TRIED = 20  # of the rows with one doubtful label, and of the runs for each
MOST_SUMS_TRIED = 3_000_000
Claimed = Mapping[int, tuple[TableRow, Claim]]  # by index in the table


def summed(table: Table) -> list[str]:
    return [name for name in table.holding(*FIGURES) if table.columns[name].is_summed]


def leave_out(table: Table) -> None:
    """Takes the totals out of a table that is held as rows."""
    if not summed(table):
        return
    rows = table.rows
    labels = Labels(table, {column: {row.text(column) for row in rows} for column in table.holding(*NAMES)})
    claimed = {index: (row, claim) for index, row in enumerate(rows) if (claim := labels.of(row))}
    if claimed:
        figures = [[figure_in(row, name) or 0.0 for row in rows] for name in summed(table)]
        numbers = [row.number for row in rows]
        body = Body(numbers, lambda name: (table.columns[name].key(row.text(name)) for row in rows), figures)
        out = totals_among(table, body, claimed, lambda: _read_all(rows, claimed))
        table.rows = [row for index, row in enumerate(rows) if index not in out]
    check_across(table, summed(table))


def figure_in(row: TableRow, column: str) -> float | None:
    with suppress(InputError):
        return row.amount(column)
    return None


def _read_all(rows: Sequence[TableRow], claimed: Claimed) -> None:
    """A figure that cannot be read is the cause, if its total then disagrees."""
    for row in (row for index, row in enumerate(rows) if index not in claimed):
        for column in summed(row.table):
            row.amount(column)


def totals_among(table: Table, body: Body, claimed: Claimed, before_refusing: Callable[[], None]) -> set[int]:
    """The indexes of the rows to leave out."""
    # On most rows, the word only describes them, as "Total for January" does.
    described = {index for index, (_, claim) in claimed.items() if claim.text and not claim.column}
    if len(described) > max(len(body.numbers) / 2, 1):
        keys = table.holding("name", *TIMES)
        claimed = {i: (row, c) for i, (row, c) in claimed.items() if i not in described or not all(map(row.text, keys))}
    check = _Check(table, body, claimed, itertools.count())
    # A name that proves to be no total is a row, and other totals include it.
    while ordinary := check.ordinary():
        check = _Check(table, body, {i: found for i, found in check.claimed.items() if i not in ordinary}, check.tries)
    if not check.sums[0].whole().count:
        return set()  # there is nothing that they could be totals of, as in a table of each zone's total
    for count, index in enumerate(check.claimed):
        check.settle(index, count < _MOST_NAMED, before_refusing)
    return set(check.claimed)


def note_name(row: TableRow, claim: Claim) -> None:
    row.table.note(f"{claim.text!r} is counted as a row, as it is not the sum of others.", row.number, topic=claim.text)


class _Check:
    def __init__(self, table: Table, body: Body, claimed: Claimed, tries: Iterator[int]) -> None:
        self.tries = tries
        self.table, self.body, self.claimed, self.columns = table, body, claimed, summed(table)
        self.labels, self.sums = Labels(table, {}), [Sums(body, claimed, self._asked)]
        for column in table.holding("group"):
            if values := table.columns[column].counted:
                others = [index for index, text in enumerate(body.keys(column)) if text not in values]
                self.sums += [Sums(body, claimed, self._asked, others)] if others else []

    def ordinary(self) -> set[int]:
        """The rows that only looked like totals: the least doubtful first, as the others may add them in."""
        for kind in ("company", "unnamed", "doubtful"):
            alike: dict[object, list[int]] = {}
            for index, (_, claim) in self.claimed.items():
                if claim.kind == kind:
                    alike.setdefault(claim.text if claim.column and kind != "unnamed" else index, []).append(index)
            found = [indexes for indexes in alike.values() if not self._may_be_totals(indexes[:_MOST_TRIED])]
            if kind == "doubtful" and len(found) > 1:
                least = min(self.claimed[indexes[0]][1].reach for indexes in found)
                found = [indexes for indexes in found if self.claimed[indexes[0]][1].reach == least]
            for index in chain(*found) if kind != "unnamed" else ():
                note_name(*self.claimed[index])
            if found:
                return {*chain(*found)}
        return set()

    def _may_be_totals(self, indexes: list[int]) -> bool:
        return 2 * sum(bool(self._match(index)) or self._is_near(index) for index in indexes) > len(indexes)

    def _is_near(self, index: int) -> bool:
        reach = self.claimed[index][1].reach
        return bool(reach) and any(
            part.count > 1 and actual and stated / actual >= 0.5 and abs(stated / actual - 1) <= reach
            for part in self._likely(index)
            if not self._is_amid(index, part)
            for _, stated, actual in self._pairs(index, part)[:1]
        )

    def _is_amid(self, index: int, part: SummedRows) -> bool:
        """A total stands above or below its rows. Between them, a description such as "Total for April" is no sign."""
        claim = self.claimed[index][1]
        return claim.kind == "doubtful" and not claim.column and part.first < index < part.last

    def _pairs(self, index: int, part: SummedRows) -> list[tuple[str, float, float]]:
        """Each figure that the row states, and the sum of `part`."""
        row = self.claimed[index][0]
        stated = [(at, name) for at, name in enumerate(self.columns) if row.plain(name) is not None]
        return [(name, self.body.figures[at][index], part.sums[at]) for at, name in stated]

    def _keyed(self, index: int) -> list[dict[str, str]]:
        """The names and dates that its rows would share. A total's own date may only say when it was taken."""
        row, claim = self.claimed[index]
        own = {
            column: self.table.columns[column].key(text)
            for column in self.table.holding(*NAMES, *TIMES)
            if (text := row.text(column)) and column != claim.column
            if not (found := self.labels.in_column(text, column)) or found.kind != "total"
        }
        undated = {column: text for column, text in own.items() if self.table.columns[column].holds in NAMES}
        sure = {column: text for column, text in undated.items() if not self.table.columns[column].counted}
        return [values for kept in (own, undated, sure, {}) if (values := kept | dict(claim.about))]

    def _asked(self, columns: tuple[str, ...]) -> set[tuple[str, ...]]:
        keyed = (values for index in self.claimed for values in self._keyed(index) if values.keys() == {*columns})
        return {tuple(values[column] for column in columns) for values in keyed}

    def _likely(self, index: int) -> Iterator[SummedRows]:
        """What the row is most likely a total of."""
        sums = self.sums[0]
        parts = chain(map(sums.group, self._keyed(index)), sums.sections(index, 1), [sums.whole()])
        return (part for part in parts if part and part.count)

    def _possible(self, index: int) -> Iterator[SummedRows | None]:
        claim = self.claimed[index][1]
        for sums in self.sums:
            yield from sums.sections(index, 1)
            yield sums.whole()
            yield from map(sums.group, self._keyed(index))
            yield from sums.sections(index, None if claim.kind == "total" else _MOST_TRIED)
            is_free = claim.partial and not claim.about and claim.kind != "company"
            yield from sums.runs(index, after_gap=not is_free and not self.table.holding("code"))
            if is_free:  # of what was collected, or of what was paid back
                yield from sums.signs()
            if is_free and claim.kind == "total":  # it names its rows in other words
                for column in self.table.holding(*NAMES, *TIMES):
                    yield from sums.groups((column,)).values()

    def _match(self, index: int) -> SummedRows | None:
        claim = self.claimed[index][1]
        least = 1 if claim.kind == "total" or (claim.reach == math.inf and claim.column) else 2
        for part in self._possible(index):
            if next(self.tries) >= MOST_SUMS_TRIED:
                raise past_limit(
                    self.claimed[index][0].place,
                    f"{MOST_SUMS_TRIED:,} sums that are tried for the rows that look like totals",
                    f'Remove the totals, or write "{NOT_A_TOTAL}" beside the rows that are none.',
                )
            if part and part.count >= least and not self._is_amid(index, part) and (pairs := self._pairs(index, part)):
                is_said = claim.kind == "total" or any(stated for _, stated, _ in pairs)
                if is_said and all(self._agree(claim, part, *pair) for pair in pairs):
                    return part
        return None

    def _agree(self, claim: Claim, part: SummedRows, column: str, stated: float, actual: float) -> bool:
        if self.table.columns[column].holds == "percent":  # 100% may stand under 40 and 60
            return any(agrees(stated * scale, actual) for scale in (1, 100, 0.01))
        is_labelled = claim.kind in ("total", "doubtful")
        return agrees(stated, actual, part.count * 10.0 ** self.table.power(column) if is_labelled else None)

    def settle(self, index: int, by_name: bool, before_refusing: Callable[[], None]) -> None:
        table, (row, claim) = self.table, self.claimed[index]
        name = repr(claim.text) if claim.text else "the row with no name"
        if claim.kind == "statistic":
            table.note(f"{name} is left out, as it sums up the other rows.", row.number)
        elif all(row.plain(column) is None for column in self.columns):
            table.note(f"{name} is left out. It has no figure to check.", row.number, topic="no figure")
        elif part := self._match(index):
            if claim.kind == "company":
                raise row.refusal(f"{name} equals the sum of {self._rows(part)}. Remove it if it is a total. {IF_NOT}")
            off = max((abs(stated - actual) for _, stated, actual in self._pairs(index, part)), default=0)
            is_off = off >= 0.005 and not table.holding("percent")
            if by_name or (is_off and off > part.count):
                within = f", to within {_shown(off)}" * is_off
                table.note(f"{name} is left out, as it is the total of {self._rows(part)}{within}.", row.number)
            else:
                table.note("these totals agree with their rows too, and are left out.", row.number)
        elif table.holding("code"):  # each line stands by itself, so no result rests on such a sum
            table.note(f"{name} is left out. {self._difference(index).capitalize()}.", row.number)
        else:
            before_refusing()
            is_pivot = any(heading_key(heading) == heading_key(ROW_LABELS) for heading in table.headings)
            raise row.refusal(
                f"{name} looks like a total, but {self._difference(index)}. Look for a row that is missing or changed; "
                f"then correct the total or remove it. {'Show a pivot table in tabular form.' if is_pivot else IF_NOT}"
            )

    def _difference(self, index: int) -> str:
        claim, likely = self.claimed[index][1], list(self._likely(index))
        _, at, (column, stated, actual) = min(
            (
                (abs(pair[1] - pair[2]), at, pair)
                for at, part in enumerate(likely)
                for pair in self._pairs(index, part)
                if not self._agree(claim, part, *pair)
            ),
            default=(0, 0, self._pairs(index, likely[0])[0]),
        )
        part = likely[at]
        scale = 100 if self.table.columns[column].holds == "percent" and abs(actual) < 10 else 1
        return (
            f"its {self.table.heading(column)} is {_shown(stated * scale)} and the sum of {self._rows(part)} is "
            f"{_shown(actual * scale)}"
        )

    def _rows(self, part: SummedRows) -> str:
        first, last = self.body.numbers[part.first], self.body.numbers[part.last]
        if first == last:
            return f"row {first}"
        span = f"rows {first} {'and' if last == first + 1 else 'to'} {last}"
        is_run = part.count == part.last - part.first + 1
        return span if is_run or self.table.rearranged else f"{counted(part.count, 'row')} within {span}"


def _shown(figure: float) -> str:
    return f"{figure:,.3f}".rstrip("0").rstrip(".")


def agrees(stated: float, actual: float, rounding: float | None = None) -> bool:
    """`rounding` allows for a rounded total, and for rows that are each rounded: it is the sum of their last places."""
    off = abs(stated - actual)
    if off <= _CLOSE * abs(actual) + 1e-6 or rounding is None:
        return off <= _CLOSE * abs(actual) + 1e-6
    zeros = len(whole := f"{abs(stated):.0f}") - len(whole.rstrip("0")) if stated == round(stated) else 0
    return off <= min(10**zeros / 2, _ROUNDED * abs(actual)) or off <= min(rounding / 2, 10 * _ROUNDED * abs(actual))


def is_total_heading(heading: object) -> bool:
    words = [word for word in split_unit(str(heading))[0] if not word.isdigit()]
    return re.fullmatch(r"(grand|row|annual|year|daily)?(totals?|sum)(credits|year)?", "".join(words)) is not None


def check_across(table: Table, columns: Sequence[str]) -> None:
    """A column of totals. It may add up other things than we would, so one that disagrees is only pointed out."""
    if len(columns) < 2:
        return
    for at, heading in enumerate(table.headings):
        if at in table.positions.values() or not is_total_heading(heading):
            continue
        name, first = text_of(heading), table.columns[columns[0]]
        table.checked.add(at)
        table.numeric.add(at)
        view = table.with_rows((row.number, row.fields) for row in table.rows)
        view.columns, view.positions = {**table.columns, name: Column(first.holds)}, {**table.positions, name: at}
        view.units = {**table.units, name: table.units[columns[0]]}
        table.note(f"the column {name!r} is left out, as a total of the others.")
        for row in view.rows:
            stated, actual = figure_in(row, name), math.fsum(figure_in(row, column) or 0.0 for column in columns)
            if stated is not None and not agrees(stated, actual, len(columns) * 10.0 ** view.power(name)):
                problem = f"the {name} is {_shown(stated)}, but the figures beside it add up to {_shown(actual)}."
                table.note(f"{problem} They are used as they stand: check them.", row.number, topic=name)
