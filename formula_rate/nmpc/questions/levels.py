"""Screens of an input's level, which need no other year."""

from collections.abc import Iterator

from formula_rate.findings.rule import Figure, phrase
from formula_rate.form1.cells import accounts, year_before
from formula_rate.nmpc.questions.catalogue import topics
from formula_rate.nmpc.questions.movement import TRANSMISSION_PLANT
from formula_rate.nmpc.questions.question import Inputs, Lead
from formula_rate.nmpc.workpapers import definition

_NEW_RATES_FROM = 2019  # the first update year that Docket ER19-132 may govern
_ENERGY_CREDIT_YEARS = range(2018, 2027)  # the updates on the books of 2017 to 2025
_ENERGY_CREDITS = 40e6


def depreciation_rate(record: Inputs) -> Iterator[Lead]:
    """Transmission depreciation, against the stated rates on the average balance."""
    address, topic, form1 = record.address("S9.L1.1"), topics()["depreciation"], record.form1
    expense, plant = record.series("S9.L1.1").get(0), record.series(TRANSMISSION_PLANT)
    average = (plant.get(-1, plant[0]) + plant[0]) / 2 if plant else 0
    if not expense or average <= 0:
        return
    table, amended = definition("WPDEP").lists["WPDEP.accounts"], record.filing.edition.workpaper_values
    rates = {
        account: amended.get(table.line("rate", account), (rate, ""))[0] or rate
        for account, rate in zip(table.rows, table.stated["rate"], strict=True)
        if account.isdigit()  # Form 1 does not show 353.55 apart
    }
    balances = {
        account: (form1.amount(cell) + form1.amount(year_before(cell))) / 2
        for cell, account in accounts("207").items()
        if form1 and account in rates
    }
    if abs(sum(balances.values()) / average - 1) < 0.02:
        due = sum(balance * rates[account] for account, balance in balances.items())
        stated = f"On Form 1's balances by account, the stated rates come to {due / average:.2%}"
    else:
        due = min(max(expense, average * min(rates.values())), average * max(rates.values()))
        stated = f"The stated rates run from {min(rates.values()):.2%} to {max(rates.values()):.2%}"
    if (unusual := abs(expense - due) / due / topic.usual) >= 1:
        superseded = (record.filing.update_year or 0) >= _NEW_RATES_FROM and not any(
            a.startswith("WPDEP") for a in amended
        )
        said = phrase(
            "Depreciation is {rate:.2%} of {basis} transmission plant. {stated} (Section 14.1.9.1.14{as_of}). "
            "In question: the {difference} between the two.",
            rate=expense / average,
            basis="average" if -1 in plant else "year-end",
            stated=stated,
            as_of=", as of 2013; Docket ER19-132 set later rates" if superseded else None,
            difference=Figure(abs(expense - due)),
        )
        yield Lead(
            topic,
            address,
            said,
            {address: expense - due},
            min(unusual, 1) if superseded else unusual,
            "the implied rate",
        )


def energy_credits(record: Inputs) -> Iterator[Lead]:
    """In the years that FERC's audit covers, the credits may have been there too long to show as a step."""
    address, balance = record.address("S7.L13.1"), record.series("S7.L13.1").get(0, 0)
    if record.filing.update_year in _ENERGY_CREDIT_YEARS and balance > 0:
        said = phrase(
            "Prepayments are {balance}. FERC's audit in Docket FA25-3 found payments for energy credits in Account 165 "
            "from 2017 to 2025. In question: {amount}, an estimate from that audit's average year.",
            balance=Figure(balance),
            amount=Figure(amount := min(balance, _ENERGY_CREDITS)),
        )
        yield Lead(topics()["energy_credits"], address, said, {address: amount})
