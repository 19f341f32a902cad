"""Form 1's cells, as `207.58g`: page, line and column."""

import csv
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path


@dataclass(frozen=True)
class Form1Cell:
    """A row of cells.csv, which lists the cells that are read as soon as a filing is opened."""

    year_before: str  # the cell that has the same figure for the year before, if the page has one
    account: str  # its number and perhaps its name, where the cell is one account of a total


@cache
def catalogue() -> dict[str, Form1Cell]:
    rows = csv.DictReader(Path(__file__).with_name("cells.csv").read_text(encoding="utf-8").splitlines())
    return {row["cell"]: Form1Cell(row["year_before"], row["account"]) for row in rows}


def terms(citation: str) -> list[tuple[int, str]]:
    """A line's `form1` sum, as signs and cells."""
    return [(-1 if sign == "-" else 1, cell) for sign, cell in re.findall(r"([-+]?)\s*(\d[\w.]*)", citation)]


def year_before(cell: str) -> str:
    return catalogue()[cell].year_before if cell in catalogue() else ""


def accounts(page: str) -> dict[str, str]:
    """The cells of a page that are single accounts, and their names."""
    return {name: cell.account for name, cell in catalogue().items() if cell.account and name.startswith(page)}
