"""A ditto mark in place of a name or a date."""

from formula_rate._errors import InputError
from formula_rate.tables.column import KEYS, TIMES
from formula_rate.tables.rows import Table, TableRow

NOTICE = "a ditto mark is taken for the {} above."
_DITTOS = {'"', '""', "''", "\u201c", "\u201d", "\u3003", "ditto", "do.", "-do-", "same as above"}


def is_ditto(text: str) -> bool:
    return text.strip().lower() in _DITTOS


def repeating(table: Table) -> list[str]:
    """The columns in which two rows can have the same text."""
    keys = table.holding(*KEYS)
    return keys if len(keys) > 1 else table.holding(*TIMES)


def fill(table: Table) -> None:
    for column in repeating(table):
        above = None
        for row in table.rows:
            if not (isinstance(found := row.field(column), str) and is_ditto(found)):
                above = found
            elif above:
                row.set(table.positions[column], above)
                table.note(NOTICE.format(column), row.number)
            else:
                raise nothing_above(row, column)


def nothing_above(row: TableRow, column: str) -> InputError:
    return row.refusal(f"the {column} is a ditto mark, with none above it. Type it in.")
