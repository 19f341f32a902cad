"""The lines of schedules that no edition defines, with the addresses that an amendment would give them."""

import re
from collections import Counter
from dataclasses import dataclass, field

from formula_rate.checks.printed.scope import Cited
from formula_rate.workbook.cells import CellRef, column_letters


@dataclass
class LaterSchedule:
    title: str
    columns: dict[str, str] = field(default_factory=dict)  # each printed column's heading
    rows: dict[str, dict[CellRef, str]] = field(default_factory=dict)  # by the row's address: its cells' addresses


def later_schedules(cited: Cited) -> dict[str, LaterSchedule]:
    """By key. A line whose number is printed twice has no address, and is left out."""
    found: dict[str, LaterSchedule] = {}
    if not cited.citations:
        return found
    form, edition = cited.citations.form, cited.filing.edition
    rows = [
        (key, row)
        for sheet in dict.fromkeys(ref.sheet for ref in cited.verdicts)
        for page in form.pages(sheet)
        for row in page.rows
        if row.figures and re.fullmatch(r"\d+[a-z]?", row.number)
        if (key := cited.later_schedule(next(iter(row.figures.values())))) and key not in edition.schedules
    ]
    printed = Counter((key, row.number) for key, row in rows)
    for key, row in rows:
        if printed[key, row.number] > 1:
            continue
        titles = (title for title in form.book.sheets[row.page.sheet].titles if not re.search(_NO_TITLE, title))
        schedule = found.setdefault(key, LaterSchedule(next(titles, row.page.name.title())))
        address, labels = f"{key}.L{row.number}", {column: label for label, column in row.table.labels.items()}
        cells = dict.fromkeys(row.figures.values(), address)
        for column, ref in row.figures.items() if len(cells) > 1 else ():
            label = labels.get(column, f"col{column_letters(column)}")
            schedule.columns.setdefault(label, row.table.words.get(column, label).capitalize())
            cells[ref] = f"{address}.{label}"
        schedule.rows[address] = cells
    return found


_NO_TITLE = r"(?i)^\W*(?:schedule|attachment|page|line)\b|niagara|national grid"
