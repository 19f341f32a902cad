"""The headings over a page's columns: their labels, their words and the rules that they print."""

import itertools
import re

from formula_rate.filing.citations.wording import read_citation
from formula_rate.filing.pages.paging import PAGE
from formula_rate.filing.pages.rows import Headings, Page, PrintedRow
from formula_rate.filing.pages.text import plain
from formula_rate.workbook.cells import Sheet

_COLUMN_LABEL = re.compile(
    r"(?:col(?:umn)?\.? ?)?[(\[]([a-z]{1,2}|\d{1,2})[)\]](?! ?[-+*/])|col(?:umn)?\.? ?([a-z]|\d{1,2})(?=$| ?[=:])"
    r"|\(?([a-z])(?=$| ?=)|c(\d{1,2})(?=$| ?=)"
)
_LABEL_AT_END = re.compile(r"[a-z$%)] \(([a-z]|\d{1,2})\)$")
_NOT_FIGURES = re.compile(
    r"(?:ferc )?(?:acc(?:oun)?t\.?(?: no\.?| number)?|notes?|year|page|line(?: no\.?)?|source|reference)"
)


def _column_labels(row: PrintedRow, sheet: Sheet, least: int) -> dict[str, int]:
    """The labels of a row such as "(1) (2) (3) = (1)*(2)". Excel stores a typed (1) as -1."""
    found = {}
    for column, text in row.texts.items():
        low = plain(text[:200])
        cites = read_citation(text, (), True)
        match = _COLUMN_LABEL.match(low) or (None if cites else _LABEL_AT_END.search(low))
        if match and (not cites or cites.subject or not cites.readings or not match[0].startswith("col")):
            found[column] = next(filter(None, match.groups()))
    values = {column: sheet.cells[row.index, column].value for column in row.figures}
    counted = {c: str(abs(int(v))) for c, v in values.items() if isinstance(v, float) and v in range(-30, 31) and v}
    if len(counted) < len(values) or (
        counted and (row.number or (row.label and not found) or len(counted | found) < 3)
    ):
        return {}
    labels = [label for _, label in sorted((found | counted).items())]
    in_order = all((len(a), a) < (len(b), b) and a.isdigit() == b.isdigit() for a, b in itertools.pairwise(labels))
    return {label: column for column, label in (found | counted).items()} if in_order and len(labels) >= least else {}


def read_headings(page: Page, sheet: Sheet, sheets: tuple[str, ...]) -> None:
    """Gives each row the table that it stands in."""
    labels: dict[PrintedRow, dict[str, int]] = {}
    least = 2
    for row in page.rows:
        labels[row] = _column_labels(row, sheet, least)
        row.figures = {} if labels[row] else row.figures
        least = 1 if labels[row] and not row.number else 2  # one label may stand a row lower than the rest
    used = {column for row in page.rows if row.label or len(row.figures) > 1 for column in row.figures}
    table, in_body = Headings(), False
    for row in page.rows:
        values = [sheet.cells[row.index, column].value for column in row.figures]
        is_years = not row.number and all(isinstance(value, float) and value in range(1990, 2100) for value in values)
        over = {column: text for column, text in row.texts.items() if column in used}
        if labels[row] or (over and (is_years or not values) and not (row.number and in_body and len(over) < 2)):
            if in_body:
                kept = {c: rule for c, rule in table.rules.items() if len(over) < 2 and c not in over}
                words = {c: text for c, text in table.words.items() if c not in over}
                table, in_body = Headings() if labels[row] else Headings(table.labels, words, kept), False
            table.labels = labels[row] if len(labels[row]) > 1 else labels[row] | table.labels
            for column, text in over.items():
                citation = read_citation(text, sheets, True)
                if citation and (citation.readings or not row.number):
                    table.rules[column] = row.cell(column), citation
                elif re.search("[A-Za-z]{2}|[$%]", text) and not PAGE.search(plain(text[:90])):
                    table.words[column] = f"{table.words.get(column, '')} {plain(text[:100])}".strip()
            row.figures = {}
        elif is_years:
            row.figures = {}
        row.figures = {c: r for c, r in row.figures.items() if not _NOT_FIGURES.fullmatch(table.words.get(c, ""))}
        in_body = in_body or bool(row.figures)
        row.table = table
        table.columns.update(row.figures)
