"""Ties Schedule 4, line 1 to last year's filing, and lists the inputs that moved most."""

from formula_rate.audit.filed.filing import Filing
from formula_rate.audit.ledger import Change, Ledger
from formula_rate.model.units import listed, show, show_apart, show_change

MATERIAL_CHANGE = 1_000_000  # 14.1.9.1.61
_CARRIED = ("htrr", "ftrr", "atu", "ccc", "bu")


def check_prior(ledger: Ledger, prior: Filing) -> None:
    filing, name = ledger.filing, prior.book.path.name
    if prior.book.sha256 == filing.book.sha256:
        ledger.add(
            "warning", "prior", f"{name} is this same workbook, so nothing was tied to it.", cause="not last year's"
        )
    elif filing.update_year and prior.update_year and prior.update_year != filing.update_year - 1:
        message = (
            f"{name} is for update year {prior.update_year}, not {filing.update_year - 1}, so nothing was tied to it."
        )
        ledger.add("warning", "prior", message, cause="not last year's")
    else:
        _tie_line_1(ledger, prior)
        _tie_facilities(ledger, prior)
        _list_movers(ledger, prior)


def _tie_facilities(ledger: Ledger, prior: Filing) -> None:
    """Only a warning: the rate schedules do not say whether last year's figure includes last year's true-up."""
    filing = ledger.filing
    for key in ("RS17", "RS20"):
        address = f"{key}.prior_rr"
        readings = [prior.values[a] for a in (f"{key}.rr", f"{key}.annual") if a in prior.shown]
        if address not in filing.shown or not readings:
            continue
        filed = filing.values[address]
        ledger.passed(address, "last year's filing")
        if all(abs(filed - due) > 1 for due in readings):
            message = f"The workbook carries in {show(filed)}; {prior.book.path.name} shows {show(readings[0])}."
            details = {"cause": "miscarried from last year", "tariff_value": readings[0]}
            ledger.add("warning", "prior", message, address, None, filing.origin(address), **details)


def _tie_line_1(ledger: Ledger, prior: Filing) -> None:
    filing, name = ledger.filing, prior.book.path.name
    untied = []
    for key in _CARRIED:
        address, source = filing.edition.named[f"prior_{key}"], prior.edition.named[key]
        if address not in filing.shown or source not in prior.shown:
            untied.append(address)
            continue
        filed, due = ledger.corrected_input(address), prior.shown[source]
        ledger.passed(address, "last year's filing")
        if abs(filed - due) > 1:
            shown, right = show_apart(filed, due, filing.edition.lines[address].unit)
            message = (
                f"The workbook carries in {shown}; last year's filing ({name}, {prior.cells[source]}) shows {right}. "
                "If that filing was supplemented (14.1.9.4.3.2), give the supplement as --prior."
            )
            change, origin = Change(deltas={address: due - filed}), filing.origin(address)
            details = {"cause": "miscarried from last year", "tariff_value": due}
            ledger.add("error", "prior", message, address, change, origin, **details)
    if untied:
        message = f"Not tied to {name}, because one of the two figures was not located: {listed(untied)}."
        ledger.add("warning", "prior", message, untied[0], cause="not tied to last year")


def _list_movers(ledger: Ledger, prior: Filing) -> None:
    filing = ledger.filing
    for line in filing.lines("input"):
        before = prior.edition.named.get(line.name, "")
        if (
            line.unit != "dollars"
            or "prior_" in line.name
            or line.address not in filing.shown
            or before not in prior.shown
        ):
            continue
        old, new = prior.values[before], filing.values[line.address]
        if abs(new - old) >= MATERIAL_CHANGE:
            share = f" ({(new - old) / abs(old):+.1%})" if old else ""
            message = (
                f"Moved by {show_change(new - old)}{share}, from {show(old)} to {show(new)}. That is past the "
                "threshold for a Material Accounting Change, so it is worth a question (14.1.9.4.2.3)."
            )
            change = Change(deltas={line.address: old - new})
            ledger.add("note", "change", message, line.address, change, cause="moved by $1.0 million or more")
