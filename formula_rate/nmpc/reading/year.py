"""The update year, from the dates that a workbook prints."""

import re
from collections import Counter

from formula_rate.filing.locate.located import Located
from formula_rate.model.line import split_address
from formula_rate.tables.dates import from_serial, full_year
from formula_rate.tariff.edition import Edition
from formula_rate.workbook.cells import Book, Cell

_YEAR = re.compile(r"(?<![\d.,$])(20\d\d)(?![\d,]|\.\d)|(?:['\u2019]|\d/\d\d?/|[a-z]-|\dq ?|q\d )(\d\d)\b")
_STATED = re.compile(
    r"(?:update year|rate year|effective(?: date)?)\W*(?:july 1\W*|7/1/)?(20\d\d)\b|\b(20\d\d) annual update"
)


def year_evidence(book: Book, located: Located, edition: Edition) -> dict[int, list[str]]:
    """Each year that the workbook points to, the likeliest first, with where it does so."""
    votes: list[tuple[int, int, str]] = []
    for name, offset, weight in (("rr", 0, 3), ("prior_rr", 1, 1)):
        address = edition.named[name]
        if years := _years_on(book, located, edition, address):
            votes.append((years[0] + offset, weight, edition.place(address).rpartition(",")[0]))
    table: Counter[int] = Counter()
    for address, line in edition.lines.items():
        if line.published and line.published[0] == "ferc_rate":
            quarters = (
                user for user in edition.graph.users[address] if split_address(user)[0] != split_address(address)[0]
            )
            table.update(
                y - line.published[1] for a in (address, *quarters) for y in _years_on(book, located, edition, a)[:1]
            )
    votes += [(year, 2, "the interest table") for year, _ in table.most_common(1)]
    votes += [(year, 2, "the headings") for year, _ in _stated_years(book).most_common(1)]
    weights: Counter[int] = Counter()
    for year, weight, _ in votes:
        weights[year] += weight
    return {year: [place for voted, _, place in votes if voted == year] for year, _ in weights.most_common()}


def _text(cell: Cell, book: Book) -> str:
    if isinstance(cell.value, float):
        if cell.dated and 30_000 < cell.value < 80_000:
            return f"{from_serial(cell.value, book.date_1904).year}"
        return f"{cell.value:.0f}" if cell.value in range(2000, 2100) else ""
    return cell.value.lower() if isinstance(cell.value, str) else ""


def _years_on(book: Book, located: Located, edition: Edition, address: str) -> list[int]:
    """The years in a line's label."""
    refs = [located.cells[a] for a in edition.rows[split_address(address)[0]].lines if a in located.cells]
    if not refs:
        return []
    cells = book.sheets[refs[0].sheet].rows.get(refs[0].row, {})
    text = " ".join(_text(cell, book) for column, cell in cells.items() if column < min(ref.column for ref in refs))
    return [full_year(int(long or short)) for long, short in _YEAR.findall(text)]


def _stated_years(book: Book) -> Counter[int]:
    years: Counter[int] = Counter()
    for sheet in book.sheets.values():
        for cells in sheet.top(6):
            text = re.sub(r"\([^)]*\)", "", " ".join(_text(cell, book) for cell in cells.values()))
            if not re.search(r"prior|previous|last|docket", text):
                years.update(int(first or second) for first, second in _STATED.findall(text))
    return years
