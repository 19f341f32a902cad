"""From a workbook to a filing: recalculate it, tell its edition and year, and locate its lines."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import field, replace
from functools import cache
from typing import TYPE_CHECKING

from formula_rate._errors import InputError
from formula_rate._lazy import record
from formula_rate._progress import report
from formula_rate.audit.filed.doubts import reconsidered
from formula_rate.audit.filed.filing import Filing
from formula_rate.audit.filed.restated import restated_lines
from formula_rate.audit.filed.sizes import EXPORT_TITLE
from formula_rate.audit.locate.blocks import Block, read_blocks, whole
from formula_rate.audit.locate.labels import Words, best_likeness, words
from formula_rate.audit.locate.line_map import read_pins
from formula_rate.audit.locate.located import Located, absent_rows
from formula_rate.audit.locate.locator import locate
from formula_rate.audit.locate.rows import STRONG, is_data
from formula_rate.audit.locate.terms import account_of
from formula_rate.audit.locate.year import year_evidence
from formula_rate.findings.rule import Observation
from formula_rate.inspection.checks import second_opinion
from formula_rate.tariff.catalogue import FIRST_EDITION, base_edition, catalogue, own_entries
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.interest_rates import Rates
from formula_rate.tariff.load import Amendment, edition_called_for, load_edition
from formula_rate.tariff.replica import Replica
from formula_rate.workbook.cells import Book
from formula_rate.workbook.engine.recalculate import recalculate
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.wiring import Wiring

if TYPE_CHECKING:
    from formula_rate.tables.table import Row, Table


LATER_EDITION = "2023"
SCHEDULES_ADDED_BY = 2020  # Docket ER20-2051
_LEAST_SCHEDULES = 3


class OtherTemplate(InputError):
    """The workbook is no Annual Update, but can be held to its own citations."""


@record
class Reading:
    """What the user says about how to read a workbook."""

    edition: str | None = None
    update_year: int | None = None
    amendments: Sequence[Amendment] = ()
    map_rows: Sequence[Row] = ()
    members: Sequence[str] = ()  # addresses that name members of families, such as RS20.plant.353
    facility: Sequence[Table] = ()  # the user's own inputs of Rate Schedules 17 and 20
    cross_check: bool = False
    rates: Rates = field(default_factory=Rates)


@record
class Opened:
    filing: Filing
    edition_reason: str
    years: Mapping[int, list[str]] = field(default_factory=dict)  # each year that the workbook points to, and where
    absent: Sequence[str] = ()  # inputs that a later edition may have dropped, taken as zero
    year_given: bool = False
    cross_check: Sequence[Observation] = ()


def open_filing(book: Book, reading: Reading) -> Opened:
    wiring = Wiring(book)
    engine = Engine(wiring)
    recalculation = recalculate(engine)
    recalculation, doubts = second_opinion.check(engine, recalculation) if reading.cross_check else (recalculation, [])
    report(f"Locating the lines of {book.path.name}")
    blocks = read_blocks(book)
    accounts = [
        f"RS20.plant.{account}" for b in blocks if b.heading == "RS20" for row in b.rows if (account := account_of(row))
    ]
    rows = [*(row for table in reading.facility for row in table.rows), *reading.map_rows]
    members = [*accounts, *reading.members, *(row.text("line") for row in rows)]

    edition = base_edition(FIRST_EDITION).with_members(members)
    located = locate(wiring, blocks, edition, {})
    if len(located.blocks) + len(located.doubts) < _LEAST_SCHEDULES and not reading.map_rows:
        raise _not_an_annual_update(book, [edition.schedules[key].heading for key in located.blocks])
    years = year_evidence(book, located, edition)
    year = reading.update_year or next(iter(years), None)
    stated = _stated_edition(book)
    name, reason = stated or _detect_edition(blocks, located, edition, year)
    if name != FIRST_EDITION and reading.amendments and not stated:
        # What points to a later edition may be what the user's amendments add to the first.
        with contextlib.suppress(InputError):
            edition = load_edition(FIRST_EDITION, reading.amendments, year).with_members(members)
            name, reason = _detect_edition(blocks, located, edition, year)
    if chosen := reading.edition or edition_called_for(reading.amendments, year):
        who = "It was asked for" if reading.edition else "The amendment is written for it"
        reason = reason if chosen == name else f"{who}; the workbook's content suggests edition {name}."
        name = chosen
    if name != FIRST_EDITION or reading.amendments or reading.map_rows:
        edition = load_edition(name, reading.amendments, year).with_members(members)
        located = locate(wiring, blocks, edition, read_pins(list(reading.map_rows), edition, book))
        years = years or year_evidence(book, located, edition)
        year = year or next(iter(years), None)
    # Schedules 13 and 14 came before the amortization line is known to, so a later filing may lack it.
    amortization = edition.named.get("amortization")
    absent = [row for row in absent_rows(located, edition) if row.address != amortization] if edition.partial else []
    lacking = [amortization] if amortization and amortization not in located.cells else []
    edition = _with_optional(edition, [*lacking, *(address for row in absent for address in row.lines)])
    edition = _with_optional(edition, _unseen_dates(book, edition, located), optional=False)
    edition = replace(edition, rates=reading.rates) if reading.rates.added else edition
    supplied = _facility_inputs(reading.facility, edition) if reading.facility else {}
    filing = reconsidered(Filing(engine, recalculation, edition, located, year, supplied))
    located = filing.located
    if restated := restated_lines(filing):
        cells = {address: ref for address, ref in located.cells.items() if address not in restated}
        filing = filing.read_as(replace(located, cells=cells, implied={*located.implied, *restated}, restated=restated))
    return Opened(filing, reason, years, [row.lines[0] for row in absent], bool(reading.update_year), doubts)


def _facility_inputs(tables: Sequence[Table], edition: Edition) -> dict[str, float]:
    from formula_rate.inputs import input_table

    given, problems, faulty = input_table.read_inputs(list(tables), edition)
    given = {a: value for a, value in given.items() if edition.schedules[edition.lines[a].schedule].optional}
    if not given and not problems:
        problems.append(f"{tables[0].place}: it has no input of Rate Schedule 17 or 20, such as RS17.plant. Add them.")
    others = {a for a, line in edition.lines.items() if line.schedule not in {edition.lines[g].schedule for g in given}}
    if problems := problems + Replica(edition, given).missing(excused=faulty | others):
        raise InputError(*problems)
    return {address: found.value for address, found in given.items()}


def _stated_edition(book: Book) -> tuple[str, str] | None:
    """As `export` writes it under the title."""
    titles = "\n".join(next(iter(book.sheets.values())).titles)
    match = re.search(rf"(?m)^{EXPORT_TITLE} (\w+)", titles)
    return (match[1], "The workbook says so on its first tab.") if match and match[1] in catalogue() else None


def _detect_edition(blocks: list[Block], located: Located, edition: Edition, year: int | None) -> tuple[str, str]:
    has_it = any(_is_amortization([words(row.label)]) for row in edition.schedules["S1"].rows)  # by an amendment
    for block in located.blocks.get("S1", []) if not has_it else ():
        for row in block.rows:
            if is_data(row) and row not in located.rows.values() and _is_amortization(row.labels):
                return LATER_EDITION, f'Schedule 1 has the line "{row.text}" ({block.ref(row, min(row.figures))}).'
    numbers = (
        block.heading[1:] for block in blocks if block.heading.startswith("S") and any(r.figures for r in block.rows)
    )
    added = [number for number in numbers if 13 <= whole(number) <= 16 and f"S{number}" not in edition.schedules]
    if added and (year is None or year >= SCHEDULES_ADDED_BY):
        return LATER_EDITION, f"The workbook has a Schedule {added[0]}, which edition {FIRST_EDITION} does not."
    return FIRST_EDITION, "Schedule 1 has no amortization line, and nothing else points to a later edition."


def _is_amortization(labels: Sequence[Words]) -> bool:
    return best_likeness(tuple(labels), _amortization_labels()) >= STRONG - 0.15


@cache
def _amortization_labels() -> tuple[Words, ...]:
    [fields] = (entry.fields for entry in own_entries(LATER_EDITION) if entry.fields.get("name") == "amortization")
    return tuple(map(words, (fields["label"], *fields["also"])))


def _with_optional(edition: Edition, addresses: list[str], optional: bool = True) -> Edition:
    changed = {address: replace(edition.lines[address], optional=optional) for address in addresses}
    return replace(edition, lines={**edition.lines, **changed}) if changed else edition


def _unseen_dates(book: Book, edition: Edition, located: Located) -> list[str]:
    """In-service dates that were not found, though the workbook shows an amount for a first year."""
    dates = (a for a, line in edition.lines.items() if line.unit == "date" and line.optional and a not in located.cells)
    return [
        address
        for address in dates
        if any(
            edition.lines[user].optional and user in located.cells and book.value(located.cells[user])
            for user in edition.graph.downstream(address)
        )
    ]


def _not_an_annual_update(book: Book, found: list[str]) -> InputError:
    seen = f"only {' and '.join(found)} could be recognised" if found else "none of Schedules 1-12 could be recognised"
    return OtherTemplate(
        f"{book.path}: this is not an Annual Update under NYISO OATT Attachment H: {seen}. If it is another "
        "utility's template, `formula-rate inspect` checks each formula against the citation printed beside it, and "
        "prices the differences. If it is an Annual Update, pin its lines with --map. An input table needs a header "
        "row with the columns line and value."
    )
