"""Rows that equal the sum of others without saying so. Each is refused by name or, if it may be chance, noted."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from formula_rate._errors import InputError
from formula_rate.tables.column import KEYS
from formula_rate.tables.extras.total_labels import is_vouched
from formula_rate.tables.extras.totals import IF_NOT, agrees, figure_in, summed
from formula_rate.tables.rows import Table, TableRow

# How many times their common factor the parts may add up to, for their sum to be likelier chance than a total.
_SIMPLE_RATIO = 5  # as 50 is to 30 and 20
_SIMPLE_RUN = 1000  # a sub-total may stand on any row, so chance has more tries
Figures = Sequence[Sequence[float]]  # by row, then by column


class Suspect(NamedTuple):
    at: int
    by_chance: bool
    of: str = "the others"

    def words(self, name: str) -> str:
        if self.by_chance:
            return f"{name} equals the sum of {self.of}, and is counted. Remove it if it is a total."
        return f"{name} equals the sum of {self.of}, so it may be a total that would double them. Remove it. {IF_NOT}"


def sum_of_others(rows: Figures) -> Suspect | None:
    """The row that is the sum of the others in every column, exactly or rounded."""
    sums = [math.fsum(column) for column in zip(*rows, strict=True)]
    if sum(map(any, rows)) < 3:
        return None
    for rounding in (None, len(rows)):
        for index, own in reversed([*enumerate(rows)]):
            if any(own) and all(agrees(f, s - f, rounding) for f, s in zip(own, sums, strict=True)):
                others = [row for at, row in enumerate(rows) if at != index]
                is_netted = 0 < index < len(others) and min(map(min, rows)) < 0 < max(map(max, rows))
                return Suspect(index, bool(rounding) or is_netted or _is_simple(others, _SIMPLE_RATIO))
    return None


def _sum_of_run(rows: Figures) -> Iterator[Suspect]:
    """Among sub-totals, the first is the sum of all the rows above it, or the last of all those below."""
    for order, side in ((range(len(rows)), "above"), (range(len(rows) - 1, -1, -1), "below")):
        ordered = [rows[index] for index in order]
        running = zip(*map(accumulate, zip(*ordered, strict=True)), strict=True)
        filled = accumulate(map(any, ordered))
        for count, (own, sums, parts) in enumerate(zip(ordered[1:], running, filled, strict=False), 1):
            if parts > 1 and any(own) and all(abs(f - s) < 0.005 for f, s in zip(own, sums, strict=True)):
                yield Suspect(order[count], _is_simple(ordered[:count], _SIMPLE_RUN), f"the rows {side} it")
                break


def _is_simple(rows: Figures, ratio: int) -> bool:
    parts = [[abs(round(figure * 1000)) for figure in column] for column in zip(*rows, strict=True)]
    return all(sum(part) <= ratio * math.gcd(*part) for part in parts)


def refuse_unlabelled_row(table: Table) -> None:
    """In the whole table, or among the rows of one month."""
    columns = [name for name in summed(table) if table.columns[name].holds in ("dollars", "mwh")]
    if table.holding("hour"):  # an hour that is there twice is refused as that
        return
    months: dict[str, list[TableRow]] = {}
    for column in table.holding("month") if table.holding("name") else ():
        for row in table.rows:
            months.setdefault(row.text(column), []).append(row)
    for rows in [table.rows, *months.values()] if columns else ():
        figures = [[figure_in(row, name) or 0.0 for name in columns] for row in rows]
        whole = sum_of_others(figures)
        suspects = [whole] if whole and _is_latest(rows[whole.at], rows) else _sum_of_run(figures)
        for suspect in (found for found in suspects if not is_vouched(rows[found.at])):
            row = rows[suspect.at]
            by_chance = suspect.by_chance or _has_own_month(row)
            words = suspect._replace(by_chance=by_chance).words(
                repr(" ".join(filter(None, map(row.text, [*table.holding(*KEYS), "description"]))))
            )
            if not by_chance:
                raise row.refusal(words)
            table.note(words, row.number)


def _has_own_month(row: TableRow) -> bool:
    """In a table with a row for each month, a total has no month of its own to stand in."""
    table = row.table

    def is_monthly(column: str) -> bool:
        with suppress(InputError):
            months = [day and (day.year, day.month) for other in table.rows for day in [other.date(column)]]
            return all(months) and len({*months}) == len(months)
        return False

    return any(table.survey("monthly", column, partial(is_monthly, column)) for column in table.holding("month")[:1])


def _is_latest(row: TableRow, rows: Sequence[TableRow]) -> bool:
    """A total is not dated before any of its rows."""
    for column in row.table.holding("day", "month"):
        with suppress(InputError):  # the table's own reader will say what is wrong with a date
            days = [day for other in rows if (day := other.date(column))]
            return row.date(column) in (None, max(days, default=None))
    return True
