"""Where inputs come from: one figure linked into two lines, or a sum typed where Form 1 has one figure."""

from collections.abc import Iterator

from formula_rate.checks.known import Known
from formula_rate.filing.filing import Filing
from formula_rate.filing.locate.labels import likeness, words
from formula_rate.findings.rule import Figure, Observation, Rule
from formula_rate.form1.cells import terms
from formula_rate.model.expr import Ref
from formula_rate.model.line import Line
from formula_rate.model.units import AMOUNTS
from formula_rate.nmpc.definitions.names import are_kin, naming
from formula_rate.workbook.cells import CellRef

RULE = Rule(
    "One figure for two lines",
    finds="Two unrelated inputs with one cell or one figure, or a sum typed where Form 1 has one figure.",
    why="Each input has its own source, so one of the two is likely to be linked to the wrong row.",
    remedy="Ask for the source of each.",
)
SHARED = RULE.message(
    "warning",
    "input",
    "one figure for two lines",
    "This input and {other} both take {shared} ({amount}), but their sources differ. Its own is: {source}.",
)
SAME = RULE.message(
    "warning",
    "input",
    "one figure for two lines",
    "This input and {other} are the very same figure ({amount}), but their sources differ. Its own is: {source}.",
)
_NO_CHANCE = 5  # digits in which two amounts agree
TYPED_SUM = RULE.message(
    "warning",
    "constant",
    "amount added",
    "The input is typed as a sum, but its source is one figure: {source}.",
    "Ask what the parts are.",
)


def check(known: Known) -> Iterator[Observation]:
    filing = known.filing
    settled = known.in_error | known.tied | known.misdirected
    alike: dict[float, list[Line]] = {}
    for line in filing.lines("input"):
        if line.unit in AMOUNTS and (shown := filing.as_shown(line.address)):
            alike.setdefault(abs(shown), []).append(line)
            if line.address not in settled:
                yield from _typed_sum(filing, line, filing.feeds.typed_at(line.address))
    for amount, lines in alike.items():
        if len(lines) == 1 or any(line.address in settled - known.tied for line in lines):
            continue
        sources = {line.address: filing.feeds.make_ups[filing.cells[line.address]].head for line in lines}
        owner = max(lines, key=lambda line: _claim(filing, known, line, sources[line.address]))
        for line in (line for line in lines if not (line is owner or line.address in settled or are_kin(line, owner))):
            other, figure = Ref(owner.address), Figure(filing.values[line.address], line.unit)
            if (source := sources[line.address]) == sources[owner.address]:
                yield SHARED.at(line.address, shared=source, source=line.source, other=other, amount=figure)
            elif len(f"{amount:.2f}".replace(".", "").strip("0")) >= _NO_CHANCE:
                yield SAME.at(line.address, source=line.source, other=other, amount=figure)


def _claim(filing: Filing, known: Known, line: Line, source: CellRef) -> tuple[bool, bool, int, float]:
    """How surely a figure is this line's own."""
    caption = filing.captions[source]
    is_typed_here = filing.cells[line.address] == source
    return (
        line.address in known.tied,
        is_typed_here,
        naming(caption, line),
        likeness(words(caption.label), words(line.label)),
    )


def _typed_sum(filing: Filing, line: Line, source: CellRef) -> Iterator[Observation]:
    reading = filing.wiring.reading(source)
    if len(terms(line.form1)) == 1 and not reading.areas and sum(number > 1000 for number in reading.numbers) > 1:
        yield TYPED_SUM.at(line.address, source, source=line.source)
