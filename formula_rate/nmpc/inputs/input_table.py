"""Input tables: `line`, `value` and an optional `source`."""

import re

from formula_rate._errors import InputError
from formula_rate.model.expr import serial
from formula_rate.model.line import UPDATE_YEAR, Line
from formula_rate.model.units import listed
from formula_rate.nmpc.catalogue import FIRST_EDITION, base_edition, catalogue
from formula_rate.nmpc.definitions.data_inputs import definition
from formula_rate.tables.figures import without_side
from formula_rate.tables.limits import enough
from formula_rate.tables.table import Table, TableRow, heading_key
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.plausible import SIGN_CONFIRMED, implausible
from formula_rate.tariff.replica import Given

_ADDRESS = re.compile(r"(r?s\d+\w*|wp\w+)\.\w|(s|sch|sched|schedule|workpaper)\W*\d+.*\bl(n|ine)?\W*\d", re.IGNORECASE)
_CREDIT_ACCOUNT = re.compile(r"2|4(00|11|19|2[01]|[45])")  # liabilities, capital, revenues and other income


def names_lines(table: Table) -> bool:
    """Whether any row names a line as an input table does."""
    names = {*map(heading_key, base_edition(FIRST_EDITION).named), "edition"}
    return any(heading_key(text := row.text("line")) in names or _ADDRESS.match(text) for row in table.rows)


def setting(tables: list[Table], name: str) -> TableRow | None:
    """The row for `update_year` or `edition`. Several tables may repeat it, if they agree."""
    rows = [
        r
        for table in tables
        for r in table.rows
        if heading_key(r.text("line")) == heading_key(name) and r.text("value")
    ]
    for row in rows[1:]:
        if row.text("value") != rows[0].text("value") or row.table is rows[0].table:
            raise row.refusal(f"{name} is repeated; it is {rows[0].text('value')} in {rows[0].place}. Keep one.")
    return rows[0] if rows else None


def edition_name(row: TableRow) -> str:
    if row.text("value") not in catalogue():
        raise row.refusal(f"there is no edition {row.text('value')!r}. The editions are {listed(list(catalogue()))}.")
    return row.text("value")


def update_year(tables: list[Table]) -> Given | None:
    row = setting(tables, UPDATE_YEAR)
    edition = base_edition(FIRST_EDITION)
    return given_in(row, edition, edition.lines[UPDATE_YEAR]) if row else None


def read_inputs(
    tables: list[Table], edition: Edition, calculated: bool = False
) -> tuple[dict[str, Given], list[str], set[str]]:
    """The values, every problem, and the lines that have a problem. A blank value is a missing one.

    `calculated` allows a value for a line that has a formula.
    """
    given: dict[str, Given] = {}
    problems: list[str] = []
    first_rows: dict[str, TableRow] = {}
    for row in (row for table in tables for row in table.rows):
        text = row.text("line")
        if heading_key(text) in ("updateyear", "edition") or text.startswith("#") or not row.text("value"):
            continue
        if enough(problems):
            return given, problems, {*edition.lines} - given.keys()  # those that seem missing may be further down
        try:
            address = _address(row, edition)
            if (first := first_rows.setdefault(address, row)) is not row:
                raise row.refusal(f"{address} is repeated; it is also in {first.place}. Keep one.")
            if edition.lines[address].kind == "formula" and not calculated and address not in edition.fed:
                raise row.refusal(
                    f"{edition.describe(address)} is calculated. Remove the row, or try a figure with --set."
                )
            given[address] = given_in(row, edition, edition.lines[address])
        except InputError as error:
            problems += error.problems
    return given, problems, first_rows.keys() - given.keys()


def _address(row: TableRow, edition: Edition) -> str:
    if not row.text("line"):
        raise row.refusal(f"the value {row.text('value')} has no line. Name one, or remove the row.")
    try:
        return edition.find(row.text("line"))
    except InputError as error:
        raise row.refusal(str(error)) from None


def given_in(row: TableRow, edition: Edition, line: Line, column: str = "value") -> Given:
    return Given(figure_in(row, edition, line, column), row.text("source"), row.place)


def _usual_side(line: Line) -> str:
    """By the Uniform System of Accounts. Empty for a line with no account, or with accounts on both sides."""
    if definition(line).topic == "reserve":  # its accounts are those of the plant that it is for
        return "credit"
    sides = {"credit" if _CREDIT_ACCOUNT.match(account) else "debit" for account in definition(line).accounts}
    return sides.pop() if len(sides) == 1 else ""


def _sign_by_side(row: TableRow, line: Line, column: str) -> None:
    """An amount marked DR or CR, on its account's usual side, takes the line's usual sign. Any other is refused."""
    if line.sign == "any" or line.unit != "dollars" or not (marked := without_side(row.text(column))):
        return
    figure, side = marked
    if side == _usual_side(line) and not re.search(r"[-(]", figure):
        row.set(row.table.positions[column], f"-{figure}" if line.sign == "negative" else figure)
        row.table.note("an amount marked DR or CR, as its account usually is, takes its line's usual sign.", row.number)


def figure_in(row: TableRow, edition: Edition, line: Line, column: str) -> float:
    """The figure in a column that is not blank."""
    _sign_by_side(row, line, column)
    day = row.date(column) if line.unit == "date" else None
    value = serial(day) if day else row.amount(column, line.unit)
    assert value is not None
    text = row.text(column) if isinstance(row.field(column), str) else ""
    if problem := implausible(line, value, text, SIGN_CONFIRMED in row.text("source").lower()):
        raise row.refusal(f"{edition.describe(line.address)} {problem}")
    return value
