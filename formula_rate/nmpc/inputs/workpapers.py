"""The workpapers that users fill in: which are in use, the rows of their lists, and their figures."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from formula_rate._errors import InputError
from formula_rate.model.numbers import parse_number
from formula_rate.model.units import listed
from formula_rate.model.workpaper import NONE, Item, ItemList
from formula_rate.nmpc import kinds
from formula_rate.nmpc.inputs import input_table
from formula_rate.nmpc.inputs.list_totals import ALL_ROWS, can_be_totalled, totalled
from formula_rate.nmpc.inputs.stacked import ListSection, Stack
from formula_rate.nmpc.workpapers import definition, with_workpapers, workpaper_keys
from formula_rate.tables.column import Column, Holds
from formula_rate.tables.extras.unlabelled import refuse_unlabelled_row
from formula_rate.tables.headings import LIST_AMOUNT
from formula_rate.tables.table import Search, Table, TableRow, heading_key, tidied
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.replica import OVERRIDDEN, Given

_A_LINE = re.compile(r"(WP\w+|R?S\d+\w*)(\.\w+)+|update_year")
_HOLDS: dict[str, Holds] = {"dollars": "dollars", "mwh": "mwh", "percent": "percent"}


@dataclass(frozen=True)
class _Filled:
    place: str
    rows: Sequence[tuple[Item, TableRow]]


def add_workpapers(
    edition: Edition, typed: Stack, exported: Stack, wanted: Iterable[str], totals_only: bool = False
) -> tuple[Edition, dict[str, Given], list[str], set[str]]:
    """The edition with the workpapers in use, their figures, every problem, and the lines that have one.

    The figures in `typed` input tables are left for `read_inputs`. A typed list replaces an exported one.
    With `totals_only`, a long list may have no lines for its rows.
    """
    problems: list[str] = []
    filled = _read_lists(exported, problems, is_typed=False) | _read_lists(typed, problems, is_typed=True)
    if problems:
        raise InputError(*problems)
    named = [*wanted, *filled, *(row.text("line") for table in exported.tables for row in table.rows)]
    keys = {address.partition(".")[0].strip().upper() for address in named} - edition.schedules.keys()
    # The schedules cite the rows that the tariff fixes, so those exist even where their list is missing.
    lists = [found for key in keys & {*workpaper_keys()} for found in definition(key).lists.values()]
    items = {found.address: [Item(*row) for row in found.rows.items()] for found in lists}
    items |= {address: [item for item, _ in each.rows] for address, each in filled.items()}
    long = [f for f in lists if totals_only and f.address in filled and can_be_totalled(f, filled[f.address].rows)]
    bare, edition = edition, with_workpapers(edition, keys, items | {found.address: [ALL_ROWS] for found in long})
    for found in long:
        if (totals := totalled(found, filled[found.address].rows, edition)) is None:
            return add_workpapers(bare, typed, exported, wanted)  # which says what is wrong, and in which row
        edition, filled[found.address] = replace(edition, lines={**edition.lines, **totals}), _Filled("", ())
    for table in exported.tables:
        known = [(row, edition.lines.get(row.text("line"))) for row in table.rows]
        table.rows = [
            row
            for row, line in known
            if line and (OVERRIDDEN in row.text("source") if line.formula else row.field("value") != line.value)
        ]
    given, problems, faulty = input_table.read_inputs(exported.tables, edition, calculated=True)
    for paper in edition.workpapers.values():
        for address, found in paper.lists.items():
            if address not in filled:
                problems.append(
                    f"Missing: the list {address} ({found.title}). "
                    f"Fill it in{'' if found.rows else f', or give it one row named {NONE}'}. "
                    f"To do without {paper.schedule.heading}, clear all of its figures."
                )
                faulty |= {found.line(column, key) for column in found.columns for key in found.rows}
                continue
            for item, row in filled[address].rows:
                given |= _read_row(row, item, found, edition, problems, faulty)
    return edition, given, problems, faulty


def _read_row(
    row: TableRow, item: Item, found: ItemList, edition: Edition, problems: list[str], faulty: set[str]
) -> dict[str, Given]:
    given, blank = {}, []
    for column, heading in _typed_columns(found).items():
        line = edition.lines[found.line(column, item.key)]
        try:
            if not row.text(heading) and line.kind == "input":
                blank.append(repr(heading))
                faulty.add(line.address)
            elif (
                row.text(heading) and (figure := input_table.given_in(row, edition, line, heading)).value != line.value
            ):
                given[line.address] = figure
        except InputError as error:
            problems += error.problems
            faulty.add(line.address)
    if blank:
        problems.append(f"{row.place}: {item.name!r} has no {listed(blank, 3)}. Fill it in; type 0 where it is zero.")
    if found.reason and not item.reason:
        problems.append(f"{row.place}: {item.name!r} has no {found.reason!r}. Fill it in.")
    return given


def _typed_columns(found: ItemList) -> dict[str, str]:
    return {column: line.label for column, line in found.columns.items() if not line.formula}


def _read_lists(stack: Stack, problems: list[str], is_typed: bool) -> dict[str, _Filled]:
    filled: dict[str, _Filled] = {}
    for section in stack.lists:
        try:
            found = _definition(section)
            table = _table(section, found)
            if (rows := _rows(table, found)) is None:
                continue
            stack.read_lists.append(table)
            if is_typed and not found.rows:
                refuse_unlabelled_row(table)
            if found.address in filled:
                first = filled[found.address].place
                raise InputError(f"{section.place}: the list {found.address} is also in {first}. Keep one.")
            filled[found.address] = _Filled(section.place, _items(rows, found, section.place))
        except InputError as error:
            problems += error.problems
    return filled


def _definition(section: ListSection) -> ItemList:
    key, _, name = section.address.partition(".")
    if key.upper() not in workpaper_keys():
        raise InputError(f"{section.place}: there is no workpaper {key}. Use one of {', '.join(workpaper_keys())}.")
    lists = definition(key.upper()).lists
    if (found := lists.get(f"{key.upper()}.{name.lower()}")) is None:
        remedy = f"Use {' or '.join(lists)}." if lists else "That workpaper has none: remove it."
        raise InputError(f"{section.place}: there is no list {section.address}. {remedy}")
    return found


def _needed(found: ItemList) -> list[str]:
    figures = [heading for column, heading in _typed_columns(found).items() if column not in found.stated]
    return [*figures, *filter(None, [found.reason])]


def _table(section: ListSection, found: ItemList) -> Table:
    alone = LIST_AMOUNT if len(_typed_columns(found)) == 1 else ()
    columns = {
        line.label: Column("text")  # an exported list has its calculated columns too
        if line.formula
        else Column(_HOLDS.get(line.unit, "number"), (key, *alone), adds=not line.label.startswith("Average"))
        for key, line in found.columns.items()
    }
    columns |= {found.reason: Column("text", ("reason",))} if found.reason else {}
    search = Search(replace(kinds.INPUTS, required={found.heading: Column("name", (found.title,))}).also(columns))
    table = section.read(search)
    if absent := [repr(heading) for heading in _needed(found) if table is None or heading not in table.positions]:
        strange = [*map(repr, table.unread() if table else search.not_understood())]
        named = f" Not understood: {listed(strange)}." * bool(strange)
        raise InputError(
            f"{section.place}: the list {found.address} has no column {listed(absent)}.{named} Head them so."
        )
    assert table is not None
    return tidied(table)


def _rows(table: Table, found: ItemList) -> list[TableRow] | None:
    """None for a list that is left blank, though a form may have named its rows."""
    typed, needed = _typed_columns(found), _needed(found)
    # A blank form's comments are skipped; #2 is a name, even before its figures are filled in.
    rows = [row for row in table.rows if not row.is_comment or re.match(r"#\d", row.text(found.heading))]
    rows = [row for row in rows if row.text(found.heading) or any(map(row.text, needed))]
    nothing = [row for row in rows if heading_key(row.text(found.heading)) == NONE]
    if nothing and (len(rows) > 1 or found.rows or any(parse_number(nothing[0].text(h)) for h in typed.values())):
        raise nothing[0].refusal(f"a row named {NONE} says that the list is empty. Rename or remove it.")
    return [] if nothing else rows if any(row.text(heading) for row in rows for heading in needed) else None


def _items(rows: Sequence[TableRow], found: ItemList, place: str) -> list[tuple[Item, TableRow]]:
    spellings = {heading_key(text): key for key, name in found.rows.items() for text in (key, name)}
    items: dict[str, tuple[Item, TableRow]] = {}
    names: dict[str, TableRow] = {}
    for number, row in enumerate(rows, 1):
        name = row.text(found.heading)
        name = name[1:] if name[:2] in ("'-", "'=", "'+", "'@") else name  # as a CSV guards it
        if not name:
            raise row.refusal("the row has no name. Name it; or remove it if it is a total, which is calculated.")
        if name[0] == "#" and not name[1:2].isdigit():
            raise row.refusal(f"{name!r} starts with #, as a comment does, but has figures. Remove the row, or the #.")
        if _A_LINE.fullmatch(name):
            raise row.refusal(f"{name} is a line, within the list {found.address}. Head it with a row: line, value.")
        if found.rows and heading_key(name) not in spellings:
            raise row.refusal(f"{name!r} is not a row of {found.address}. Use {listed(list(found.rows), 12)}.")
        key = spellings[heading_key(name)] if found.rows else str(number)
        name = found.rows.get(key, name)
        if (first := names.setdefault(name.casefold(), row)) is not row:
            raise row.refusal(f"{name!r} is also in row {first.number}. Keep one, or name them apart.")
        items[key] = Item(key, name, row.text(found.reason), row.text("source"), row.place), row
    if absent := [name for key, name in found.rows.items() if key not in items]:
        raise InputError(f"{place}: {found.address} has no row for {listed(absent)}. Add it; type 0 where it is zero.")
    return [items[key] for key in found.rows or items]
