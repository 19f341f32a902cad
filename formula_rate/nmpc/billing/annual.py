"""The figures behind a charge that come from the replica or are typed."""

import datetime
import math
from collections.abc import Sequence

from formula_rate._errors import InputError
from formula_rate.model.numbers import parse_number
from formula_rate.model.units import counted, listed
from formula_rate.nmpc.periods import YEARS, Period
from formula_rate.tariff.replica import Given, Replica

_NOT_NEGATIVE = (0.0, math.inf, "cannot be negative")
_LIMITS = {
    "RR": _NOT_NEGATIVE,
    "CCC": _NOT_NEGATIVE,
    **dict.fromkeys(["SENY_MW", "sold_MW", "sale_price", "RR_removed", "cost_cap"], _NOT_NEGATIVE),
    "BU": (1.0, math.inf, "must be at least 1 MWh"),
    "tax_factor": (0.5, 1.0, "is the divisor, not the tax rate: for a tax of 4.25%, write 0.9575"),
}


def typed_figure(name: str, text: str, flag: str) -> Given:
    value = None if "%" in text else parse_number(text)
    if value is None:
        raise InputError(f"{flag} {text!r}: this is not an amount. Write it like 1234.5 or 1,234.50.")
    least, most, rule = _LIMITS.get(name, (-math.inf, math.inf, ""))
    if not least <= value <= most:
        raise InputError(f"{flag} {text}: it {rule}.")
    return Given(value, "Typed in", flag)


def by_year(name: str, texts: Sequence[str], flag: str) -> tuple[str | None, dict[int, Given]]:
    """Of an option that repeats as YEAR=FIGURE: the text that has no year, and each year's figure."""
    plain, years = None, dict[int, Given]()
    for text in texts:
        year, _, figure = (part.strip() for part in text.rpartition("="))
        if "=" not in text and plain is None:
            plain = text
        elif year.isdecimal() and int(year) in YEARS and int(year) not in years:
            years[int(year)] = Given(typed_figure(name, figure, flag).value, f"{year}'s, typed in", flag)
        else:
            raise InputError(f"{flag} {text}: give one figure, or one for each year, like {flag} 2012=1234.")
    return plain, years


def recalculated_as(replica: Replica) -> str:
    """What a figure is called where it is not the one that a workbook shows."""
    return "as corrected" if replica.in_error else "as recalculated"


def filed_figure(replica: Replica, address: str) -> Given | None:
    """The figure that the filed workbook shows, or that follows from those that it shows, if the tariff's differs."""
    filed = replica.filed.get(address)
    if filed is None and replica.in_error:
        filed = replica.changed({line: Given(value) for line, value in replica.filed.items()}).values[address]
    if filed is None or abs(filed - replica.values[address]) < 0.5:
        return None
    place = replica.edition.place(address)
    return Given(filed, f"{place} of the {replica.update_year} Annual Update, as filed", address)


def from_replica(replica: Replica, address: str, periods: Sequence[Period]) -> Given:
    """A line of the Annual Update as the tariff gives it, provided that it is in effect in every period."""
    year, edition = replica.update_year, replica.edition
    update_year = Period(datetime.date(year, 7, 1), datetime.date(year + 1, 6, 30))
    if outside := [str(period) for period in periods if not period.overlaps(update_year)]:
        raise InputError(
            f"The inputs are for the Update Year from {update_year.first} to {update_year.last}, which leaves out "
            f"{listed(outside)}. Use that year's inputs, or give the annual figures in their place."
        )
    if address not in replica.values:
        heading = edition.schedules[edition.lines[address].schedule].heading
        raise InputError(f"Missing: {edition.describe(address)}. Give the inputs of {heading} as well, or use --rr.")
    illustrative = sum("illustrative" in given.source.lower() for given in replica.given.values())
    caution = f", on {counted(illustrative, 'illustrative input')}" if illustrative else ""
    source = f"{edition.place(address)} of the {year} Annual Update"
    if filed_figure(replica, address):
        source += f", {recalculated_as(replica)} here and not as filed"
    return Given(replica.values[address], f"{source}, edition {edition.name}{caution}", address)
