"""Amounts as a ledger gives them: marked DR or CR, beside a column of such marks, or in a debit and a credit column.

Which side is positive depends on whose books they are and on the account, so it is never guessed.
"""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

from formula_rate.tables.column import Column, heading_key
from formula_rate.tables.figures import side_of, without_side
from formula_rate.tables.rows import Field, Table, TableRow, text_of
from formula_rate.tables.units import split_unit

CREDIT_COLUMN = "credit column"  # until it is netted with the debits
_OTHER = {"debit": "credit", "credit": "debit"}
_HEADS_MARKS = re.compile(r"(dr?cr?|cr?dr?|debit(or)?credit|credit(or)?debit)(ind(icator)?|code|flag)?")
_STATEMENT = re.compile(
    r"(?i)\b(debit|credit|dr|cr)s?(?: amounts| balances)?(?: are| is| ?=|:)?(?: shown)?(?: as)? (positive|negative)"
)
_BRACKETED = re.compile(r"(?i)\b(?:debit|credit|dr|cr)s?\W{0,3}\((debit|credit|dr|cr)s?\.?\)")  # Debit/(Credit)


def paired_columns(header: Sequence[Field]) -> dict[str, int]:
    """The positions of a debit and a credit column, if there is one of each."""
    found = []
    for at, heading in enumerate(header):
        if isinstance(heading, str) and re.search("(?i)dr|cr|debit", heading):
            words = [word for word in split_unit(heading)[0] if word not in ("amount", "amt")]
            if len(words) == 1 and (side := side_of(words[0].removesuffix("s"))):
                found.append((side, at))
    return dict(found) if sorted(side for side, _ in found) == ["credit", "debit"] else {}


def with_amount(header: Sequence[Field], columns: Mapping[str, Column]) -> Sequence[Field]:
    """The header as it is matched: a pair of debit and credit columns stands for a table's one column of dollars."""
    dollars = [name for name, column in columns.items() if column.holds == "dollars"]
    if len(dollars) != 1 or not (pair := paired_columns(header)):
        return header
    return [dollars[0] if at == pair["debit"] else heading for at, heading in enumerate(header)]


def give_signs(table: Table) -> None:
    """Turns each debit and credit into a signed figure, or refuses the first."""
    dollars = table.holding("dollars")
    if len(dollars) == 1 and (pair := paired_columns(table.headings)) and pair["debit"] == table.positions[dollars[0]]:
        _net(table, dollars[0], pair["credit"])
        return
    for column in dollars:
        marked = _marked_in_field(table, column)
        if not marked and len(dollars) == 1:
            marked = _marked_beside(table, column)
        if marked:
            _sign(table, column, marked)


def _marked_in_field(table: Table, column: str) -> list[tuple[TableRow, str]]:
    """Each such row with its side. The marks are taken off."""
    marked = []
    for row in table.rows:
        if isinstance(found := row.field(column), str) and (parts := without_side(found)):
            row.set(table.positions[column], parts[0])
            marked.append((row, parts[1]))
    return marked


def _marked_beside(table: Table, column: str) -> list[tuple[TableRow, str]]:
    """Empty where the marks add nothing: the figures have their signs already, or are all on one side."""
    rows = [row for row in table.rows if row.plain(column)] if _may_have_marks(table) else []
    for at in range(max((len(row.fields) for row in rows[:50]), default=0)):
        is_headed = at < len(table.headings) and _HEADS_MARKS.fullmatch(heading_key(table.headings[at]))
        letters = {"D": "DR", "C": "CR"} if is_headed else {}
        texts = ((row, text_of(row.at(at))) for row in rows)
        marked = [(row, side_of(letters.get(text.upper(), text))) for row, text in texts if text]
        sides = {side for _, side in marked}
        if not marked or "" in sides:
            if is_headed and marked:
                raise next(row for row, side in marked if not side).refusal("its side is not known. Write DR or CR.")
            continue
        table.checked.add(at)
        signs = {(side, (row.plain(column) or 0) < 0) for row, side in marked}
        negatives = {negative for _, negative in signs}
        is_signed = True in negatives and len(signs) == len(sides) == len(negatives)
        is_one_sided = len(sides) == 1 and (len(marked) == len(rows) or at in table.positions.values())
        return [] if is_signed or (is_one_sided and not _stated(table, column)) else marked
    return []


def _may_have_marks(table: Table) -> bool:
    """Spares a long table without any the search of each column."""
    if any(_HEADS_MARKS.fullmatch(heading_key(heading)) for heading in table.headings):
        return True
    return any(isinstance(found, str) and side_of(found) for row in table.rows[:200] for found in row.fields)


def _sign(table: Table, column: str, marked: list[tuple[TableRow, str]]) -> None:
    sides, numbers = {side for _, side in marked}, {row.number for row, _ in marked}
    plain = [figure for row in table.rows if row.number not in numbers and (figure := row.plain(column))]
    positive, own = _stated(table, column), table.columns[column].positive
    if not positive and len(sides) == 1 and plain and min(plain) > 0 and not _has_totals_only(table, column, numbers):
        # As on an invoice, where only the figures that go the other way are marked.
        positive = _OTHER[min(sides)] if own not in sides else ""
    elif not positive:
        positive = own
    positive = _settled(marked[0][0], column, positive)
    for row, side in marked:
        if (figure := row.unscaled(column)) < 0:
            raise row.refusal(f"the {column} has both a sign and the mark of a {side}. Keep one.")
        row.set(table.positions[column], figure if side == positive else 0.0 - figure)


def _has_totals_only(table: Table, column: str, marked: set[int]) -> bool:
    """Whether the figures that have no mark are totals, or may be, and so tell nothing of the others."""
    plain = [row for row in table.rows if row.number not in marked and row.plain(column)]
    return all(re.search("(?i)total|balance", " ".join(row.texts)) or len(row.texts) == 1 for row in plain)


def _net(table: Table, column: str, credits_at: int) -> None:
    table.columns[CREDIT_COLUMN], table.positions[CREDIT_COLUMN] = table.columns[column], credits_at
    table.numeric |= {credits_at, *(at for at, text in enumerate(table.headings) if "balance" in heading_key(text))}
    if _power(table, column) != _power(table, CREDIT_COLUMN):
        raise TableRow(table, table.header_row, ()).refusal("the debits and credits have different units. Use one.")
    rows = [row for row in table.rows if row.plain(column) is not None or row.plain(CREDIT_COLUMN) is not None]
    if rows:
        positive = _settled(rows[0], column, _stated(table, column) or table.columns[column].positive)
        amounts = [[_exact(row, name) for name in (column, CREDIT_COLUMN)] for row in rows]
        credits = [credit for _, credit in amounts if credit]
        if credits and max(credits) < 0:  # some ledgers print every credit so
            first = next(row for row, (_, credit) in zip(rows, amounts, strict=True) if credit)
            raise first.refusal("every credit is negative, so each may be a credit or its reversal. Drop the signs.")
        for row, (debit, credit) in zip(rows, amounts, strict=True):
            row.set(table.positions[column], float(debit - credit if positive == "debit" else credit - debit))
            row.set(credits_at, "")
    table.checked.add(table.positions.pop(CREDIT_COLUMN))


def _power(table: Table, column: str) -> int:
    unit = split_unit(table.heading(column))[1]
    return unit.power if unit else 0


def _exact(row: TableRow, column: str) -> Decimal:
    return Decimal(repr(row.unscaled(column))) if row.text(column) else Decimal(0)


def _stated(table: Table, column: str) -> str:
    """The side that a heading, a title or a note says is positive."""
    notes = (" ".join(row.texts) for row in table.rows[-50:] if row.plain(column) is None)
    said = " | ".join([*map(text_of, table.headings), *table.remarks, *notes])
    found = {_OTHER[side_of(word)] for word in _BRACKETED.findall(said)}
    for word, sign in _STATEMENT.findall(said):
        found.add(side_of(word) if sign.lower() == "positive" else _OTHER[side_of(word)])
    return found.pop() if len(found) == 1 else ""


def _settled(row: TableRow, column: str, positive: str) -> str:
    if not positive:
        raise row.refusal(
            f"the {column} is given as debits and credits (DR and CR), and nothing says which sign each has here. "
            'Write "Credits are negative" or "Debits are negative" above the header, or give one column with signs.'
        )
    row.table.note(f"in the {column}, {positive}s are read as positive and {_OTHER[positive]}s as negative.")
    return positive
