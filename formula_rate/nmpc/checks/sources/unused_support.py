"""A support file that ties nothing."""

from collections.abc import Collection, Iterator, Sequence

from formula_rate.findings.rule import Observation, Rule
from formula_rate.nmpc.support.files import SupportFile
from formula_rate.nmpc.support.rows import MOST_AMOUNTS

RULE = Rule(
    "Support that ties nothing",
    finds="A support file in which nothing was recognized as an input.",
    why="The inputs that it was meant to support are still taken as filed.",
    remedy="Check that it is the right file, and compare it by hand.",
    own_limit=True,
)
NOTHING = RULE.message(
    "warning",
    "support",
    "support that ties nothing",
    "No input was tied to {name}. {why}",
)
UNREAD = RULE.message("warning", "support", "support not read", "In {name}, {members} could not be read as a table.")
TOO_LONG = RULE.message(
    "note", "support", "support not read", "In {name}, only load was looked for on {sheets}: over {most:cell}."
)


def check(files: Sequence[SupportFile], used: Collection[str], year: int | None) -> Iterator[Observation]:
    why = "It has no row or column that was recognized as an input of this year, or as load by Subzone."
    for file in files:
        if file.name not in used:
            yield NOTHING.at(name=file.name, why=why if year else "The workbook's update year is not known.")
        elif file.unread:
            yield UNREAD.at(name=file.name, members=file.unread)
        long = [name for book in file.books for name, sheet in book.sheets.items() if len(sheet.cells) > MOST_AMOUNTS]
        if long and len(long) < sum(len(book.sheets) for book in file.books):
            yield TOO_LONG.at(name=file.name, sheets=long, most=MOST_AMOUNTS)
