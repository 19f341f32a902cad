"""The monthly Wholesale TSC (14.1.2.1), with the gross receipts tax (14.1.5)."""

from collections.abc import Sequence
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.model.units import listed
from formula_rate.nmpc.billing.annual import filed_figure, from_replica
from formula_rate.nmpc.billing.customer.payer import Service
from formula_rate.nmpc.billing.monthly import Figures, MonthlyRates, Posted, monthly_rates, posted_rates, stated_rates
from formula_rate.nmpc.billing.tables.credits import read_credits
from formula_rate.nmpc.charges.monthly import monthly_formula
from formula_rate.nmpc.charges.owners import NMPC, Owner, owners
from formula_rate.nmpc.periods import Period
from formula_rate.tables.table import heading_key
from formula_rate.tariff.replica import Given, Replica

ELSEWHERE = "elsewhere"  # in no locality that levies the tax


def wholesale_tsc(
    service: Service,
    replica: Replica | None,
    typed: Figures,
    location: str | None,
    credits: Path | None,
    periods: Sequence[Period],
    posted: Posted | None = None,
    as_filed: bool = False,
) -> MonthlyRates:
    """Without `credits` or a `posted` rate, only the rate before credits, as Table 1 shows it.

    `as_filed` takes the annual figures that the filed workbook shows, errors and all.
    """
    owner, formula, notices = owners()[service.owner], monthly_formula("tsc"), [*service.notices]
    if posted:
        if replica or credits or typed.keys() - {"tax_factor"}:
            raise InputError("--posted-rate takes the place of the inputs, the annual figures and --credits. Keep one.")
        figures = dict(typed)
        notices += _set_tax(figures, owner, location)
        return posted_rates(formula, owner.name, figures, posted, notices)
    if (credits is None) != (not periods):
        raise InputError(
            "A month's TSC needs both --credits and --period. Give both, --posted-rate, or neither for the bare rate."
        )
    annual = _annual(owner, replica, periods)
    if replica and as_filed:
        annual |= filed_figures(replica)
    notices += [*(replica.notices if replica else ()), *filter(None, [owner.note])]
    notices += [f"{name} is given, in place of {annual[name].source}." for name in typed if name in annual]
    figures = {"LTPP": Given(0.0, "Zero until a filing changes it (14.1.2.1)"), **annual, **typed}
    if missing := [name for name in ("RR", "CCC", "BU") if name not in figures]:
        remedy = (
            f"Give NMPC's input table or Annual Update, or give {listed([f'--{name.lower()}' for name in missing])}"
        )
        if service.payer and not (typed or credits or location):  # it was only asked whose TSC applies
            return stated_rates(formula, owner.name, {}, (), [*notices, f"No rate is shown. {remedy}."])
        raise InputError(f"Missing: NMPC's {listed(missing)}. {remedy}, or choose another --owner.")
    if credits is None:
        if location is not None or "tax_factor" in typed:
            raise InputError("The gross receipts tax applies to a month's rate. Give --credits and --period as well.")
        if "RR_removed" in typed:
            raise InputError("--rr-removed rebills a month's rate. Give --credits and --period as well.")
        notices.append("This is not the rate charged. For a month's TSC, give --credits and --period.")
        return stated_rates(formula, owner.name, figures, (), notices)
    notices += _set_tax(figures, owner, location)
    rates = monthly_rates(formula, owner.name, dict.fromkeys(periods, figures), read_credits(credits, formula), notices)
    _check_reversal(rates, credits)
    return rates


def _check_reversal(rates: MonthlyRates, credits: Path) -> None:
    for month in rates.months:
        values = month.values
        if ("CRR_reversed" in values) != ("RR_removed" in values):
            raise InputError(f"Rebilling needs both --rr-removed and a column headed 'CRR reversed' in {credits}.")
        if "RR_removed" in values and (
            abs(values["CRR_reversed"]) > abs(values["CRR"]) or values["RR_removed"] > values["RR"]
        ):
            raise InputError(
                f"More is reversed than the CRR or the RR of {month.month:%Y-%m}. Give the agreement's part."
            )


def _set_tax(figures: dict[str, Given], owner: Owner, location: str | None) -> list[str]:
    """Returns the notices."""
    notices = []
    if "tax_factor" in figures:
        if location is not None:
            raise InputError("--location and --tax-factor both set the gross receipts tax. Keep one.")
        if not _locations(owner):
            notices.append(
                f"{owner.name}'s rate already includes the tax ({owner.tax_section}); --tax-factor adds more."
            )
    elif factor := _tax_factor(owner, location):
        figures["tax_factor"] = factor
        if owner.state_taxes:
            notices.append(
                f"Section {owner.tax_section} gives tax rates but no method. The rate is divided by 1 less their sum; "
                "--tax-factor gives another divisor."
            )
    else:
        notices.append(f"{owner.name} adds a gross receipts tax, left out here ({owner.tax_section}). Give --location.")
    return notices


def _annual(owner: Owner, replica: Replica | None, periods: Sequence[Period]) -> dict[str, Given]:
    stated = {"RR": owner.rr, "CCC": owner.ccc, "BU": owner.bu}
    if replica is None:
        return {name: Given(float(value), "Table 1 (14.1.4)") for name, value in stated.items() if value is not None}
    if owner.key != NMPC:
        raise InputError(f"The inputs give NMPC's figures, not {owner.name}'s. Leave out the inputs or --owner.")
    return {name: from_replica(replica, replica.edition.named[name.lower()], periods) for name in stated}


def filed_figures(replica: Replica) -> dict[str, Given]:
    """The annual figures that the filed workbook shows otherwise than the tariff gives them."""
    found = {name: filed_figure(replica, replica.edition.named[name.lower()]) for name in ("RR", "CCC", "BU")}
    return {name: given for name, given in found.items() if given}


def _locations(owner: Owner) -> dict[str, Given]:
    section = owner.tax_section
    if not owner.state_taxes:
        return {region: Given(factor, f"{region.upper()} ({section})") for region, factor in owner.factors.items()}
    state = " - ".join(f"{rate:.2%} (section {law})" for law, rate in owner.state_taxes.items())
    return {
        place: Given(1 - sum(owner.state_taxes.values()) - rate, f"1 - {state} - {rate:.2%} ({place}); {section}")
        for place, rate in {ELSEWHERE: 0.0, **owner.localities}.items()
    }


def _tax_factor(owner: Owner, location: str | None) -> Given | None:
    locations = _locations(owner)
    if not locations:
        if location is not None:
            raise InputError(f"--location {location}: {owner.name}'s rate includes the tax everywhere. Leave it out.")
        return Given(1.0, f"The tax is included in the rate ({owner.tax_section})")
    if location is None:
        return None
    for place, factor in locations.items():
        if heading_key(location) in (heading_key(place), heading_key(place.removeprefix("City of "))):
            return factor
    raise InputError(f"--location {location}: not one of {owner.name}'s. Choose from {listed(list(locations), 40)}.")
