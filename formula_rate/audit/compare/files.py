"""An audited workbook against the year before it."""

from formula_rate._errors import InputError
from formula_rate.audit.compare.explanation import Explanation, compare
from formula_rate.audit.compare.side import Side
from formula_rate.audit.opened import Opened
from formula_rate.audit.outcome import Outcome
from formula_rate.audit.rate import Rate
from formula_rate.audit.run import audited
from formula_rate.filing.filing import Filing
from formula_rate.model.probes import same
from formula_rate.workbook.cells import CellRef


def since(earlier: Opened, outcome: Outcome, in_hand: Rate) -> Explanation:
    if not outcome.filing.edition.result:
        matched = _matched(outcome.filing, earlier.filing)
        raise InputError(f"{matched} To have the change explained, name the result's cell.")
    before = next((each for each in outcome.past.values() if each.opened is earlier), None)
    return compare(Side.audited(before or audited(earlier, in_hand)), Side.audited(outcome))


def _matched(filing: Filing, last: Filing) -> str:
    book, other, matching, pairs = filing.book, last.book, filing.matched_to(last), []
    for name, sheet in book.sheets.items():
        for (row, column), cell in sheet.cells.items():
            if isinstance(cell.value, float):
                twin = matching[CellRef(name, row, column)]
                pairs.append((cell.value, other.value(twin) if twin else None))
    changed = [not same(new, old) for new, old in pairs if isinstance(old, float)]
    return (
        f"Of its {len(pairs):,} figures, {len(changed):,} were matched in {other.path.name}, and {sum(changed):,} of "
        "those changed."
    )
