"""Where inputs come from: one figure linked into two lines, or a sum typed where Form 1 has one figure."""

from collections.abc import Iterator

from formula_rate.audit.checks.results import Results
from formula_rate.audit.checks.sources.form1 import FORM_1
from formula_rate.audit.filed.filing import Filing
from formula_rate.audit.locate.labels import likeness, words
from formula_rate.audit.locate.rows import FAIR
from formula_rate.findings.rule import Figure, Observation, Rule
from formula_rate.form1.cells import terms
from formula_rate.model.expr import Ref
from formula_rate.model.line import Line
from formula_rate.model.units import AMOUNTS
from formula_rate.workbook.cells import CellRef

RULE = Rule(
    "One figure for two lines",
    finds="Two unrelated inputs that take the same cell, or a sum typed where Form 1 has one figure.",
    why="Each input has its own source, so one of the two is likely to be linked to the wrong row.",
    remedy="Ask for the source of each.",
)
SHARED = RULE.message(
    "warning",
    "input",
    "one figure for two lines",
    "This input and {other} both take {shared} ({amount}), but their sources differ. Its own is: {source}.",
)
TYPED_SUM = RULE.message(
    "warning",
    "constant",
    "amount added",
    "The input is typed as a sum, but its source is one figure: {source}.",
    "Ask what the parts are.",
)


def check(filing: Filing, found: Results) -> Iterator[Observation]:
    sharing: dict[CellRef, list[Line]] = {}
    for line in filing.lines("input"):
        if line.unit in AMOUNTS and filing.shown.get(line.address):
            sharing.setdefault(filing.typed_at(line.address), []).append(line)
    for source, lines in sharing.items():
        if not found.in_error.isdisjoint(line.address for line in lines):
            continue
        label = words(filing.book.label(source))
        owner = max(lines, key=lambda line: (filing.cells[line.address] == source, likeness(label, words(line.label))))
        for line in (line for line in lines if FORM_1 not in found.checked.get(line.address, ())):
            if line is owner:
                yield from _typed_sum(filing, line, source)
            elif not _are_kin(line, owner):
                amount = Figure(filing.values[line.address], line.unit)
                yield SHARED.at(
                    line.address, other=Ref(owner.address), shared=source, amount=amount, source=line.source
                )


def _are_kin(line: Line, other: Line) -> bool:
    """Such as an expense that is deducted whole and then added back."""
    return line.source == other.source or likeness(words(line.label), words(other.label)) >= FAIR


def _typed_sum(filing: Filing, line: Line, source: CellRef) -> Iterator[Observation]:
    reading = filing.wiring.reading(source)
    if len(terms(line.form1)) == 1 and not reading.areas and sum(number > 1000 for number in reading.numbers) > 1:
        yield TYPED_SUM.at(line.address, source, source=line.source)
