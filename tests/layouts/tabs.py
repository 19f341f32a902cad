"""Which schedules share a tab, and what each tab is called."""

from .expression import Ref
from .sample import PARTS, Cell, Grid, sample
from .style import Style
from .wording import number_and_page

CONTENTS = "Contents"
_SUBJECTS = {
    "S1": ("Historical TRR", "HTRR"),
    "S2": ("Forecast", "Forecasted TRR"),
    "S3": ("True-Up", "ATU"),
    "S4": ("TSC Summary", "Rate"),
    "S5": ("Allocators", "Factors"),
    "S6P1": ("Inv Base", "Rate Base"),
    "S6P2": ("Plant", "Plant & Reserve"),
    "S7": ("Inv Base (2)", "ADIT & Other"),
    "S8": ("Cap Structure", "Return"),
    "S9": ("Expenses", "O&M, A&G"),
    "S10": ("Other", "Credits"),
    "S11": ("CCC", "Dispatch"),
    "S12": ("BU", "Cust's Load"),
}


def plan_tabs(style: Style) -> dict[str, list[str]]:
    """Each tab's name and its parts, top to bottom."""
    rng = style.rng("sharing")
    chance_of_sharing = {"many": 0, "shared": 0.5, "one": 1}[style.tabs]
    groups = [[PARTS[0]]]
    for part in PARTS[1:]:
        if rng.random() < chance_of_sharing:
            groups[-1].append(part)
        else:
            groups.append([part])
    return dict(zip(_names(groups, style), groups, strict=True))


def in_order(tabs: list[str], style: Style) -> list[str]:
    if style.tab_order == "shuffled":
        return style.rng("order").sample(tabs, len(tabs))
    return tabs[::-1] if style.tab_order == "reversed" else tabs


def contents(plan: dict[str, list[str]]) -> Grid:
    """A numbered list of every schedule's heading and title, none of which is a schedule."""
    rows = [("Niagara Mohawk Power Corporation",), ("Table of Contents",), (), ("No.", "Schedule", "Title", "Tab")]
    for count, (tab, part) in enumerate(((tab, part) for tab, parts in plan.items() for part in parts), 1):
        number, page = number_and_page(part)
        heading = f"Schedule {number}" + (f", Page {page}" if page else "")
        rows.append((count, heading, sample().grid[Ref(part, 2, 1)].content, tab))
    return {Ref(CONTENTS, r, c): Cell(text) for r, row in enumerate(rows, 1) for c, text in enumerate(row, 1)}


def _names(groups: list[list[str]], style: Style) -> list[str]:
    rng = style.rng("tab names")
    if style.tab_names == "meaningless":
        # Out of order, so that reading Sheet9 as Schedule 9 goes wrong.
        return [f"Sheet{number}" for number in rng.sample(range(1, len(groups) + 1), len(groups))]
    if style.tab_names == "subject":
        return ["Formula Rate"] if len(groups) == 1 else [rng.choice(_SUBJECTS[group[0]]) for group in groups]
    word, paging = "Schedule ", " Pg "
    if style.tab_names == "sch":
        word, paging = rng.choice((("Sch ", " p"), ("Sch", "-P"), ("Sched. ", " Page ")))
    names = []
    for group in groups:
        (first, page), (last, _) = number_and_page(group[0]), number_and_page(group[-1])
        if first != last:
            names.append(f"{word}{first}-{last}")
        else:
            names.append(word + first + (paging + page if page and len(group) == 1 else ""))
    return names
