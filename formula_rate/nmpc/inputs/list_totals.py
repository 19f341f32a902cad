"""A long list as one row of totals, for work that needs no line for each of its cells."""

from collections.abc import Sequence
from dataclasses import replace

from formula_rate._errors import InputError
from formula_rate.model.expr import Expr, Num, Op, substitute
from formula_rate.model.line import Line
from formula_rate.model.workpaper import Item, ItemList
from formula_rate.nmpc.inputs import input_table
from formula_rate.tables.table import TableRow
from formula_rate.tariff.edition import Edition

ALL_ROWS = Item("all", "All rows")
_LONG = 100  # rows


def can_be_totalled(found: ItemList, rows: Sequence[tuple[Item, TableRow]]) -> bool:
    """Other lines only add a list's columns up, so it can if each row stands alone."""
    has_reasons = not found.reason or all(item.reason for item, _ in rows)
    return len(rows) > _LONG and has_reasons and not (found.rows or found.previous)


def totalled(found: ItemList, rows: Sequence[tuple[Item, TableRow]], edition: Edition) -> dict[str, Line] | None:
    """The lines of `ALL_ROWS`, each as the sum of its column. None if a figure is blank or cannot be used."""
    lines = {heading.label: edition.lines[found.line(key, ALL_ROWS.key)] for key, heading in found.columns.items()}
    terms: dict[str, list[Expr]] = {line.address: [] for line in lines.values()}
    for _, row in rows:
        own: dict[str, Expr] = {}
        for heading, line in lines.items():
            if (term := substitute(line.formula, own) if line.formula else _typed(row, edition, line, heading)) is None:
                return None
            own[line.address] = term
            terms[line.address].append(term)
    return {a: replace(edition.lines[a], kind="formula", formula=Op("sum", tuple(each))) for a, each in terms.items()}


def _typed(row: TableRow, edition: Edition, line: Line, heading: str) -> Num | None:
    try:
        is_blank = isinstance(found := row.field(heading), str) and not found.strip()
        return None if is_blank else Num(input_table.figure_in(row, edition, line, heading))
    except InputError:
        return None
