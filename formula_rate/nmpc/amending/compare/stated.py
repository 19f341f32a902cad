"""The values that the text fixes. Some stand in two places, and then both must agree."""

import re

from formula_rate.model.expr import Num, Op
from formula_rate.model.line import Line, split_address
from formula_rate.model.units import listed
from formula_rate.nmpc.amending import settled
from formula_rate.nmpc.amending.compare.form import AmendedForm, Slot
from formula_rate.nmpc.amending.text.lines import PrintedFigure, PrintedLine
from formula_rate.nmpc.amending.text.tables import PrintedTable

_TENS = {word: 10 * n for n, word in enumerate(["twenty", "thirty", "forty", "fifty", "sixty", "seventy"], 2)}
_ONES = {word: n for n, word in enumerate(["", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"])}
_IN_WORDS = rf"\b(?P<tens>{'|'.join(_TENS)})[- ]?(?P<ones>{'|'.join(_ONES)}) percent \("
_PERCENT = rf"[a-z -]{{0,40}}?\(?(?:{_IN_WORDS})?(?P<figure>\d+(?:\.\d+)?) ?(?:%|percent)"
SENTENCES = {
    "roe": re.compile(rf"(?:return on equity|\bROE)(?: \(ROE\))? (?:of|is|shall be) {_PERCENT}", re.IGNORECASE),
    "equity_cap": re.compile(rf"\bexceeds? {_PERCENT}", re.IGNORECASE),
}
DAYS = re.compile(r"(?:([\d.]+%) ?)?\(([\d.]+) days ?/ ?([1-9]\d*) days(?: ?= ?([\d.]+%))?\)", re.IGNORECASE)


def prose(table: PrintedTable) -> str:
    return " ".join(table.cells)


def compare_stated(form: AmendedForm) -> None:
    printed = {slot.address: line for slot, line in form.printed()}
    for own in list(form.lines.values()):
        line = printed.get(split_address(own.address)[0])
        if own.kind == "stated" and own.schedule in form.tables and (line or own.name in SENTENCES):
            _stated(form, own, line)
    for slot, line in form.printed():
        cells = list(form.cells(slot.address).values())
        if slot.old and slot.old.address in settled.SHOWN_ON:
            memo = form.lines[form.before.named[settled.SHOWN_ON[slot.old.address]]]
            shown = [f for f in line.figures[:1] if f.value and f.value != memo.value and not f.is_percent]
            _settle(form, memo, shown, slot.address)
        elif len(cells) == 1 and cells[0].formula and not cells[0].operands:
            _constant(form, slot, line, cells[0])
        elif cells and cells[0].kind != "stated" and (len(cells) == 1 or form.allocates(slot)):
            _newly_fixed(form, slot, line, form.cells(slot.address).get("1", cells[0]))


def _stated(form: AmendedForm, own: Line, line: PrintedLine | None) -> None:
    if line and not own.column and (line.citations or line.outside):
        return  # it is no longer fixed
    figures = [f for f in (line.figures if line else ()) if f.value is not None and (f.value or not own.column)]
    figures = [f for f in figures if f.is_percent or not own.column]
    for match in SENTENCES[own.name].finditer(prose(form.tables[own.schedule])) if own.name in SENTENCES else ():
        figures.append(PrintedFigure(f"{match['figure']}%"))
        if match["tens"]:
            figures.append(PrintedFigure(f"{_TENS[match['tens'].lower()] + _ONES[match['ones'].lower()]}%"))
    if figures:
        _settle(form, own, figures, own.address)
    else:
        form.keep(own.address, "Its value", "the text gives none", [own.address])


def _settle(form: AmendedForm, own: Line, figures: list[PrintedFigure], place: str) -> None:
    values = {round(figure.value or 0, 12) for figure in figures}
    if len(values) > 1 or (own.unit == "percent" and not all(0 <= value <= 1 for value in values)):
        given = listed(list(dict.fromkeys(figure.text for figure in figures)))
        form.keep(place, "Its value", f"the text gives {given}", [own.address])
    elif values:
        form.change(own.address, value=values.pop())
        form.confirmed.add(own.address)


def _constant(form: AmendedForm, slot: Slot, line: PrintedLine, own: Line) -> None:
    """Cash working capital's share of a year, which stands as a figure, as a fraction and in its definition."""
    if line.citations or line.outside:
        return
    sentences = DAYS.findall(prose(form.tables[slot.key]))
    fractions = [*filter(None, [line.fraction]), *((float(days), float(year)) for _, days, year, _ in sentences)]
    figures = [f for f in line.amounts if f.value is not None]
    figures += [PrintedFigure(text) for sentence in sentences for text in sentence[::3] if text]
    values = [days / year for days, year in fractions] or [figure.value or 0 for figure in figures]
    if not values or len(set(values)) > 1 or not all(figure.shows(values[0]) for figure in figures):
        given = [*(f"{days:g} / {year:g}" for days, year in fractions), *(figure.text for figure in figures)]
        form.keep(
            slot.address, "Its value", f"the text gives {listed([*dict.fromkeys(given)]) or 'none'}", [own.address]
        )
    elif own.formula and values[0] != own.formula.evaluate({}):
        formula = Op("/", tuple(map(Num, fractions[0]))) if fractions else Num(values[0])
        label = "{:g} days / {:g} days".format(*fractions[0]) if fractions else "Cash Working Capital Factor"
        form.define(own.address, formula, label=label)


def _newly_fixed(form: AmendedForm, slot: Slot, line: PrintedLine, own: Line) -> None:
    """The blank form shows no amount on an input, so one that it does show is fixed, or needs a look."""
    shown = next((f for f in line.amounts[:1] if not f.mark and f.is_percent == (own.unit == "percent")), None)
    if line.is_fixed and shown and shown.value is not None and (own.unit != "percent" or 0 <= shown.value <= 1):
        form.define(own.address, kind="stated", value=shown.value, source=line.sources[0], form1="", reading="")
    elif line.is_fixed:
        form.keep(slot.address, f'"{line.sources[0]}"', "the text gives no value", [own.address])
    elif shown and shown.value and not line.citations:
        form.doubt(slot.address, f"It shows {shown.text}, and is left as it was. Give it a value if that is fixed.")
