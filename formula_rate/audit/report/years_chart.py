"""The geometry of the rate by year, as filed and as corrected, with each error's span beneath it."""

import textwrap
from dataclasses import dataclass
from typing import NamedTuple

from formula_rate.audit.lookback.claim import Claim
from formula_rate.audit.lookback.look_back import LookBack
from formula_rate.model.line import RATE, RESULT
from formula_rate.model.units import show

_WIDTH, _TOP, _PLOT, _ROW = 760, 62, 170, 36
_MOST_SPANS, _MOST_LABELLED = 12, 9


class Level(NamedTuple):
    """A rate holds for its whole year, so it is drawn as a step."""

    y: float
    text: str
    text_y: float


class Column(NamedTuple):
    name: str
    x: float
    filed: Level | None  # None for a year that was not given
    corrected: Level | None  # None where it is the same
    is_held: bool


class Span(NamedTuple):
    text: str
    y: int
    bars: list[float]  # the left edge of each year that has it
    is_error: bool


@dataclass(frozen=True)
class Chart:
    title: str
    columns: list[Column]
    spans: list[Span]
    step: float
    height: int
    width: int = _WIDTH
    axis: int = _TOP + _PLOT + 24


def fault_letter(number: int) -> str:
    return chr(ord("A") + number - 1) if number <= 26 else str(number)


def chart(look_back: LookBack, claim: Claim) -> Chart | None:
    years, edition = look_back.years, look_back.years[0].filing.edition
    name, unit = (RATE, "rate") if edition.rate else (RESULT, edition.unit)
    pairs = {ago: (claim.filed(ago, name), claim.corrected(ago, name)) for ago in years}
    values = [value for pair in pairs.values() for value in pair if value is not None]
    if len(years) < 2 or not values:
        return None
    numbers = {year.number: ago for ago, year in years.items() if year.number}
    slots: list[tuple[str, int | None]] = [(textwrap.shorten(y.name, 24), ago) for ago, y in years.items()]
    if len(numbers) == len(years):
        slots = [(str(number), numbers.get(number)) for number in range(min(numbers), max(numbers) + 1)]
    low, high, step = min(values), max(values), _WIDTH / len(slots)

    def level(value: float, is_upper: bool) -> Level:
        y = round(_TOP + _PLOT * ((high - value) / (high - low) if high > low else 0.5), 1)
        return Level(y, show(value, unit) * (len(slots) <= _MOST_LABELLED), y - 7 if is_upper else y + 16)

    columns, places = [], {}
    for index, (label, ago) in enumerate(slots):
        filed, right = (None, None) if ago is None else pairs[ago]
        places[ago] = x = round(index * step, 1)
        as_filed = None if filed is None else level(filed, right is None or filed >= right)
        differs = filed is not None and right is not None and show(filed, unit) != show(right, unit)
        corrected = level(right, right > filed) if differs and filed is not None and right is not None else None
        columns.append(Column(label, x, as_filed, corrected, ago is not None))
    spans = [
        Span(
            textwrap.shorten(f"{fault_letter(number)}. {fault.cause.capitalize()}: {fault.place}", 110),
            Chart.axis + 10 + _ROW * number,
            [places[ago] for ago in fault.changes],
            fault.is_error,
        )
        for number, fault in enumerate(claim.faults[:_MOST_SPANS], 1)
    ]
    title = "The rate, $/MWh" if edition.rate else f"The {edition.profile.called}"
    return Chart(title, columns, spans, round(step, 1), Chart.axis + 36 + _ROW * len(spans))
