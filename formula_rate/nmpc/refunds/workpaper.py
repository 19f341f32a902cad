"""Workpaper COR, which carries a correction into the coming Annual Update."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from formula_rate.model.line import UPDATE_YEAR
from formula_rate.model.units import show
from formula_rate.model.workpaper import Item
from formula_rate.nmpc.periods import Period
from formula_rate.nmpc.prepare.forms import Blank, FormRow, FormTable, InputForm
from formula_rate.nmpc.refunds.correction import KEY, Correction
from formula_rate.nmpc.refunds.interest import quarter_of, starts_quarter
from formula_rate.nmpc.refunds.months import Charge, Terms, interest_on_a_dollar
from formula_rate.nmpc.refunds.stand_ins import in_year
from formula_rate.nmpc.workpapers import definition, with_workpapers
from formula_rate.tariff.interest_rates import InterestRate, Quarter
from formula_rate.tariff.replica import Given, Replica

ERRORS, MONTHS = f"{KEY}.errors", f"{KEY}.months"


@dataclass(frozen=True)
class Workpaper:
    update_year: int
    items: dict[str, list[Item]]
    given: dict[str, Given]
    totals: dict[str, float]  # were the new year's Billing Units the same as last year's corrected ones


def fill_in(
    correction: Correction,
    charges: Sequence[Charge],
    rates: Mapping[Quarter, InterestRate],
    terms: Terms,
    last: Replica,
    is_estimate: bool,
) -> Workpaper:
    items, given = {ERRORS: correction.errors, MONTHS: []}, dict[str, Given]()
    for number, charge in enumerate(charges, 1):
        figures = {
            "mwh": charge.billed.mwh,
            "billed": charge.rate_billed,
            "corrected": charge.rate_corrected,
            "returned": charge.billed.returned,
            "rate": rates[quarter_of(charge.month)].rate,
            "days": float(Period.month_of(charge.month).last.day),
            "quarter": float(starts_quarter(charge.month)),
        }
        items[MONTHS].append(Item(str(number), f"Month of {charge.month:%B %Y}", source=charge.billed.source))
        given |= {f"{MONTHS}.{column}.{number}": Given(value) for column, value in figures.items()}
    if terms.paid_after is not None:
        end = datetime.date(correction.update_year, 7, 1)
        from_first_days = sum(c.principal * interest_on_a_dollar(c.month, end, terms.rates) for c in charges)
        given[f"{KEY}.unpaid"] = Given(sum(charge.interest for charge in charges) - from_first_days)
    given |= {f"{KEY}.estimate": Given(1.0)} if is_estimate else {}
    year = correction.years[-1]
    figures = {name: year.corrected[name] for name in ("ccc", "bu", "rate")}
    figures["trr"] = year.corrected["htrr"] + year.corrected["ftrr"]
    given |= {f"{KEY}.prior_{name}": Given(value) for name, value in figures.items()}

    coming = in_year(last, correction.update_year, year.filed)
    quarters = [a for a, line in coming.edition.lines.items() if line.published and line.published[0] == "ferc_rate"]
    assumed = {a: Given(rates[quarter_of(month)].rate) for a, month in zip(quarters, year.months, strict=True)}
    assumed[coming.edition.named["bu"]] = Given(year.corrected["bu"])
    values = Replica(with_workpapers(coming.edition, [KEY], items), {**coming.given, **assumed, **given}).values
    totals = {name: values[f"{KEY}.{name}"] for name in ("principal", "interest", "true_up", "adjustment")}
    return Workpaper(correction.update_year, items, given, totals)


def total_labels(year: int, figures: Mapping[str, float]) -> dict[str, str]:
    return {
        "principal": "(Over)/under collection, net of what was returned",
        "interest": f"Interest to June 30, {year}",
        "true_up": f"Left to the {year} true-up",
        "adjustment": f"{'Refund' if figures['adjustment'] < 0 else 'Surcharge'} for Schedule 10, line 1 in {year}",
    }


def total_rows(year: int, figures: Mapping[str, float]) -> list[list[str]]:
    return [[label, show(figures[name])] for name, label in total_labels(year, figures).items()]


def correction_form(filled: Workpaper, notices: Sequence[str]) -> InputForm:
    """The workpaper, filled in, as an input for the Annual Update."""
    paper = definition(KEY)
    errors, months = paper.lists[ERRORS], paper.lists[MONTHS]
    columns = {column: line for column, line in months.columns.items() if line.kind == "input"}

    def lines() -> Iterator[FormRow]:
        yield [UPDATE_YEAR, "Update year", Blank("year", filled.update_year)]
        for line in (line for line in paper.figures if line.address in filled.given):
            yield [line.address, line.label, Blank(line.unit, filled.given[line.address].value)]

    def month(item: Item) -> FormRow:
        values = (Blank(line.unit, filled.given[months.line(c, item.key)].value) for c, line in columns.items())
        return [item.name, *values, item.source]

    tables = [
        FormTable("", ["line", "description", "value"], list(lines())),
        FormTable(errors.title, [errors.heading, errors.reason], [[i.name, i.reason] for i in filled.items[ERRORS]]),
        FormTable(
            months.title,
            [months.heading, *(line.label for line in columns.values()), "Source"],
            [month(item) for item in filled.items[MONTHS]],
        ),
    ]
    title = f"{paper.schedule.heading}: {paper.schedule.title} (OATT {paper.schedule.section})"
    use = f"Give this file with the other inputs for {filled.update_year}. It gives Schedule 10, line 1."
    result = " ".join(f"{label}: {value}." for label, value in total_rows(filled.update_year, filled.totals))
    return InputForm(paper.schedule.heading, title, [use, result, paper.reading, *notices], tables)
