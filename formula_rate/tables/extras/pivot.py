"""Pivot tables and reports, made into plain rows: names given once, names in one column, and cross-tabs."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

from formula_rate.tables.column import FIGURES, KEYS, NAMES, Column, heading_key
from formula_rate.tables.extras.total_labels import without_total
from formula_rate.tables.extras.totals import check_across, is_total_heading
from formula_rate.tables.headings import ROW_LABELS
from formula_rate.tables.limits import past_limit
from formula_rate.tables.matching import find_columns
from formula_rate.tables.rows import Field, Table, TableRow, text_of
from formula_rate.tables.units import split_unit

if TYPE_CHECKING:
    from formula_rate.workbook.cells import Area

_OF_ALL = ("grandtotal", "total")
_ACROSS = "across "  # starts the name of each column of a cross-tab, until it is flattened


def is_pivot(table: Table) -> bool:
    keys = [*map(heading_key, table.headings)]
    return bool(_across(table)) or any(key.startswith("sumof") or key == heading_key(ROW_LABELS) for key in keys)


def flatten(table: Table) -> None:
    _fill_down(table)
    if _across(table):
        _stack(table)
    else:
        _split_row_labels(table)


def fill_merged(table: Table, merged: Sequence[Area]) -> None:
    """A name in a cell that is merged down several rows belongs to each."""
    rows, positions = {row.number: row for row in table.rows}, map(table.positions.get, table.holding(*KEYS))
    keyed = {*positions}
    for area in merged:
        if area.left == area.right and area.left - 1 in keyed and area.top in rows:
            for number in range(area.top + 1, min(area.bottom, table.rows[-1].number) + 1):
                if number in rows:
                    rows[number].set(area.left - 1, rows[area.top].at(area.left - 1))


def _fill_down(table: Table) -> None:
    """A pivot table names an LSE on its first row only. Elsewhere a blank is a slip, unless a total checks it."""
    keys = [name for name in table.holding(*KEYS) if table.columns[name].holds not in ("group", "code")]
    for at, column in enumerate(keys[:-1]):
        if "" not in (texts := {row.text(column) for row in table.rows}):
            continue
        totalled, above = {heading_key(rest) for text in texts if (rest := without_total(text))}, None
        for row in table.rows:
            if text := row.text(column):
                is_total = without_total(text) is not None
                above = row if heading_key(text) in totalled or (is_pivot(table) and not is_total) else None
            elif above and any(map(row.text, keys[at + 1 :])):
                row.set(table.positions[column], above.field(column))
                table.note(f"a blank {column} is taken to be the one above, as in a pivot table.", row.number)


def _split_row_labels(table: Table) -> None:
    """Excel's compact form has LSEs and their zones in one column, the outer of the two carrying a sub-total."""
    column = next((c for c in table.holding(*NAMES) if heading_key(table.heading(c)) == heading_key(ROW_LABELS)), "")
    area = next((name for name, found in table.columns.items() if found.spellings), "")
    other = next((name for name, found in table.columns.items() if found.holds == "name" and name != area), "")
    if not column or not area or not other or table.positions.keys() >= {area, other} or not table.rows:
        return
    is_area = table.columns[area].heads_across
    kinds = {is_area(text) for row in table.rows if heading_key(text := row.text(column)) not in _OF_ALL}
    at = table.positions.pop(column)
    if len(kinds) < 2:
        table.positions[area if True in kinds else other] = at
        return
    outer, inner = (area, other) if is_area(text_of(table.rows[0].at(at))) else (other, area)
    table.positions |= {inner: at, outer: len(table.headings)}
    table.headings, table.rearranged, name = [*table.headings, outer], True, ""
    for row in table.rows:
        if heading_key(text := row.text(inner)) in _OF_ALL:
            name = ""
        elif is_area(text) == (outer == area):
            name = text
            row.set(at, f"{name} Total")
        row.set(table.positions[outer], name)
    table.note(f"it is read as a pivot table, with each {inner} under its {outer}.")


def _across(table: Table) -> list[str]:
    return [name for name in table.positions if name.startswith(_ACROSS)]


def _value(heading: Field) -> str:
    """The zone or hour in a heading such as North (MWh)."""
    text = text_of(heading)
    return text.rpartition("(")[0].strip() if "(" in text and split_unit(text.rpartition("(")[2])[1] else text


def head_cross_tab(table: Table, required: Collection[str]) -> bool:
    """Gives the table its columns, if it has one kind of figure, with zones or hours across the top."""
    figure, *others = required
    if others or table.columns[figure].holds not in FIGURES:
        return False
    for name, column in table.columns.items():
        if sum(column.heads_across(_value(heading)) for heading in table.headings) < 2:
            continue
        rest = {other: found for other, found in table.columns.items() if other not in (name, figure)}
        positions = find_columns(table.headings, rest)[0]
        if not any(rest[other].holds in KEYS for other in positions):
            continue
        # Any other heading is taken for a zone too, so that a misspelt one is refused and not dropped.
        for at, heading in enumerate(table.headings):
            is_aside = table.is_for_reader(heading) or is_total_heading(heading)
            if at not in positions.values() and not is_aside:
                positions[key := f"{_ACROSS}{at} {name} {figure}"] = at
                table.columns[key] = Column(table.columns[figure].holds)
        table.positions, table.rearranged = positions, True
        return True
    return False


def _stack(table: Table) -> None:
    across = _across(table)
    name, figure = across[0].split()[2:]
    check_across(table, across)
    kept = [
        at
        for at in range(len(table.headings))
        if at not in table.checked and at not in map(table.positions.get, across)
    ]
    rows = []
    for row in table.rows:
        if any(map(text_of, row.fields[len(table.headings) :])):
            raise row.refusal("it has more fields than the header. Put quotes round any number that holds a comma.")
        for column in filter(row.text, across):
            rows.append(
                TableRow(table, row.number, [*map(row.at, kept), _value(table.heading(column)), row.field(column)])
            )
        if len(rows) > table.kind.rows:
            raise past_limit(row.place, f"{table.kind.rows:,} figures in a cross-tab", table.kind.remedy)
    table.units = {figure: [unit for column in across for unit in table.units[column]]}
    table.positions = {column: kept.index(at) for column, at in table.positions.items() if at in kept}
    table.positions |= {name: len(kept), figure: len(kept) + 1}
    table.headings = [*(table.headings[at] for at in kept), name, figure]
    table.rows, table.checked = rows, set()
    table.note(f"it is read as a cross-tab, with a column for each {name}. A blank cell is read as no row.")
