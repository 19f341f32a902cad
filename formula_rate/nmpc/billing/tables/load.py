"""One customer's MWh, by month, day or hour; and the discounts that were posted for an interconnection."""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate._progress import reporting
from formula_rate.model.units import listed
from formula_rate.nmpc import kinds
from formula_rate.nmpc.billing.customer.payer import circuit_named
from formula_rate.nmpc.billing.tables.hours import Clock
from formula_rate.nmpc.billing.tables.withdrawals import is_load
from formula_rate.nmpc.charges.payers import control_areas
from formula_rate.nmpc.periods import NEW_YORK, YEARS, Period, hour_name, row_period
from formula_rate.tables.column import heading_key
from formula_rate.tables.dates import names_a_day
from formula_rate.tables.table import Table, TableRow, read_table


@dataclass(frozen=True)
class Destination:
    area: str = ""  # another Control Area
    circuit: str = ""

    def __str__(self) -> str:
        return f"{self.area}, circuit {self.circuit}" if self.circuit else self.area


@dataclass(frozen=True)
class MeteredLoad:
    days: Period
    hour: int | None
    mwh: float
    curtailed: float
    is_load: bool  # it is said to be Load within the NYCA
    destination: Destination
    place: str

    @property
    def when(self) -> str:
        return str(self.days) if self.hour is None else hour_name(self.hour)


@dataclass
class Load:
    name: str
    readings: list[MeteredLoad]  # in order of time
    notices: list[str]
    # By month, where the table has such a column
    invoiced: dict[Period, float] = field(default_factory=dict)
    kw: dict[Period, float] = field(default_factory=dict)
    paid: dict[Period, datetime.date] = field(default_factory=dict)

    @property
    def is_hourly(self) -> bool:
        return self.readings[0].hour is not None

    @property
    def months(self) -> list[Period]:
        return sorted({reading.days.month for reading in self.readings})


@dataclass(frozen=True)
class Discount:
    destination: Destination
    days: Period
    rate: float
    place: str


def read_load(path: Path) -> Load:
    table = read_table(path, kinds.LOAD)
    if not table.rows:
        raise InputError(f"{table.place}: it has a header and no figures. Add the MWh.")
    if len(names := {row.text("lse").casefold(): row.text("lse") for row in table.rows}) > 1:
        raise InputError(f"{table.place}: it has the MWh of {listed([*map(repr, names.values())])}. Keep one's.")
    load, seen = Load(table.name, [], []), dict[tuple[object, ...], TableRow]()
    for row, days, hours in reporting(f"Checking {table.name}", [*_timed(table)]):
        reading = None
        for hour in hours:  # of two unmarked rows for 1 a.m., the second is standard time
            key = (days, hour, *(row.text(column).casefold() for column in ("type", "destination", "point")))
            if seen.setdefault(key, row) is row:
                load.readings.append(reading := _reading(row, days, hour))
                break
        if reading is None:
            raise row.refusal(
                f"its time is also in row {seen[key].number}. Keep one, or add them up.{table.not_understood()}"
            )
        month = days.month
        if (invoiced := row.quantity("invoiced")) is not None:
            load.invoiced[month] = math.fsum([load.invoiced.get(month, 0.0), invoiced])
        if (kw := row.quantity("kw")) is not None:
            load.kw[month] = max(load.kw.get(month, 0.0), _not_negative(row, "kw", kw))
        if (paid := row.date("date paid")) and load.paid.setdefault(month, paid) != paid:
            raise row.refusal(f"{month} was paid on {load.paid[month]} in an earlier row. Give one date for a month.")
    if not load.readings:
        raise InputError(f"{table.place}: it has no MWh. Add them.")
    load.readings.sort(key=lambda reading: (reading.days, reading.hour or 0))
    load.notices += table.notices
    return load


def _timed(table: Table) -> Iterator[tuple[TableRow, Period, Sequence[int | None]]]:
    """Each row, its days, and the hours that it may be."""
    stamped = any(":" in row.text("date") or (row.serial("date") or 0) % 1 for row in table.rows)
    if table.holding("hour") or (stamped and len({row.date("date") for row in table.rows}) < len(table.rows)):
        clock = Clock(table.rows)
        for row, hour in zip(table.rows, clock.hours(), strict=True):
            if hour.absent and row.quantity("mwh"):
                raise clock.refusal_of(row, hour)
            if not hour.absent:
                day = datetime.datetime.fromtimestamp(hour.start * 3600, NEW_YORK).date()
                yield row, Period(day, day), range(hour.start, hour.start + 1 + hour.doubtful)
    elif "date" in table.positions:
        days = [_day(row, "date") for row in table.rows]
        is_monthly = all(day in ((month := Period.month_of(day)).first, month.last) for day in days)
        for row, day in zip(table.rows, days, strict=True):
            yield row, Period.month_of(day) if is_monthly else Period(day, day), [None]
    elif "month" in table.positions:
        yield from ((row, row_period(row, "month"), [None]) for row in table.rows)
    else:
        raise InputError(
            f"{table.place}: no column is headed 'month' or 'time stamp'.{table.not_understood()} Add one."
        )


def _day(row: TableRow, column: str) -> datetime.date:
    if (day := row.date(column)) is None or day.year not in YEARS:
        raise row.refusal(f"the {column} {row.text(column)!r} is no day to bill. Write it like 2024-07-01.")
    return day


def _not_negative(row: TableRow, column: str, figure: float) -> float:
    if figure < 0:
        raise row.refusal(f"the {column} {row.text(column)} is negative. Give it as a positive figure.")
    return figure


def _reading(row: TableRow, days: Period, hour: int | None) -> MeteredLoad:
    mwh = _not_negative(row, "mwh", row.needed("mwh"))
    curtailed = _not_negative(row, "curtailed", row.quantity("curtailed") or 0.0)
    destination, within = _destination(row, "destination"), bool(row.text("type")) and is_load(row)
    if curtailed > mwh:
        raise row.refusal("more is curtailed than was scheduled. Give the schedule before curtailment as its mwh.")
    if within and (curtailed or destination.area):
        problem = "it is Load, which is billed as metered, but has curtailed MWh or a destination."
        raise row.refusal(f"{problem} Clear those, or make its type export or wheel through.")
    return MeteredLoad(days, hour, mwh, curtailed, within, destination, f"{row.table.name}, row {row.number}")


def _destination(row: TableRow, column: str) -> Destination:
    if heading_key(text := row.text(column)) in ("", "nyca", "nyiso", "ny"):
        return Destination()
    if circuit := circuit_named(text):
        return Destination(circuit.area, circuit.key)
    for name, area in control_areas().items():
        if heading_key(name) == heading_key(text):
            return Destination(area)
    raise row.refusal(f"the {column} {text!r} is not known. Write NE, PJM, OH, HQ, or a circuit of Table 2.")


def read_discounts(path: Path) -> tuple[list[Discount], list[str]]:
    """With the table's notices."""
    table, found = read_table(path, kinds.DISCOUNTS), list[Discount]()
    for row in table.rows:
        destination, first, last = _destination(row, "interconnection"), _day(row, "from"), _day(row, "to")
        if not row.serial("to") and not names_a_day(row.text("to")):
            last = Period.month_of(last).last
        if not destination.area:
            raise row.refusal("a discount is for deliveries to another Control Area (14.1.8). Name it, or the circuit.")
        if last < first:
            raise row.refusal("it ends before it starts. Put the earlier date first.")
        rate = _not_negative(row, "rate", row.needed("rate"))
        found.append(Discount(destination, Period(first, last), rate, f"{table.name}, row {row.number}"))
    if not found:
        raise InputError(f"{table.place}: it has no discounts. Add a row for each, or leave out --discounts.")
    return found, table.notices
