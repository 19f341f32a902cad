"""Where inputs come from: one figure linked into two lines, or a sum typed where Form 1 has one figure."""

from formula_rate.audit.check_inputs import FORM_1
from formula_rate.audit.ledger import Ledger
from formula_rate.audit.locate.labels import likeness, words
from formula_rate.audit.locate.rows import FAIR
from formula_rate.form1.read import terms
from formula_rate.model.line import Line
from formula_rate.model.units import AMOUNTS, show
from formula_rate.workbook.cells import CellRef


def check_links(ledger: Ledger) -> None:
    filing = ledger.filing
    told = {entry.finding.line for entry in ledger.entries if entry.finding.severity == "error"}
    sharing: dict[CellRef, list[Line]] = {}
    for line in filing.lines("input"):
        if line.unit in AMOUNTS and filing.shown.get(line.address):
            sharing.setdefault(filing.typed_at(line.address), []).append(line)
    for source, lines in sharing.items():
        if not told.isdisjoint(line.address for line in lines):
            continue
        label = words(filing.book.label(source))
        owner = max(lines, key=lambda line: (filing.cells[line.address] == source, likeness(label, words(line.label))))
        for line in (line for line in lines if FORM_1 not in ledger.checked.get(line.address, ())):
            if line is owner:
                _check_typed_sum(ledger, line, source)
            elif not _are_kin(line, owner):
                message = (
                    f"This input and {filing.edition.describe(owner.address)} both take {source} "
                    f"({show(filing.shown[line.address], line.unit)}), but their sources differ. "
                    f"Its own is: {line.source}."
                )
                ledger.add("warning", "input", message, line.address, cause="one figure for two lines")


def _are_kin(line: Line, other: Line) -> bool:
    """Such as an expense that is deducted whole and then added back."""
    return line.source == other.source or likeness(words(line.label), words(other.label)) >= FAIR


def _check_typed_sum(ledger: Ledger, line: Line, source: CellRef) -> None:
    reading = ledger.filing.wiring.reading(source)
    if len(terms(line.form1)) == 1 and not reading.areas and sum(number > 1000 for number in reading.numbers) > 1:
        message = f"The input is typed as a sum, but its source is one figure: {line.source}. Ask what the parts are."
        ledger.add("warning", "constant", message, line.address, ref=source, cause="amount added")
