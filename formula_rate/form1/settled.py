"""The inputs that a Form 1 settles, and why it does not settle the others."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from formula_rate.form1.read import NMPC_IDENTIFIER, Form1, terms, why_unsettled
from formula_rate.inputs.input_table import implausible
from formula_rate.model.line import Line
from formula_rate.model.units import listed, show
from formula_rate.tariff.replica import Given, Replica


@dataclass
class Imported:
    given: dict[str, Given] = field(default_factory=dict)
    unsettled: dict[str, str] = field(default_factory=dict)  # the lines that cite Form 1 and stay blank, and why
    notices: list[str] = field(default_factory=list)


def import_inputs(form1: Form1, lines: Iterable[Line]) -> Imported:
    imported = Imported()
    name = form1.respondent or form1.identifier
    if name and form1.identifier != NMPC_IDENTIFIER and not any(w in name.lower() for w in ("niagara mohawk", "nmpc")):
        imported.notices.append(f"{form1.path.name} was filed by {name}, not by NMPC.")
    origin = " ".join(filter(None, [name, str(form1.year or ""), f"Form 1 ({form1.path.name})"]))
    for line in lines:
        if line.kind != "input" or not (line.form1 or line.source.startswith("FF1")):
            continue
        if reason := _why_blank(line, form1):
            imported.unsettled[line.address] = reason
            continue
        cited = terms(line.form1)
        value = sum(sign * (form1.cells.get(cell) or 0.0) for sign, cell in cited) + 0.0
        empty = [cell for _, cell in cited if form1.cells.get(cell) is None]
        source = [line.source, origin, f"no figure in {listed(empty, 9)}" if empty else ""]
        imported.given[line.address] = Given(value, "; ".join(filter(None, source)))
        if implausible(line, value):
            imported.notices.append(
                f"{line.address} ({line.label}) comes to {show(value, line.unit)}, but is normally {line.sign}. "
                "It is written as Form 1 has it: check the sign."
            )
    return imported


def _why_blank(line: Line, form1: Form1) -> str:
    cells = [cell for _, cell in terms(line.form1)]
    if not cells:
        return "the page is one block of text"
    absent = [cell for cell in cells if cell not in form1.cells]
    # An XBRL filing has no place for Account 561 itself, so its sub-accounts are the whole of it.
    if form1.identifier and len(cells) > 1:
        absent = [cell for cell in absent if cell != "321.84b"]
    if absent:
        return why_unsettled(absent[0]) if form1.identifier else "the table does not give it"
    if all(form1.cells.get(cell) is None for cell in cells):
        return "the filer left the cell empty; type 0 if that is what it means"
    return ""


def untied_figures(form1: Form1, replica: Replica) -> list[str]:
    """The workpapers' figures that differ from the Form 1 cells they cite."""
    lines = [line for paper in replica.edition.workpapers.values() for line in paper.figures]
    return [a for a, given in import_inputs(form1, lines).given.items() if abs(given.value - replica.values[a]) > 1]
