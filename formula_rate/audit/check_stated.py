"""Stated values, interest rates, day counts and the federal tax rate: figures that the product itself knows."""

import math
import re

from formula_rate.audit.check_workbook import WorkbookCheck
from formula_rate.audit.filed.probes import close
from formula_rate.audit.ledger import Change, Ledger
from formula_rate.model.line import Line
from formula_rate.model.units import listed, show, show_apart
from formula_rate.tariff.catalogue import FIRST_EDITION, base_edition
from formula_rate.tariff.published import built_in, federal_tax_rate

HOW_TO_RECORD = (
    "FERC has changed some stated values since 2013 (a settlement lowered the return on equity, and Docket ER19-132 "
    "set new depreciation rates). If an order changed this one, record it in an amendment and pass --amend."
)
_PBOP = re.compile(r"pbop|opeb|post.?(employment|retirement) benefit", re.IGNORECASE)
_ALLOWED = re.compile(
    r"accepted|approved|allow|stated|fixed|settle|authori[sz]ed|tariff|add.?back|plus|\badd\b", re.IGNORECASE
)


def check_stated(ledger: Ledger, linked: bool) -> None:
    """`linked` picks the lines that follow other lines, which can be judged only once those are corrected."""
    filing = ledger.filing
    unknown_rates = []
    for line in filing.lines("stated", "published"):
        if (line.address in filing.formulas) != linked or line.address not in filing.values:
            continue
        due, source = built_in(line, filing.update_year)
        if due is not None and not line.unverified:
            _compare(ledger, line, due, source)
        elif line.kind == "stated":
            _take_as_filed(ledger, line)
        elif filing.update_year:
            unknown_rates.append(line.address)
    if unknown_rates:
        message = (
            f"This release does not hold FERC's interest rate for {listed(unknown_rates, 3)}. Check it at ferc.gov."
        )
        ledger.add("warning", "unchecked", message, unknown_rates[0], cause="interest rate not in hand")


def _compare(ledger: Ledger, line: Line, due: float, source: str) -> None:
    filed = ledger.corrected_input(line.address)
    ledger.passed(
        line.address, "stated value" if line.kind == "stated" else "calendar" if line.unit == "days" else "FERC's rate"
    )
    if close(filed, due, line.unit) or math.isnan(filed):
        return
    shown, right = show_apart(filed, due, line.unit)
    if line.kind == "stated":
        kind, cause = "stated", "stated value changed"
        message = (
            f"The workbook uses {shown}; the stated value is {right} ({line.amended or '14.1.9.3'}). {HOW_TO_RECORD}"
        )
    else:
        kind, cause = "published", "wrong day count" if line.unit == "days" else "wrong interest rate"
        message = f"The workbook uses {shown}, but should use {right}: the {source}."
    change = Change(deltas={line.address: due - filed})
    scale, origin = ledger.filing.scale(line.address), ledger.filing.origin(line.address)
    ledger.add(
        "warning" if line.memo else "error",
        kind,
        message,
        line.address,
        change,
        origin,
        cause=cause,
        tariff_value=due * scale,
    )


def _take_as_filed(ledger: Ledger, line: Line) -> None:
    filed, first = ledger.filing.values[line.address], base_edition(FIRST_EDITION)
    last = first.lines[first.named[line.name]].value if line.name in first.named else None
    against = f" Its amount is measured against the {show(last, line.unit)} of edition {first.name}." if last else ""
    message = (
        f"{show(filed, line.unit)} is taken as filed: no text in hand confirms this stated value.{against} "
        "Check it against FERC's order, and record that in an amendment."
    )
    change = Change(deltas={line.address: last - filed}) if last else None
    ledger.add("warning", "unverified", message, line.address, change, cause="stated value unconfirmed")


def check_pbop(ledger: Ledger, workbook: WorkbookCheck) -> None:
    """The stated PBOP amount, where the workpaper behind Schedule 9, line 35 shows it."""
    filing, edition = ledger.filing, ledger.filing.edition
    address, stated = edition.named["pensions_and_benefits"], edition.lines[edition.named["pbop"]]
    if address not in filing.cells:
        return
    if filing.cells.get(stated.address) in {
        *filing.wiring.upstream(filing.cells[address], filing.addresses.__contains__)
    }:
        return  # it is a line of its own
    labelled = {
        ref: value
        for ref in filing.behind(address)
        if isinstance(value := filing.book.value(ref), float)
        and abs(value) > 1000
        and _PBOP.search(filing.book.label(ref))
    }
    due = None if stated.unverified else stated.value
    if due and any(abs(abs(value) - amount) <= 1 for value in labelled.values() for amount in (due, due / 12)):
        ledger.passed(address, "stated PBOP amount")
        return
    added_back = [
        ref
        for ref in labelled
        if _ALLOWED.search(label := filing.book.label(ref))
        and not re.search(r"(?i)actual|less\b|month|total|net\b", label)
    ]
    if len(added_back) != 1:
        return
    ref, filed = added_back[0], labelled[added_back[0]]
    citation = f"OATT {stated.section}"
    if due is None:
        message = (
            f"The PBOP amount of {show(filed)} is taken as filed: no text in hand confirms it. "
            "Record FERC's order in an amendment."
        )
        ledger.add(
            "warning", "unverified", message, address, ref=ref, cause="stated value unconfirmed", citation=citation
        )
        return
    ledger.passed(address, "stated PBOP amount")
    [change] = workbook.effects([{ref: math.copysign(due, filed)}])
    message = f"The workpaper adds back {show(abs(filed))} for PBOP; the stated amount is {show(due)}. {HOW_TO_RECORD}"
    details = {"cause": "stated value changed", "citation": citation, "tariff_value": due}
    ledger.add("error" if change else "warning", "stated", message, address, change, ref, **details)


def check_tax_rate(ledger: Ledger) -> None:
    filing, named = ledger.filing, ledger.filing.edition.named
    address, year = named["federal_tax_rate"], filing.update_year
    line = filing.edition.lines[address]
    if year is None or address not in filing.shown or line.kind != "input":
        return
    filed, due = ledger.corrected_input(address), federal_tax_rate(year - 1)
    ledger.passed(address, "statutory rate")
    if close(filed, due, line.unit):
        return
    message = f"The workbook uses {show(filed, line.unit)}; the statutory federal rate for {year - 1} is {due:.0%}."
    # Around a change of rate, a filer may defensibly use the new rate, or one blended for its fiscal year.
    rates = [federal_tax_rate(other) for other in (year - 2, year)]
    defensible = min(rates) - 1e-9 <= filed <= max(rates) + 1e-9
    if defensible:
        message += " The rate changed on January 1, 2018: ask how that change and the Tax Rate Adjustment were applied."
    change = Change(deltas={address: due - filed})
    details = {"cause": "not the statutory rate", "tariff_value": due * filing.scale(address)}
    ledger.add(
        "warning" if defensible else "error", "published", message, address, change, filing.origin(address), **details
    )
