"""Workpapers that `export` wrote have a known layout, so their results can be worked out again from their rows."""

from formula_rate._errors import InputError
from formula_rate.audit.ledger import Change, Ledger
from formula_rate.model.line import UPDATE_YEAR
from formula_rate.sources.stacked import EXPORTED, Stack, book_stacks
from formula_rate.sources.workpapers import add_workpapers
from formula_rate.tariff import linking
from formula_rate.tariff.replica import OVERRIDDEN, Given, Replica


def check_workpapers(ledger: Ledger) -> None:
    filing, book = ledger.filing, ledger.filing.book
    notes = (sheet.cells.get((3, 1)) for sheet in book.sheets.values())
    if not filing.update_year or not any(cell and str(cell.value).startswith(EXPORTED) for cell in notes):
        return
    values = ledger.evaluate(ledger.corrections)
    given = {UPDATE_YEAR: Given(filing.update_year)}
    for line in filing.lines("input", "stated", "published"):
        ref = filing.cells[line.address]
        own = any(OVERRIDDEN in str(cell.value) for cell in book.sheets[ref.sheet].rows.get(ref.row, {}).values())
        given[line.address] = Given(values[line.address], place=str(ref), overrides=own)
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
        if address not in differing:
            ledger.passed(address, "its workpaper's rows")
            continue
        message = (
            f"{differing[address].removeprefix(f'{typed[address].place}: ')} A figure or formula there was changed."
        )
        change = Change(deltas={address: replica.values[address] - values[address]})
        ledger.add(
            "warning", "input", message, address, change, filing.origin(address), cause="differs from its workpaper"
        )
