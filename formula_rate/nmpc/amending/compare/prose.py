"""Sentences are not turned into formulas. What they name is held against the lines, and listed if it differs."""

import itertools
import re

from formula_rate.model.expr import Ref
from formula_rate.model.units import listed
from formula_rate.nmpc.amending.compare import stated
from formula_rate.nmpc.amending.compare.form import AmendedForm, Slot
from formula_rate.nmpc.amending.text.lines import SECTION, PrintedFigure, PrintedLine, figure

_AMOUNT = re.compile(r"\$ ?\d[\d,.]*\d(?: [mb]illion)?|\d[\d.]* ?(?:%|percent\b|basis points)")
_SYMBOL = re.compile(r"\b[ABC1]\b|\b(?:Federal|State) Income Tax(?: Rate)?|\brate\b|[-+/*]|\b[xX]\b")
_FORECAST = re.compile(r"Forecasted TRR ?=(.*)")
_FORECAST_TERMS = "FTPA*FTRRF+MYTA+TRA"


def check_prose(form: AmendedForm) -> None:
    for key in form.tables:
        slots = [(slot, slot.printed) for slot in form.everything[key] if slot.printed]
        _amounts(form, key, slots)
        _definitions(form, slots)
        _written_formulas(form, slots)
        _unnumbered(form, slots)


def _sentence(slot: Slot, line: PrintedLine) -> str:
    """The part of a definition that stands on this row."""
    taken = {*line.outside, *(citation.text for citation in line.citations)}
    label = [] if slot.old or line.has_figure else [line.label]
    cells = [cell for cell in (*line.sources, *line.rest, *label) if cell not in taken and not SECTION.fullmatch(cell)]
    return "".join(cells[:1])


def _amounts(form: AmendedForm, key: str, slots: list[tuple[Slot, PrintedLine]]) -> None:
    labels = " ".join(own.label for own in form.lines.values() if own.schedule == key)
    values = [own.value for own in form.lines.values() if own.value is not None and own.schedule == key]
    own = [p for name, p in stated.SENTENCES.items() if form.lines[form.before.named[name]].schedule == key]
    read = [pattern.finditer(stated.prose(form.tables[key])) for pattern in (*own, stated.DAYS)]
    known = set(_AMOUNT.findall(" ".join([labels, *(match[0] for matches in read for match in matches)])))
    for slot, line in slots:
        sentences = (cell for cell in (*line.cells, *line.after) if not figure(cell) and cell not in line.outside)
        cited = {citation.text for citation in line.citations}
        amounts = [amount for cell in sentences if cell not in cited for amount in _AMOUNT.findall(cell)]
        if new := [a for a in amounts if a not in known and not any(map(PrintedFigure(a).shows, values))]:
            form.doubt(slot.address, f"Its wording gives {listed(new)}, which no line holds. Read it.")


def _definitions(form: AmendedForm, slots: list[tuple[Slot, PrintedLine]]) -> None:
    """A definition names the allocation factors of the lines beside it."""

    def factors(rows: list[Slot]) -> set[str]:
        formulas = (own.formula for row in rows for c, own in form.cells(row.address).items() if c in ("2", "4"))
        return {form.lines[formula.address].label for formula in formulas if isinstance(formula, Ref)}

    def plain(text: str) -> str:
        return " ".join(text.lower().split()).replace("allocation ", "")

    every = {own.label for own in form.lines.values() if own.schedule == "S5" and own.unit == "percent"}
    starts = [at for at, (slot, line) in enumerate(slots) if line.section and form.allocates(slot)]
    for start, end in itertools.pairwise([*starts, len(slots)]):
        rows = [slot for slot, _ in slots[start:end]]
        text = plain(" ".join(_sentence(slot, line) for slot, line in slots[start:end]))
        named = {label for label in every if plain(label) in text}
        problems = [f"names the {label}, which its lines do not use" for label in sorted(named - factors(rows))]
        unnamed = factors([row for row in rows if row.old]) - named if named else set()
        problems += [f"does not name the {label}, which its lines use" for label in sorted(unnamed)]
        if problems:
            form.doubt(rows[0].address, f"The definition {', and '.join(problems)}. The columns are followed.")


def _symbols(text: str) -> str:
    """Without the bar of the fraction, which the form draws as a rule."""
    found = (s.lower().replace("*", "x") if len(s) == 1 else "r" for s in _SYMBOL.findall(text))
    return "".join(found).replace("/1", "1")


def _written_formulas(form: AmendedForm, slots: list[tuple[Slot, PrintedLine]]) -> None:
    """The income taxes, the cost of capital and the forecast, which are written in symbols."""
    for at, (slot, line) in enumerate(slots):
        label, differs = slot.old.label if slot.old else "", False
        if "=" in label:
            cells = [cell for _, each in slots[at : at + 2] for cell in (*each.cells, *each.after)]
            differs = _symbols(" ".join(cells).partition("=")[2]) != _symbols(label.partition("=")[2])
        elif label.startswith("(a)+"):
            differs = line.label.replace(" ", "").partition("Cost")[0] != label.partition(" ")[0]
        elif match := _FORECAST.match(line.label):
            differs = re.sub(r"[ ()]", "", match[1]).replace("x", "*") != _FORECAST_TERMS
        if differs and not line.citations:
            below = (own for row, _ in slots[at:] for own in form.cells(row.address).values() if own.formula)
            result = [own.address for own in below if not own.name.count(":")][:1]
            form.keep(slot.address, "The formula in symbols", "it is not the one that the edition has", result)


def _unnumbered(form: AmendedForm, slots: list[tuple[Slot, PrintedLine]]) -> None:
    for slot, line in slots:
        has_many = len(form.cells(slot.address)) > 1 and not form.allocates(slot)  # its own figures may come late
        cells = [*(line.rest if line.label and not has_many else ()), *line.after]
        if any(re.match(r"\$ ?\d|#DIV", cell) and figure(cell) for cell in cells):
            form.doubt(slot.address, "A row after it has figures, and no line number that can be read. It is left out.")
