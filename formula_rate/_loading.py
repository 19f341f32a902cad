"""From users' files to a replica: input tables, a filed workbook, amendments and overrides."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate._files import read_bytes
from formula_rate.model.expr import serial
from formula_rate.model.line import UPDATE_YEAR
from formula_rate.model.numbers import parse_number
from formula_rate.sources import inputs, table
from formula_rate.sources.dates import parse_date
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.load import FIRST_EDITION, load_edition, read_amendment
from formula_rate.tariff.replica import Given, Replica, missing_remedy

Overrides = Mapping[str, float | str]


def load_replica(
    paths: Sequence[Path], overrides: Overrides, edition_name: str | None, amend: Sequence[Path]
) -> Replica:
    """Every problem in the tables, and every missing input, is raised at once."""
    if not paths:
        raise InputError("No inputs were given. Name an input table or an Annual Update workbook.")
    tables, books = [], []
    for path in paths:
        data = read_bytes(path)
        if book := table.workbook_in(data, path):
            tables += (found := table.sheet_tables(book, inputs.REQUIRED, inputs.OPTIONAL))
            books += [] if found else [book]
        elif text_table := table.text_table(data, path, inputs.REQUIRED, inputs.OPTIONAL):
            tables.append(text_table)
        else:
            raise table.no_header(path, inputs.REQUIRED)
    if len(books) > 1:
        raise InputError(f"{books[0].path} and {books[1].path} are not input tables. Give at most one Annual Update.")

    amendments = [read_amendment(path) for path in amend]
    named = inputs.setting(tables, "edition")
    edition_name = edition_name or (inputs.edition_name(named) if named else None)
    year = inputs.update_year(tables)
    for key, value in overrides.items():
        if table.heading_key(key) == table.heading_key(UPDATE_YEAR):
            year = read_overrides(load_edition(FIRST_EDITION), {UPDATE_YEAR: value})[UPDATE_YEAR]
    update_year = int(year.value) if year else None
    wanted = [*(row.text("line") for t in tables for row in t.rows if row.text("value")), *overrides]
    if books:
        from formula_rate.audit.extract import replica_of

        start = replica_of(books[0], edition_name, amendments, update_year, wanted)
    else:
        edition_name = edition_name or next((a.edition for a in amendments if a.edition), FIRST_EDITION)
        start = Replica(load_edition(edition_name, amendments, update_year).with_members(wanted), {})

    given, problems, faulty = inputs.read_inputs(tables, start.edition)
    replaced = [f"{a} comes from {given[a].place}, not from the workbook." for a in given if a in start.given]
    given |= {UPDATE_YEAR: year} if year else {}
    replica = Replica(start.edition, {**start.given, **given}, (*start.remarks, *replaced))
    replica = replica.changed(read_overrides(start.edition, overrides))
    missing = replica.missing(excused=faulty)
    if problems or missing:
        raise InputError(*problems, *missing, *([missing_remedy(len(missing), paths)] if missing else []))
    return replica


def read_overrides(edition: Edition, overrides: Overrides) -> dict[str, Given]:
    changes = {}
    for key, typed in overrides.items():
        line = edition.lines[edition.find(key)]
        try:
            if isinstance(typed, str):
                value = serial(parse_date(typed)) if line.unit == "date" else parse_number(typed)
            else:
                value = float(typed)
        except (TypeError, ValueError):
            value = None
        if value is None or not math.isfinite(value):
            form = "2024-07-01" if line.unit == "date" else "1234.5, $1,234, (1,234) or 11.5%"
            raise InputError(f"{key}={typed}: the value cannot be read. Write it like {form}.")
        if problem := inputs.implausible(line, value, str(typed)):
            raise InputError(f"{key}={typed}: {edition.describe(line.address)} {problem}")
        if line.address in changes:
            raise InputError(f"{key}={typed}: {line.address} is set twice. Keep one.")
        changes[line.address] = Given(value, "set for this run", f"{key}={typed}")
    return changes
