"""Schedules and workpapers as tables of text, for the terminal and for print."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from formula_rate.model.line import Row, Schedule
from formula_rate.model.units import show
from formula_rate.nmpc.calculation.references import References
from formula_rate.tariff.replica import Replica

if TYPE_CHECKING:
    from formula_rate.model.workpaper import ItemList, Workpaper

_MOST_COLUMNS = 7  # of figures, across a page


@dataclass(frozen=True)
class TextTable:
    headings: list[str]
    rows: list[list[str]]
    labels: int = 2  # the columns of text before the figures
    title: str = ""


def schedule_tables(replica: Replica, schedule: Schedule, sources: bool = False) -> list[TextTable]:
    """`sources` adds a column that says where each input comes from."""
    if paper := replica.edition.workpapers.get(schedule.key):
        return list(_workpaper_tables(References(replica, schedule), paper, sources))
    lines, references = replica.edition.lines, References(replica, schedule)
    single: list[list[str]] = []
    across: list[list[str]] = []
    for row in schedule.rows:
        shown = {lines[a].column: _shown(replica, a) for a in row.lines}
        if shown and shown.keys() <= schedule.columns.keys():
            figures = (shown.get(column, "") for column in schedule.columns)
            across.append([row.number, row.label, *[_source(references, row)] * sources, *figures])
        else:
            single += [_single(references, references.number(row), address, sources) for address in row.lines]
    headings = [f"({column}) {text}" if len(column) == 1 else text for column, text in schedule.columns.items()]
    tables = sorted((t for t in [(["Amount"], single), (headings, across)] if t[1]), key=lambda t: t[1][-1][0].zfill(4))
    return [TextTable(["Line", "", *["Source"] * sources, *figures], rows, 2 + sources) for figures, rows in tables]


def _shown(replica: Replica, address: str) -> str:
    value, unit = replica.values.get(address), replica.edition.lines[address].unit
    return show(None if unit == "date" and not value else value, unit)


def _single(references: References, number: str, address: str, sources: bool) -> list[str]:
    replica = references.replica
    source = [_source(references, Row(address, "", (address,)))] if sources else []
    return [number, replica.edition.lines[address].label, *source, _shown(replica, address)]


def _source(references: References, row: Row) -> str:
    replica = references.replica
    edition, found = replica.edition, []
    for line in (edition.lines[address] for address in row.lines):
        if line.is_carried and not line.formula:
            found.append("Last year's Informational Filing")
        elif (not line.formula or line.address in replica.given) and line.unit != "days":
            found.append(references.source(line.address))
        elif line.formula and references.numbers_its_lines:
            found.append(references.formula(line.formula))
        elif len(line.operands) == 1 and edition.lines[line.operands[0]].schedule != line.schedule:
            found.append(edition.place(line.operands[0]) if len(row.lines) == 1 or line.address in edition.fed else "")
    return "; ".join(dict.fromkeys(filter(None, found)))


def _workpaper_tables(references: References, paper: Workpaper, sources: bool) -> Iterator[TextTable]:
    for found in paper.lists.values():
        yield from _list_tables(references.replica, found)
    rows = [_single(references, line.address, line.address, sources) for line in paper.figures]
    yield TextTable(["Line", "", *["Source"] * sources, "Amount"], rows, 2 + sources)


def _list_tables(replica: Replica, found: ItemList) -> Iterator[TextTable]:
    columns = list(found.columns)
    if not found.items:
        yield TextTable([""], [["None"]], 1, found.title)
        return
    for start in range(0, len(columns) or 1, _MOST_COLUMNS):
        part, reasons = columns[start : start + _MOST_COLUMNS], bool(found.reason) and not start
        rows = [
            [item.name, *[item.reason] * reasons, *(_shown(replica, found.line(column, item.key)) for column in part)]
            for item in found.items
        ]
        headings = ["", *[found.reason] * reasons, *(found.columns[column].label for column in part)]
        yield TextTable(headings, rows, 1 + reasons, "" if start else found.title)
