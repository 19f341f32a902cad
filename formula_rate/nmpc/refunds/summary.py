"""A refund as rows of text."""

from formula_rate.model.units import listed, show, show_change
from formula_rate.nmpc.refunds.refund import Refund, sums

BRIDGE_HEADINGS = ("Update year", "Its own errors", "Earlier years' errors", "RR change")
BRIDGE = (
    "An audit prices a year's own errors with last year as filed. Here last year is corrected too, and its errors come "
    "back through the true-up. So single-year prices do not add up across years."
)


def error_lines(refund: Refund) -> list[str]:
    """A correction that is the same in several years is said once."""
    years: dict[str, list[str]] = {}
    for item in refund.correction.errors:
        year, _, line = item.name.partition(": ")
        years.setdefault(f"{line}. {item.reason}.", []).append(year)
    return [f"{listed(own, 12)}: {text}" for text, own in years.items()]


def year_rows(refund: Refund) -> list[list[str]]:
    """The change in the RR stands apart from what was collected, since only some of the Billing Units pay the TSC."""
    rows = [["Update year", "Rate filed", "Corrected", "HTRR change", "RR change", "(Over)/under", "Interest"]]
    for year in refund.correction.years:
        name = f"{year.update_year}" + f" (as {year.stand_in})" * bool(year.stand_in)
        rates = (show(figures["rate"], "rate") for figures in (year.filed, year.corrected))
        figures = [year.change("htrr"), year.change("rr"), *sums(refund.charges, year).values()]
        rows.append([name, *rates, *(map(show_change, figures) if year in refund.years else ["", "", "too old", ""])])
    totals = [refund.change("htrr"), refund.change("rr"), *sums(refund.charges).values()]
    return rows + [["Total", "", "", *map(show_change, totals)]] * (len(rows) > 2)


def bridge_rows(refund: Refund) -> list[list[str]]:
    """From the price that an audit gives a year's errors to that year's change here. Empty if they are the same."""
    years = refund.correction.years
    rows = [
        [str(year.update_year), *map(show_change, (year.alone["rr"], year.inherited("rr"), year.change("rr")))]
        for year in years
    ]
    return [[*BRIDGE_HEADINGS], *rows] if any(abs(year.inherited("rr")) >= 0.5 for year in years) else []


def customer_rows(refund: Refund) -> list[list[str]]:
    principal, interest = sums(refund.customer).values()
    labels = ["The customer's (over)/under collection", "Interest"]
    labels.append(f"The customer's {'refund' if principal + interest < 0 else 'surcharge'}")
    figures = zip(labels, (principal, interest, principal + interest), strict=True)
    return [[label, show(value, extra=2)] for label, value in figures] if refund.customer else []
