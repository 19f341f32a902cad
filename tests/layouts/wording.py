"""Labels, headings and line numbers in a filer's own words."""

import re
from dataclasses import replace
from functools import cache

from .expression import Ref
from .sample import HEADING_ROWS, LABEL_COLUMN, LINE_COLUMN, TITLE_ROWS, Cell, Grid, last_column
from .style import Style

# Longer phrases come first. A filer uses most of these, and picks one spelling of each.
_ABBREVIATIONS = {
    r"Accumulated Deferred (?:Income )?Taxes \(([\d-]+)\)": (r"ADIT - \1", r"ADIT (\1)", r"Acct \1 ADIT"),
    r"Accumulated Deferred (?:Income )?Taxes": ("ADIT", "Accum. Def. Taxes"),
    r"Accumulated Deferred Inv\. Tax Cr": ("ADITC", "Accum. Def. ITC"),
    r"Accum(?:ulated|\.)? ?Depreciation": ("Accum. Depr.", "Acc. Deprec.", "Depr. Reserve"),
    r"(?:Total )?Historical Transmission Revenue Requirement(?: \(Historical TRR\))?": ("Historical TRR", "HTRR"),
    r"Forecasted Transmission Revenue Requirement": ("Forecasted TRR", "FTRR"),
    r"Transmission Revenue Requirement": ("TRR",),
    r"Revenue Requirement": ("Rev. Req.", "Rev Req't"),
    r"Operation (?:&|and) Maintenance": ("O&M", "O & M"),
    r"Administrative (?:&|and) General": ("A&G", "Admin & Gen"),
    r"Materials? (?:&|and) Supplies": ("M&S", "Mat'ls & Supplies"),
    r"Cash Working Capital": ("CWC", "Cash Wkg Cap"),
    r"Investment Tax Credits?": ("ITC",),
    r"Plant Held for Future Use": ("PHFU", "PHFFU"),
    r"Research and Development": ("R&D",),
    r"Pensions and Benefits": ("P&B", "Pens. & Ben."),
    r"Wages and Salaries": ("W&S",),
    r"Long-Term Debt": ("LTD", "LT Debt"),
    r"Real Estate Taxes": ("RE Taxes", "Property Taxes"),
    r"Federal Unemployment": ("FUTA", "Fed. Unempl."),
    r"State Unemployment": ("SUTA", "State Unempl."),
    r"Federal Income Tax": ("FIT", "Fed. Inc. Tax"),
    r"State Income Tax": ("SIT",),
    r"Billing Units": ("BU", "Bill. Units"),
    r"Prior Year": ("PY", "Prior Yr"),
    r"Transmission": ("Trans", "Trans.", "Transm.", "Tx"),
    r"Depreciation": ("Depr.", "Deprec"),
    r"Amortization": ("Amort.",),
    r"Allocation": ("Alloc.",),
    r"Adjustments?": ("Adj.",),
    r"Expenses?": ("Exp.", "Exp"),
    r"Electric": ("Elec.",),
    r"General": ("Gen.", "Gen'l"),
    r"Intangible": ("Intang.",),
    r"Investment": ("Inv.", "Invest."),
    r"Regulatory": ("Reg.",),
    r"Environmental": ("Env.", "Environ."),
    r"Insurance": ("Ins.",),
    r"Preferred": ("Pref.", "Pfd"),
    r"Prepayments": ("Prepaids",),
    r"Accounts?": ("Acct", "A/C"),
    r"Difference": ("Diff.",),
    r"Related": ("Rel.",),
    r"January|February|August|September|October|November|December": (lambda month: month[0][:3],),
}
_ARITHMETIC_HINT = re.compile(r"\s*\((?:sum of )?lines? \d[^)]*\)", re.IGNORECASE)
_COLUMN_NUMBER = re.compile(r"\(\w\)(?: = .*)?")
_COLUMN_NUMBER_ROW = {"S3": 38}  # row 5 on the other schedules
_HEADINGS = {
    "sample": ("Schedule  {number}", "Page {page} of 2"),
    "plain": ("Schedule {number}", "Page {page}"),
    "upper": ("SCHEDULE {number}", "PAGE {page} OF 2"),
    "short": ("Sch. {number}", "Pg {page}"),
    "attachment": ("Attachment 1, Schedule {number}", "Page {page} of 2"),
    "titled": ("Schedule {number}", "Page {page} of 2"),
}


def number_and_page(part: str) -> tuple[str, str]:
    number, _, page = part[1:].partition("P")
    return number, page


def line_number(number: int, style: Style) -> int | str:
    return {"text": f"{number}", "dotted": f"{number}.", "worded": f"Line {number}"}.get(style.line_numbers, number)


def reword(grid: Grid, style: Style) -> None:
    """Labels and column headings. Titles and references stay as printed."""
    rng = style.rng("abbreviations")
    habits = [(_phrase(long), rng.choice(short)) for long, short in _ABBREVIATIONS.items() if rng.random() < 0.8]
    if rng.random() < 0.7:
        habits.append((_ARITHMETIC_HINT, ""))
    for ref, cell in list(grid.items()):
        if not isinstance(cell.content, str) or ref.row <= TITLE_ROWS:
            continue
        text = cell.content
        if ref.column == last_column(ref.sheet):
            if not style.reference_column:
                del grid[ref]
        elif _COLUMN_NUMBER.fullmatch(text):
            continue
        elif style.labels == "upper":
            grid[ref] = replace(cell, content=text.upper())
        elif style.labels == "abbreviated":
            for phrase, short in habits:
                text = phrase.sub(short, text)
            grid[ref] = replace(cell, content=text)


def renumber_columns(grid: Grid, style: Style) -> None:
    if style.column_numbers == "above":
        return
    for ref, cell in list(grid.items()):
        if ref.row == _COLUMN_NUMBER_ROW.get(ref.sheet, 5) and _COLUMN_NUMBER.fullmatch(str(cell.content)):
            del grid[ref]
            if style.column_numbers == "joined":
                below = next(ref.moved(rows) for rows in (1, 2) if ref.moved(rows) in grid)
                grid[below] = replace(grid[below], content=f"{cell.content[:3]} {grid[below].content}")


def rehead(grid: Grid, part: str, style: Style, named_by_tab: bool) -> None:
    """Replace the sample's "Schedule  6" and "Page 1 of 2"."""
    right = last_column(part)
    old = grid.pop(Ref(part, 2, right))
    grid.pop(Ref(part, 3, right), None)
    if style.heading_position == "absent" and named_by_tab:
        return
    number, page = number_and_page(part)
    heading, paging = (form.format(number=number, page=page) for form in _HEADINGS[style.heading])
    if page and style.heading in ("sample", "upper") and style.heading_position == "right":
        grid[Ref(part, 3, right)] = Cell(paging)
    elif page:
        heading += f", {paging}"
    if style.heading == "titled":
        heading += f" - {grid.pop(Ref(part, 2, LINE_COLUMN)).content}"
    # Row 0 is a new row above the title block.
    places = {"left": (0, LINE_COLUMN), "under title": (HEADING_ROWS - 3, LABEL_COLUMN)}
    grid[Ref(part, *places.get(style.heading_position, (2, right)))] = replace(old, content=heading)


@cache
def _phrase(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})(?!\w)", re.IGNORECASE)
