"""Each line over the years: from earlier filings, and where there is none for last year, from Form 1."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from formula_rate.filing.filing import Filing
from formula_rate.findings.question import Series
from formula_rate.nmpc.questions.catalogue import address_in

if TYPE_CHECKING:
    from formula_rate.form1.read import Form1
    from formula_rate.model.line import Line
    from formula_rate.nmpc.form1.figure import SettledInput


def _figure(form1: Form1, line: Line) -> SettledInput | None:
    from formula_rate.nmpc.form1.settled import figure_for

    return figure_for(form1, line)


def history(
    filing: Filing, now: Mapping[str, float], earlier: Mapping[int, Filing], form1: Form1 | None
) -> dict[str, Series]:
    """`now` is this year's lines with their errors corrected, since an error is a finding and needs no question."""
    edition, found = filing.edition, {}
    for address in (address for address in filing.shown if address in now):
        line = edition.lines[address]
        series = {
            ago: old.values[at] for ago, old in earlier.items() if (at := old.edition.named.get(line.name)) in old.shown
        }
        figure = _figure(form1, line) if form1 and line.kind == "input" and -1 not in series else None
        # Form 1's year before is comparable only where the workbook follows Form 1 this year.
        if figure and figure.before is not None and figure.giving(now[address]) == figure.parts:
            series[-1] = figure.before
        found[address] = series | {0: now[address]}
    units, carried = address_in(edition, "S12.L17"), edition.named["prior_bu"]
    if units in found and carried in filing.shown and now.get(carried):
        found[units].setdefault(-1, now[carried])
    return {address: dict(sorted(series.items())) for address, series in found.items()}


def growth(series: Series, start: int, end: int) -> float | None:
    """For each year between two."""
    old, new = series.get(start), series.get(end)
    if not old or new is None:
        return None
    return float((new / old) ** (1 / (end - start))) - 1 if new / old > 0 else new / old - 1
