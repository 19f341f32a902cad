"""Corrections of earlier Annual Updates (14.1.9.4.4), net of what the true-ups return on their own.

Every filing from the first wrong one on is recalculated with the one before it corrected. So a true-up that has
already given the error back shows as an undercharge in its own year, and nothing is returned twice.
"""

import calendar
import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from formula_rate._errors import InputError
from formula_rate.model.line import UPDATE_YEAR
from formula_rate.model.units import AMOUNTS, listed, show, show_apart
from formula_rate.model.workpaper import Item
from formula_rate.prepare.forms import CARRIED, Blank, Form, FormRow, FormTable
from formula_rate.refunds.amounts import BilledMonth
from formula_rate.refunds.interest import RefundRates, quarter_of, rate_notices, starts_quarter
from formula_rate.tables.periods import months_after
from formula_rate.tariff.edition import HEADLINES
from formula_rate.tariff.replica import Given, Replica
from formula_rate.tariff.workpapers import definition, with_workpapers

KEY = "WPCOR"
ERRORS, MONTHS = f"{KEY}.errors", f"{KEY}.months"
LIMIT = 5  # years, 14.1.9.4.4.2
Headlines = dict[str, float]


@dataclass(frozen=True)
class Year:
    """Schedule 4, line 2 of one filing."""

    update_year: int
    filed: Headlines
    corrected: Headlines

    @property
    def months(self) -> list[datetime.date]:
        return [months_after(datetime.date(self.update_year, 7, 1), count) for count in range(12)]


@dataclass(frozen=True)
class Changes:
    """What is put right in one filing."""

    figures: Mapping[str, Given] = field(default_factory=dict)
    formulas: Sequence[str] = ()  # the lines that go back to the tariff's formula


def changes_between(filing: Replica, corrected: Replica, as_filed: bool) -> Changes:
    """`as_filed` compares two workbooks as they stand. Otherwise only what was laid over the filing counts."""
    edition, figures = filing.edition, {}
    for address, line in edition.lines.items():
        theirs = corrected.edition.named.get(line.name, "")
        if not line.schedule.startswith("S") or theirs not in corrected.values:
            continue
        if line.kind != "formula" or address in edition.fed or address in filing.given or theirs in corrected.given:
            value = corrected.as_filed(theirs) if as_filed else corrected.values[theirs]
            if value is not None and (as_filed or value != filing.values[address]):
                figures[address] = Given(value)
    still_wrong = {corrected.edition.lines[a].name for a in corrected.in_error & corrected.edition.lines.keys()}
    mended = {a for a in filing.in_error & edition.lines.keys() if edition.lines[a].name not in still_wrong}
    # A right figure can be in error too, as one stored as text is. The harm is then in the formulas that read it.
    unread = [a for a in mended if a in figures and not _differs(filing, a, figures[a].value)]
    mended |= {user for address in unread for user in edition.graph.users[address]}
    return Changes(figures, [a for a in edition.lines if a in mended and a[0] == "S" and a not in figures])


@dataclass
class Correction:
    update_year: int  # of the Annual Update that it enters
    years: list[Year] = field(default_factory=list)
    items: dict[str, list[Item]] = field(default_factory=lambda: {ERRORS: [], MONTHS: []})
    given: dict[str, Given] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def correct(
    filings: Mapping[int, Replica],
    changes: Mapping[int, Changes],
    billed: Mapping[datetime.date, BilledMonth],
    discovered: datetime.date | None,
    rates: RefundRates,
) -> Correction:
    span = range(min(changes), max(filings) + 1)
    if absent := [str(year) for year in span if year not in filings]:
        raise InputError(
            f"The filing for {listed(absent)} is not given. Add it: its true-up has returned part of the error."
        )
    correction = Correction(span.stop)
    correction.notices += [
        f"This takes {span[-1]} as the latest filing. If there is a later one, add it.",
        f"The part left to the {span.stop} true-up is estimated with unchanged Billing Units. Given with the "
        f"{span.stop} inputs, the workpaper uses the actual ones.",
        f"Like any part of the Historical TRR, Schedule 10, line 1 reaches the {span.stop} RR twice. "
        f"The {span.stop + 1} true-up reverses the second time.",
    ]
    for year in span:
        correction.years.append(_recalculated(filings[year], changes.get(year, Changes()), correction))
    if not correction.items[ERRORS]:
        raise InputError("The corrected inputs are the same as those filed, so there is nothing to correct.")
    _add_months(correction, _first_month(correction, discovered), billed, rates)
    last = correction.years[-1].corrected
    figures = {"trr": last["htrr"] + last["ftrr"], **{name: last[name] for name in ("ccc", "bu", "rate")}}
    correction.given |= {f"{KEY}.prior_{name}": Given(value) for name, value in figures.items()}
    return correction


def _recalculated(filing: Replica, asked: Changes, correction: Correction) -> Year:
    """Only the corrected figures move line 2. Whatever else a workbook does is left as it was filed."""
    edition, year = filing.edition, filing.update_year
    changes = {a: given for a, given in asked.figures.items() if _differs(filing, a, given.value)}
    values = filing.changed(changes).values
    for address, given in (changes | {a: Given(values[a], "the tariff's formula") for a in asked.formulas}).items():
        old, new = show_apart(filing.as_filed(address), given.value, edition.lines[address].unit)
        reason = "; ".join(filter(None, [f"Filed as {old}, corrected to {new}", given.source]))
        errors = correction.items[ERRORS]
        errors.append(Item(str(len(errors) + 1), f"{year}: {edition.describe(address)}", reason))
    for name in CARRIED if correction.years else ():
        address, last = edition.named[f"prior_{name}"], correction.years[-1]
        changes.setdefault(address, Given(last.corrected[name]))
        if _differs(filing, address, last.filed[name], tolerance=1):
            correction.notices.append(
                f"The {year} filing carries {show(filing.as_filed(address), edition.lines[address].unit)} at "
                f"{address}, which is not the figure filed in {year - 1}. The correction takes account of that."
            )
    as_filed = {a: Given(value) for a in [*changes, *asked.formulas] if (value := filing.as_filed(a)) is not None}
    # A correction that this filing made was billed as it stood, though it reads the true-up that is now moving.
    settled = {a: Given(filing.values[a]) for a in [f"{KEY}.true_up"] if a in filing.values}
    before, after = filing.changed(settled | as_filed).values, filing.changed(settled | changes).values
    lines = {name: edition.named[name] for name in HEADLINES}
    filed = {name: filing.filed.get(address, before[address]) for name, address in lines.items()}
    if abs(others := filed["rr"] - before[lines["rr"]]) > 1:
        correction.notices.append(
            f"The RR filed in {year} differs from the tariff's by a further {show(others)}, which is not "
            "corrected here. `audit` gives the causes."
        )
    return Year(year, filed, {name: filed[name] + after[a] - before[a] for name, a in lines.items()})


def _differs(filing: Replica, address: str, value: float, tolerance: float = 0.005) -> bool:
    filed = filing.as_filed(address)
    return filed is None or abs(value - filed) > (tolerance if filing.edition.lines[address].unit in AMOUNTS else 1e-12)


def _first_month(correction: Correction, discovered: datetime.date | None) -> datetime.date:
    """The start of the five years before the Update Year in which the error was found."""
    last = correction.update_year - 1
    found_in = discovered.year - (discovered.month < 7) if discovered else last
    if found_in > last:
        raise InputError(
            f"An error found on {discovered} is corrected in the {found_in + 1} Annual Update. "
            f"Give each filing up to {found_in}: their true-ups have returned part of it."
        )
    if discovered and discovered.year < correction.years[0].update_year:
        raise InputError(
            f"--discovered {discovered} is before the {correction.years[0].update_year} filing. Correct it."
        )
    first = datetime.date(found_in - LIMIT, 7, 1)
    if barred := [str(year.update_year) for year in correction.years if year.months[0] < first]:
        correction.notices.append(
            f"Charges before {first} are outside the five-year limit, so Update Year {listed(barred)} is left out. "
            "What later true-ups returned for it falls within the limit and is reversed, so the result can have the "
            "opposite sign from the error. Take advice before filing it."
        )
    return first


def _add_months(
    correction: Correction, first: datetime.date, billed: Mapping[datetime.date, BilledMonth], rates: RefundRates
) -> None:
    months = {month: year for year in correction.years for month in year.months if month >= first}
    if absent := [f"{month:%Y-%m}" for month in months if month not in billed]:
        raise InputError(
            f"The billed MWh for {listed(absent)} are not given. Add a row for each month; "
            "estimate those that are not billed yet."
        )
    if outside := [found.place for month, found in billed.items() if found.returned and month not in months]:
        raise InputError(
            f"{listed(outside)}: an amount is returned outside {min(months):%Y-%m} to {max(months):%Y-%m}, the months "
            "corrected. Move it into them, or remove it."
        )
    known = rates.between(min(months), datetime.date(correction.update_year, 7, 1))
    correction.notices += rate_notices(known)
    for number, (month, year) in enumerate(months.items(), 1):
        found = billed[month]
        # The TSC is net of credits, which cancel out of a difference unless the Billing Units that divide them change.
        moved = abs(year.corrected["bu"] - year.filed["bu"]) > 1e-3
        if moved and found.credits is None:
            raise InputError(
                f"{found.place}: the Billing Units are corrected, so the month's TSC credits (SR, ECR, CRR, WR and "
                "Reserved) matter. Give their sum in a column headed credits."
            )
        credits = 12 * (found.credits or 0.0)
        figures = {
            "mwh": found.mwh,
            "billed": year.filed["rate"] - credits / year.filed["bu"],
            "corrected": year.corrected["rate"] - credits / year.corrected["bu"],
            "returned": found.returned,
            "rate": known[quarter_of(month)].rate,
            "days": float(calendar.monthrange(month.year, month.month)[1]),
            "quarter": float(starts_quarter(month)),
        }
        correction.items[MONTHS].append(Item(str(number), f"Month of {month:%B %Y}", source=found.source))
        correction.given |= {f"{MONTHS}.{column}.{number}": Given(value) for column, value in figures.items()}


def _estimate(correction: Correction, last: Replica) -> dict[str, float]:
    """The workpaper's lines, were the new year's Billing Units the same as last year's corrected ones."""
    edition, year = last.edition, correction.years[-1]
    given = {a: found for a, found in last.given.items() if edition.lines[a].kind != "published"}
    given |= {edition.named[f"prior_{name}"]: Given(year.filed[name]) for name in CARRIED}
    given |= {UPDATE_YEAR: Given(correction.update_year), edition.named["bu"]: Given(year.corrected["bu"])}
    given |= {address: Given(last.values[address]) for address in edition.fed}
    rates = [address for address, line in edition.lines.items() if line.published and line.published[0] == "ferc_rate"]
    for address, item in zip(rates, correction.items[MONTHS][-12:], strict=True):
        given[address] = correction.given[f"{MONTHS}.rate.{item.key}"]
    edition = with_workpapers(edition.without_workpapers(), [KEY], correction.items)
    given = {a: found for a, found in given.items() if a in edition.lines and not a.startswith(KEY)}
    return Replica(edition, given | correction.given).values


def totals(correction: Correction, last: Replica) -> dict[str, float]:
    values = _estimate(correction, last)
    return {name: values[f"{KEY}.{name}"] for name in ("principal", "interest", "true_up", "adjustment")}


def total_rows(year: int, figures: Mapping[str, float]) -> list[list[str]]:
    kind = "Refund" if figures["adjustment"] < 0 else "Surcharge"
    labels = ["(Over)/under collection, net of what was returned", f"Interest to June 30, {year}"]
    labels += [f"Left to the {year} true-up", f"{kind} for Schedule 10, line 1 in {year}"]
    return [[label, show(value)] for label, value in zip(labels, figures.values(), strict=True)]


def correction_form(correction: Correction, figures: Mapping[str, float]) -> Form:
    """The workpaper, filled in, as an input for the Annual Update."""
    paper = definition(KEY)
    errors, months = paper.lists[ERRORS], paper.lists[MONTHS]
    columns = {column: line for column, line in months.columns.items() if line.kind == "input"}

    def lines() -> Iterator[FormRow]:
        yield [UPDATE_YEAR, "Update year", Blank("year", correction.update_year)]
        for line in (line for line in paper.figures if line.address in correction.given):
            yield [line.address, line.label, Blank(line.unit, correction.given[line.address].value)]

    def month(item: Item) -> FormRow:
        values = (Blank(line.unit, correction.given[months.line(c, item.key)].value) for c, line in columns.items())
        return [item.name, *values, item.source]

    tables = [
        FormTable("", ["line", "description", "value"], list(lines())),
        FormTable(
            errors.title, [errors.heading, errors.reason], [[i.name, i.reason] for i in correction.items[ERRORS]]
        ),
        FormTable(
            months.title,
            [months.heading, *(line.label for line in columns.values()), "Source"],
            [month(item) for item in correction.items[MONTHS]],
        ),
    ]
    title = f"{paper.schedule.heading}: {paper.schedule.title} (OATT {paper.schedule.section})"
    use = f"Give this file with the other inputs for {correction.update_year}. It gives Schedule 10, line 1."
    result = " ".join(f"{label}: {value}." for label, value in total_rows(correction.update_year, figures))
    return Form(paper.schedule.heading, title, [use, result, paper.reading, *correction.notices], tables)
