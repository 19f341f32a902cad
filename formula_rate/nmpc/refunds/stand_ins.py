"""A filing in place of one that is not to hand."""

from collections.abc import Mapping
from dataclasses import replace

from formula_rate.model.line import UPDATE_YEAR
from formula_rate.nmpc.prepare.forms import CARRIED
from formula_rate.tariff.interest_rates import Rates
from formula_rate.tariff.replica import Given, Replica


def with_stand_ins(
    filings: Mapping[int, Replica], span: range, rates: Rates
) -> tuple[dict[int, Replica], dict[int, int]]:
    """A filing for each year of `span`, and for each that is missing the year that stands in: the nearest, or of two
    the later."""
    every, stand_ins = dict[int, Replica](), dict[int, int]()
    for year in span:
        if year in filings:
            every[year] = filings[year]
            continue
        stand_ins[year] = min(filings, key=lambda other: (abs(other - year), -other))
        last = every.get(year - 1)
        line_2 = {name: last.as_filed(last.edition.named[name]) or 0.0 for name in CARRIED} if last else {}
        moved = in_year(filings[stand_ins[year]], year, line_2)
        every[year] = replace(moved, edition=replace(moved.edition, rates=rates))
    return every, stand_ins


def in_year(filing: Replica, year: int, last_year: Mapping[str, float]) -> Replica:
    """The same inputs in another year, with that year's calendar and interest rates, and without their workpapers."""
    edition = filing.edition.without_workpapers()
    given = {a: found for a, found in filing.given.items() if a in edition.lines and not edition.lines[a].published}
    given |= {address: Given(filing.values[address]) for address in filing.edition.fed}
    given |= {edition.named[f"prior_{name}"]: Given(value) for name, value in last_year.items() if name in CARRIED}
    return Replica(edition, given | {UPDATE_YEAR: Given(year)})
