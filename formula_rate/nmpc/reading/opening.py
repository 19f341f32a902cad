"""Reads a workbook as an Annual Update: tells its edition and year, and locates its lines."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import TYPE_CHECKING

from formula_rate._errors import InputError
from formula_rate._progress import report
from formula_rate.audit.opened import Opened
from formula_rate.audit.rate import OtherRate
from formula_rate.checks.coverage.unverified import LEFT_OUT
from formula_rate.filing.locate.blocks import Block, read_blocks, whole
from formula_rate.filing.locate.doubts import reconsidered
from formula_rate.filing.locate.labels import Words, best_likeness, words
from formula_rate.filing.locate.line_map import read_pins
from formula_rate.filing.locate.located import Located, absent_rows
from formula_rate.filing.locate.locator import locate
from formula_rate.filing.locate.restated import restated_lines
from formula_rate.filing.locate.rows import STRONG, is_data
from formula_rate.filing.locate.terms import account_of
from formula_rate.filing.titles import company
from formula_rate.filing.under_tariff import relocated, under_tariff
from formula_rate.model.units import counted, listed
from formula_rate.nmpc.amendments import Amendment, edition_called_for, load_edition
from formula_rate.nmpc.catalogue import (
    FIRST_EDITION,
    LATER_EDITION,
    PROFILE,
    SCHEDULES_ADDED_BY,
    base_edition,
    catalogue,
    own_entries,
    utility,
)
from formula_rate.nmpc.checks.reading import check as doubts_of
from formula_rate.nmpc.reading.year import year_evidence
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.interest_rates import Rates
from formula_rate.tariff.replica import Replica
from formula_rate.workbook.cells import Book, CellRef
from formula_rate.workbook.engine.recalculate import Recalculation
from formula_rate.workbook.engine.trials import Engine

if TYPE_CHECKING:
    from formula_rate.tables.table import Table, TableRow


TAKEN_FOR = "Niagara Mohawk's (NMPC's) Annual Update under NYISO OATT Attachment H"
_LEAST_SCHEDULES = 3
_LEAST_UNDER_ANOTHER_NAME = 0.5  # of the lines behind the rate
_OWN_NAMES = re.compile(r"(?i)niagara|national grid|nmpc")


@dataclass(frozen=True)
class Choices:
    """What the user says about how to read a workbook."""

    edition: str | None = None
    update_year: int | None = None
    amendments: Sequence[Amendment] = ()
    map_rows: Sequence[TableRow] = ()
    members: Sequence[str] = ()  # addresses that name members of families, such as RS20.plant.353
    facility: Sequence[Table] = ()  # the user's own inputs of Rate Schedules 17 and 20
    rates: Rates = field(default_factory=Rates)


def open_annual_update(engine: Engine, recalculation: Recalculation, choices: Choices) -> Opened:
    """Raises `OtherRate` if it is none."""
    book = engine.book
    report(f"Locating the lines of {book.path.name}")
    blocks = read_blocks(book, {"17": "RS17", "wny": "RS17", "20": "RS20", "nmsa": "RS20", "segment a": "RS20"})
    accounts = [
        f"RS20.plant.{account}" for b in blocks if b.heading == "RS20" for row in b.rows if (account := account_of(row))
    ]
    rows = [*(row for table in choices.facility for row in table.rows), *choices.map_rows]
    members = [*accounts, *choices.members, *(row.text("line") for row in rows)]

    edition = base_edition(FIRST_EDITION).with_members(members)
    located = locate(engine, blocks, edition, {})
    pins: dict[str, CellRef | None] = {}
    why = "A line map pins its lines." if choices.map_rows else _recognised(book, located, edition)
    years = year_evidence(book, located, edition)
    year = choices.update_year or next(iter(years), None)
    stated = _stated_edition(book)
    name, reason = stated or _detect_edition(blocks, located, edition, year)
    if name != FIRST_EDITION and choices.amendments and not stated:
        # What points to a later edition may be what the user's amendments add to the first.
        with contextlib.suppress(InputError):
            edition = load_edition(FIRST_EDITION, choices.amendments, year).with_members(members)
            name, reason = _detect_edition(blocks, located, edition, year)
    if chosen := choices.edition or edition_called_for(choices.amendments, year):
        who = "It was asked for" if choices.edition else "The amendment is written for it"
        reason = reason if chosen == name else f"{who}; the workbook's content suggests edition {name}."
        name = chosen
    if name != FIRST_EDITION or choices.amendments or choices.map_rows:
        edition = load_edition(name, choices.amendments, year).with_members(members)
        located = locate(engine, blocks, edition, pins := read_pins(list(choices.map_rows), edition, book))
        years = years or year_evidence(book, located, edition)
        year = year or next(iter(years), None)
    # Schedules 13 and 14 came before the amortization line is known to, so a later filing may lack it.
    amortization = edition.named.get("amortization")
    absent = [row for row in absent_rows(located, edition) if row.address != amortization] if edition.partial else []
    lacking = [amortization] if amortization and amortization not in located.cells else []
    edition = _with_optional(edition, [*lacking, *(address for row in absent for address in row.lines)])
    edition = _with_optional(edition, _unseen_dates(book, edition, located), optional=False)
    edition = replace(edition, rates=choices.rates) if choices.rates.added else edition
    supplied = _facility_inputs(choices.facility, edition) if choices.facility else {}
    filing = reconsidered(under_tariff(engine, recalculation, edition, located, year, supplied))
    located = filing.located
    if restated := restated_lines(filing):
        cells = {address: ref for address, ref in located.cells.items() if address not in restated}
        filing = relocated(
            filing, replace(located, cells=cells, implied={*located.implied, *restated}, restated=restated)
        )
    doubts = [*(LEFT_OUT.at(row.lines[0]) for row in absent), *doubts_of(filing, years, bool(choices.update_year))]
    return Opened(filing, utility(), TAKEN_FOR, why, reason, doubts, pins=pins)


def _facility_inputs(tables: Sequence[Table], edition: Edition) -> dict[str, float]:
    from formula_rate.nmpc.inputs import input_table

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
    match = re.search(rf"(?m)^{PROFILE.export_title} (\w+)", titles)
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


def _recognised(book: Book, located: Located, edition: Edition) -> str:
    """Why the workbook is taken for an Annual Update. Other utilities number their schedules too."""
    found = [edition.schedules[key].heading for key in located.blocks]
    share = len(edition.reaching & located.cells.keys()) / len(edition.reaching)
    is_few = len(located.blocks) + len(located.doubts) < _LEAST_SCHEDULES
    other = "" if is_few or share >= _LEAST_UNDER_ANOTHER_NAME else company(book)
    if not is_few and not (other and not _OWN_NAMES.search(other)):
        return f"It has {counted(len(found), 'page')} of Attachment 1's schedules, by their headings and their lines."
    seen = f"only {listed(found)} could be recognised" if found else "none of Schedules 1-12 could be recognised"
    seen = f"its title names {other}, and few of its lines are the tariff's" if other else seen
    refusal = OtherRate(
        f"{book.path}: this is not an Annual Update under NYISO OATT Attachment H: {seen}. If it is another "
        "utility's template, `formula-rate audit` holds its formulas to the citations printed beside them. If it is "
        "an Annual Update, pin its lines with --map. An input table needs a header row with the columns line and value."
    )
    refusal.why = f"It is not NMPC's Annual Update: {seen}."
    raise refusal
