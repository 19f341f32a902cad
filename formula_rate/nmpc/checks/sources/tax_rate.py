"""The federal income tax rate."""

from collections.abc import Iterator

from formula_rate.checks.differing import differing
from formula_rate.checks.known import HeldLine, Known, Said
from formula_rate.findings.rule import Rule
from formula_rate.model.probes import close
from formula_rate.tariff.published import federal_tax_rate

RULE = Rule(
    "The federal tax rate",
    finds="A federal income tax rate that is not the statutory one for the year of the costs.",
    why="It sets the income tax on the whole return.",
    remedy="Ask where the rate comes from.",
)
WRONG = RULE.message(
    "error",
    "published",
    "not the statutory rate",
    "The workbook uses {filed}; the statutory federal rate for {year} is {due}.",
)
NEAR_A_CHANGE = RULE.message(
    "warning",
    "published",
    WRONG.cause,
    WRONG.says + " The rate changed on January 1, 2018.",
    "Ask how that change and the Tax Rate Adjustment were applied.",
)


def check(known: Known) -> Iterator[Said]:
    filing = known.filing
    address, year = filing.edition.named["federal_tax_rate"], filing.update_year
    line = filing.edition.lines[address]
    if year is None or address not in filing.shown or line.kind != "input":
        return
    filed, due = known.corrected_input(address), federal_tax_rate(year - 1)
    yield HeldLine(address, "statutory rate")
    filed /= 100 if abs(filed) > 1 else 1  # typed whole, which is the check of signs' to correct
    if close(filed, due, line.unit):
        return
    # Around a change of rate, a filer may defensibly use the new rate, or one blended for its fiscal year.
    rates = [federal_tax_rate(other) for other in (year - 2, year)]
    defensible = min(rates) - 1e-9 <= filed <= max(rates) + 1e-9
    yield differing(NEAR_A_CHANGE if defensible else WRONG, filing, address, filed, due, year=year - 1)
