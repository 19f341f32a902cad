"""The inputs in themselves: their signs and sizes, whether they are used, and whether they agree with each other."""

import math

from formula_rate.audit.ledger import Change, Ledger
from formula_rate.inputs.input_table import SIGN_CONFIRMED
from formula_rate.model.line import Line
from formula_rate.model.numbers import parse_number
from formula_rate.model.units import show, show_apart

FORM_1 = "Form 1"
_HIGHEST_RATE = 0.2  # for the cost of debt or preferred stock, and the state tax


def check_signs(ledger: Ledger, linked: bool) -> None:
    filing = ledger.filing
    for line in filing.lines("input"):
        if (line.address in filing.formulas) != linked or line.address not in filing.values:
            continue
        cell = filing.book.cell(filing.cells[line.address])
        typed = cell.value.strip() if cell and isinstance(cell.value, str) else None
        if (cell is None or (typed and parse_number(typed) is None)) and not line.optional:
            message = (
                f"The input is {repr(typed) if typed else 'blank'}, which counts as zero. Its source is: {line.source}."
            )
            ledger.add("warning", "input", message, line.address, cause="blank input")
        elif FORM_1 not in ledger.checked.get(line.address, ()):
            _check_sign(ledger, line, ledger.corrected_input(line.address))


def note_adjustments(ledger: Ledger) -> None:
    """Amounts that the tariff allows only in some years, and that no printed line holds."""
    for name in ("tra", "excluded_reliability"):
        address = ledger.filing.edition.named[name]
        if address in ledger.filing.shown.keys() - ledger.checked.keys() and (
            amount := ledger.corrected_input(address)
        ):
            reading = ledger.filing.edition.lines[address].reading
            message = f"{show(amount)} is taken as filed. Ask for the support. {reading}"
            ledger.add(
                "note", "input", message, address, Change(deltas={address: -amount}), cause="optional adjustment"
            )


def _check_sign(ledger: Ledger, line: Line, value: float) -> None:
    address, scale = line.address, ledger.filing.scale(line.address)
    if line.unit == "percent" and abs(value) > 1:
        message = f"The workbook calculates with {value:g}, which is {value:.0%}. {value:g}% is surely meant."
        change = Change(deltas={address: value / 100 - value})
        ledger.add("error", "input", message, address, change, cause="percentage typed whole", tariff_value=value / 100)
    elif line.unit == "percent" and line.schedule == "S8" and line.name != "federal_tax_rate" and value > _HIGHEST_RATE:
        message = f"{show(value, line.unit)} is far above any usual figure. The decimal point may be out of place."
        ledger.add("warning", "input", message, address, Change(deltas={address: -0.9 * value}), cause="unusual size")
    elif (line.sign == "positive" and value < 0) or (line.sign == "negative" and value > 0):
        shown, change = show(value * scale, line.unit), Change(deltas={address: -2 * value})
        if line.deduction and not ledger.filing.says(address, SIGN_CONFIRMED):
            message = (
                f"Entered as {shown}, so the workbook's formulas end up counting it the wrong way round. "
                "If the books truly carry it with this sign, ask for the support."
            )
            ledger.add("error", "input", message, address, change, cause="lost sign", tariff_value=-value * scale)
        else:
            message = f"{shown} is an unusual sign for this line, which is normally {line.sign}. Ask for the support."
            ledger.add("warning", "input", message, address, change, cause="unusual sign")


def check_load_dispatching(ledger: Ledger) -> None:
    """Schedule 9, line 22 and Schedule 11, line 13 cite the same Form 1 cells."""
    filing, named = ledger.filing, ledger.filing.edition.named
    address, twin = named["load_dispatching"], named["total_load_dispatch"]
    if address not in filing.shown or twin not in filing.values:
        return
    values = ledger.evaluate(ledger.corrections)
    filed, due = values[address], values[twin]
    if math.isnan(filed - due):
        return
    ledger.passed(address, twin)
    if abs(filed - due) > 5:  # nine accounts, each rounded to the dollar
        shown, right = show_apart(filed, due, "dollars")
        message = (
            f"Account 561 is {shown} here, but {right} on {filing.edition.place(twin)}. Both cite the same Form 1 "
            "cells, so one is wrong. It is priced as if this one is; --form1 can tell which."
        )
        change = Change(deltas={address: due - filed})
        ledger.add(
            "error",
            "input",
            message,
            address,
            change,
            cause="two figures for one source",
            tariff_value=due * filing.scale(address),
        )


def check_unused(ledger: Ledger) -> None:
    filing, edition = ledger.filing, ledger.filing.edition
    if filing.pasted or any("INDIRECT" in filing.wiring.reading(ref).functions for ref in filing.book.formulas):
        return
    told = {entry.finding.line for entry in ledger.entries if entry.finding.severity == "error"}
    pasted = any(entry.finding.kind == "pasted" for entry in ledger.entries)
    for line in filing.lines("input", "stated"):
        address, users = line.address, edition.graph.users[line.address]
        if line.memo or pasted or address not in edition.reaching or not told.isdisjoint([address, *users]):
            continue
        if line.name.startswith("prior_") and filing.types_last_year:
            continue
        # Where its users are right by another route, such as a link to the same source, nothing is lost.
        sound = all("formula probed" in ledger.checked.get(user, ()) for user in users) and not any(
            entry.finding.line in users and entry.finding.kind == "latent" for entry in ledger.entries
        )
        ref = filing.cells[address]
        if (
            not sound
            and ref not in filing.wiring.dependents
            and filing.book.cell(ref)
            and filing.typed_at(address) == ref
        ):
            message = (
                f"No formula reads this input, so changing it does not change the rate. It should feed {users[0]}."
            )
            ledger.add("warning", "latent", message, address, cause="input feeds nothing")


def check_supplied(ledger: Ledger) -> None:
    """The user's facility inputs against the workbook's."""
    filing = ledger.filing
    for address, given in filing.supplied.items():
        line = filing.edition.lines[address]
        if address in filing.shown and not math.isclose(
            filed := filing.values[address], given, rel_tol=1e-9, abs_tol=1e-9
        ):
            shown, theirs = show_apart(filed, given, line.unit)
            message = (
                f"The workbook has {shown}; the facility inputs that you gave have {theirs}. The workbook's is used."
            )
            ledger.add("warning", "input", message, address, cause="differs from the facility inputs")
