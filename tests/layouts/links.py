"""Inputs typed on an Inputs tab or a workpaper, and only linked from the schedules."""

import re
from collections import Counter
from dataclasses import replace

from .expression import Ref
from .sample import LABEL_COLUMN, Cell, Grid, last_column, sample
from .style import Style

_FIRST_ROW = 5
_VALUE_COLUMN = 3
# Where the row's own label does not say which figure is meant.
_LABELS = {
    "S4.L1.a": "Prior Year Historical TRR",
    "S4.L1.b": "Prior Year Forecasted TRR",
    "S4.L1.c": "Prior Year Annual True Up",
    "S4.L1.e": "Prior Year CCC",
    "S4.L1.f": "Prior Year Billing Units",
    "S8.L17.cost": "Cost of Long-Term Debt",
    "S8.L18.cost": "Cost of Preferred Stock",
    "S8.L32.afudc": "Equity AFUDC",
    "S8.L32.rate": "Federal Income Tax Rate",
    "S8.L46.rate": "State Income Tax Rate",
}


def link_inputs(grid: Grid, lines: dict[str, Ref], style: Style) -> dict[str, Ref]:
    """Move the inputs out, and return where each is now typed.

    The new tabs number their lines and repeat the schedules' labels, which is what misleads a careless locator.
    """
    typed_at = {}
    counts: Counter[str] = Counter()
    for address in sample().inputs:
        label, source = _description(address)
        workpaper = re.search(r"Workpaper (\w+)", source)
        if workpaper and style.linked_inputs in ("workpapers", "both"):
            tab, title = f"WP {workpaper[1]}", workpaper[0]
        elif style.linked_inputs in ("inputs tab", "both"):
            tab, title = "Inputs", "Data Inputs"
        else:
            continue
        if tab not in counts:
            grid[Ref(tab, 1, 1)] = Cell("Niagara Mohawk Power Corporation", bold=True)
            grid[Ref(tab, 2, 1)] = Cell(title, bold=True)
            for column, text in enumerate(("Line No.", "Description", "Amount", "Source"), 1):
                grid[Ref(tab, _FIRST_ROW - 1, column)] = Cell(text, bold=True)
        ref = typed_at[address] = Ref(tab, _FIRST_ROW + counts[tab], _VALUE_COLUMN)
        counts[tab] += 1
        cell = grid[lines[address]]
        grid[ref.moved(columns=-2)], grid[ref.moved(columns=-1)], grid[ref] = Cell(counts[tab]), Cell(label), cell
        if source:
            grid[ref.moved(columns=1)] = Cell(source)
        grid[lines[address]] = replace(cell, content=ref, shaded=False)
    return typed_at


def _description(address: str) -> tuple[str, str]:
    grid, ref = sample().grid, sample().lines[address]
    label = _LABELS.get(address) or grid[ref._replace(column=LABEL_COLUMN)].content.strip()
    source = grid.get(ref._replace(column=last_column(ref.sheet)))
    return label, source.content if source else ""
