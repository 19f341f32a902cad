"""From what users give to a replica: input tables, a filed workbook, amendments and overrides."""

from __future__ import annotations

import datetime
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from formula_rate._errors import InputError
from formula_rate._on_disk import FileLike, on_disk
from formula_rate._progress import report
from formula_rate.model.expr import serial
from formula_rate.model.line import UPDATE_YEAR
from formula_rate.model.numbers import parse_number
from formula_rate.nmpc import kinds
from formula_rate.nmpc.amendments import edition_called_for, load_edition, read_amendment
from formula_rate.nmpc.catalogue import FIRST_EDITION
from formula_rate.nmpc.inputs import input_table
from formula_rate.nmpc.inputs.stacked import Stack, book_stacks, refuse_other_table, text_stack
from formula_rate.tables import table
from formula_rate.tables.dates import parse_date
from formula_rate.tables.in_memory import is_in_memory, read_in_memory
from formula_rate.tables.limits import Room
from formula_rate.tariff import linking, plausible
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.interest_rates import Rates
from formula_rate.tariff.replica import Given, Replica, missing_remedy

if TYPE_CHECKING:
    import pandas as pd

    from formula_rate.workbook.cells import Book

Overrides = Mapping[str, float | str | datetime.date]
Input: TypeAlias = "FileLike | Mapping[str, Any] | pd.DataFrame | pd.Series[Any]"


def load_replica(
    inputs: Sequence[Input],
    overrides: Overrides,
    edition_name: str | None,
    amend: Sequence[Path],
    rates: Rates | None = None,
) -> Replica:
    """Every problem in the tables, and every missing input, is raised at once."""
    if not inputs:
        raise InputError("No inputs were given. Name an input table or an Annual Update workbook.")
    typed, exported, book = read_files(inputs)
    tables = typed.tables
    amendments = [read_amendment(path) for path in amend]
    named = input_table.setting(tables, "edition")
    edition_name = edition_name or (input_table.edition_name(named) if named else None)
    year = input_table.update_year(tables)
    for key, value in overrides.items():
        if table.heading_key(key) == table.heading_key(UPDATE_YEAR):
            year = read_overrides(load_edition(FIRST_EDITION), {UPDATE_YEAR: value})[UPDATE_YEAR]
    update_year = int(year.value) if year else None
    wanted = [*(row.text("line") for t in tables for row in t.rows if row.text("value")), *overrides]
    if book:
        from formula_rate.nmpc.calculation.from_workbook import replica_of

        start = replica_of(book, edition_name, amendments, update_year, wanted)
    else:
        edition_name = edition_name or edition_called_for(amendments, update_year) or FIRST_EDITION
        start = Replica(load_edition(edition_name, amendments, update_year).with_members(wanted), {})

    report("Calculating")
    edition, remarks = start.edition, [*start.remarks]
    if rates and (rates.added or rates.estimate):  # a workbook has its own rates, so none is estimated
        edition = replace(edition, rates=replace(rates, estimate=rates.estimate and not book))
    figures: dict[str, Given] = {}
    problems: list[str] = []
    faulty: set[str] = set()
    if exported or typed.lists or any(address.strip().upper().startswith("WP") for address in wanted):
        from formula_rate.nmpc.inputs.workpapers import add_workpapers

        edition, figures, problems, faulty = add_workpapers(edition, typed, exported, wanted)
        figures = {a: figure for a, figure in figures.items() if a not in edition.workpaper_values}  # amended
    given, wrong, unread = input_table.read_inputs(tables, edition)
    remarks += [f"{a} comes from {given[a].place}, not from the workbook." for a in given if a in start.given]
    remarks += [*typed.notices, *exported.notices]
    given |= {UPDATE_YEAR: year} if year else {}
    plain, also_typed = linking.without_fed(
        replace(start, edition=edition, given={**start.given, **figures, **given}, remarks=tuple(remarks))
    )
    replica = plain.changed(read_overrides(edition, overrides))
    missing = replica.missing(excused=faulty | unread)
    if problems or wrong or missing:
        raise InputError(*problems, *wrong, *missing, *([missing_remedy(len(missing), typed.names)] if missing else []))
    if not edition.workpapers:
        return replica
    # A what-if may move a workpaper away from the typed figure, so the two are compared without it.
    found = linking.disagreements(replica if plain.missing() else plain, also_typed)
    differing = {address: f"{also_typed[address].place}: {text}" for address, text in found.items()}
    superseded = [a for a in differing if a not in given and (typed or amendments)]  # the workbook's, before a change
    errors = [
        f"{text} Correct one, or remove the typed figure." for a, text in differing.items() if a not in superseded
    ]
    if errors := replica.failed_checks(fatal=True) + errors:
        raise InputError(*errors)
    remarks += [f"{differing[address]} The workpaper's is used." for address in superseded]
    return replace(replica, remarks=(*remarks, *linking.unusual_signs(replica)))


def read_files(inputs: Sequence[Input]) -> tuple[Stack, Stack, Book | None]:
    """The tables that were typed, and the Annual Update, if there is one, with the workpapers exported in it."""
    typed, exported, books, room = Stack(), Stack(), [], Room(kinds.INPUTS)
    for number, given in enumerate(inputs, 1):
        role = f"input {number}" if len(inputs) > 1 else "inputs"
        if is_in_memory(given):
            typed.names.append(place := f"{role} ({type(given).__name__})")
            typed.tables.append(read_in_memory(given, place, room))
            continue
        with on_disk(cast(FileLike, given), role) as path:
            data = table.table_bytes(path, kinds.INPUTS)
        path = path if isinstance(given, str | os.PathLike) else Path(path.name)  # each figure keeps its place
        typed.names.append(str(path))
        if book := table.workbook_in(data, path, refuse_other_table):
            found, papers = book_stacks(book, room)
            if found and book.is_pdf:  # every result would carry the print's rounding
                raise InputError(f"{path}: a PDF's figures are rounded. Give the inputs as a workbook or a CSV file.")
            if papers or not found:
                books.append(book)
                exported.extend(papers)
        else:
            found = text_stack(data, path, room)
        typed.extend(found)
    if len(books) > 1:
        raise InputError(f"{books[0].path} and {books[1].path} are not input tables. Give at most one Annual Update.")
    return typed, exported, books[0] if books else None


def read_overrides(edition: Edition, overrides: Overrides) -> dict[str, Given]:
    changes = {}
    for key, typed in overrides.items():
        line = edition.lines[edition.find(key)]
        try:
            if isinstance(typed, str):
                value = serial(parse_date(typed)) if line.unit == "date" else parse_number(typed)
            elif isinstance(typed, datetime.date):
                value = serial(datetime.date(typed.year, typed.month, typed.day)) if line.unit == "date" else None
            else:
                value = float(typed)
        except (TypeError, ValueError):
            value = None
        if value is None or not math.isfinite(value):
            form = "2024-07-01" if line.unit == "date" else "1234.5, $1,234, (1,234) or 11.5%"
            raise InputError(f"{key}={typed}: the value cannot be read. Write it like {form}.")
        if problem := plausible.implausible(line, value, str(typed)):
            raise InputError(f"{key}={typed}: {edition.describe(line.address)} {problem}")
        if line.address in changes:
            raise InputError(f"{key}={typed}: {line.address} is set twice. Keep one.")
        changes[line.address] = Given(value, "set for this run", f"{key}={typed}", overrides=True)
    return changes
