"""Workpapers that `export` wrote have a known layout, so their results can be worked out again from their rows."""

from formula_rate._errors import InputError
from formula_rate.audit.check_stated import HOW_TO_RECORD
from formula_rate.audit.ledger import Change, Ledger
from formula_rate.inputs.stacked import Stack, book_stacks, is_exported
from formula_rate.inputs.workpapers import add_workpapers
from formula_rate.model.line import UPDATE_YEAR
from formula_rate.model.units import show
from formula_rate.tariff import linking
from formula_rate.tariff.replica import Given, Replica


def check_workpapers(ledger: Ledger) -> None:
    filing, book = ledger.filing, ledger.filing.book
    if not filing.update_year or not any(map(is_exported, book.sheets.values())):
        return
    values = ledger.evaluate(ledger.corrections)
    given = {UPDATE_YEAR: Given(filing.update_year)}
    given |= {line.address: Given(values[line.address]) for line in filing.lines("input", "stated", "published")}
    try:
        edition, figures, problems, _ = add_workpapers(filing.edition, Stack(), book_stacks(book)[1], [])
        replica, typed = linking.without_fed(Replica(edition, given | figures))
        if problems := problems + replica.missing():
            raise InputError(*problems)
        differing = linking.disagreements(replica, typed)
    except InputError as error:
        message = f"The workpapers were not worked out again, and their results are taken as filed. {error.problems[0]}"
        ledger.add("note", "unchecked", message, cause="workpapers not recalculated")
        return
    for address in typed:
        if address in differing:
            _report_difference(ledger, address, differing[address], replica.values[address])
        else:
            ledger.passed(address, "its workpaper's rows")
    for address in figures:
        if edition.lines[address].kind == "stated":
            _check_stated(ledger, replica, address)


def _report_difference(ledger: Ledger, address: str, message: str, due: float) -> None:
    """A typed figure contradicts the workpaper. A formula may take in something that was added to it."""
    filing, origin = ledger.filing, ledger.filing.origin(address)
    is_typed = not filing.book.formula(origin)
    message += " The figure is typed over." if is_typed else " A figure or formula behind it was changed."
    change = Change(deltas={address: due - ledger.corrected_input(address)})
    details = {"cause": "differs from its workpaper", "tariff_value": due * filing.scale(address)}
    ledger.add("error" if is_typed else "warning", "input", message, address, change, origin, **details)


def _check_stated(ledger: Ledger, replica: Replica, address: str) -> None:
    line, filed = replica.edition.lines[address], replica.given[address]
    if line.value is None or filed.value == line.value:
        return
    right = replica.changed({address: Given(line.value)}).values
    deltas = {a: right[a] - replica.values[a] for a in replica.edition.fed if right[a] != replica.values[a]}
    message = (
        f"{replica.edition.describe(address)} is {show(filed.value, line.unit)}; the stated value is "
        f"{show(line.value, line.unit)} ({line.amended or '14.1.9.1.14'}). {HOW_TO_RECORD}"
    )
    first, change = next(iter(deltas), None), Change(deltas=deltas)
    ledger.add("error" if deltas else "warning", "stated", message, first, change, cause="stated value changed")
