"""Which year each earlier workbook is for."""

from collections.abc import Sequence
from typing import NamedTuple

from formula_rate.filing.filing import Filing
from formula_rate.filing.titles import latest_year
from formula_rate.findings.rule import Observation, Rule

RULE = Rule(
    "Earlier workbooks",
    finds="A workbook that was given as an earlier year's, and is this one again, or is for another year.",
    why="Nothing is tied to it, or compared with it.",
    remedy="Give last year's workbook.",
    own_limit=True,
)
SAME_FILE = RULE.message(
    "warning", "prior", "not last year's", "{name} is this same workbook, so nothing was tied to it."
)
OTHER_YEAR = SAME_FILE._replace(says="{name} is for update year {year}, not {wanted}, so nothing was tied to it.")
UNPLACED = SAME_FILE._replace(says="{name} {why}, so it was not used.")


class Earlier(NamedTuple):
    filings: dict[int, Filing]  # by how many years ago, as -1
    doubts: list[Observation]


def earlier_years(filing: Filing, priors: Sequence[Filing]) -> Earlier:
    """Of two for one year, the later given is used."""
    others = [prior for prior in priors if prior.book.sha256 != filing.book.sha256]
    doubts = [SAME_FILE.at(name=prior.book.path.name) for prior in priors if prior not in others]
    if not filing.edition.name:  # no tariff tells the year, so the titles only put them in order
        ordered = sorted(others, key=lambda prior: prior.update_year or latest_year(prior.book))
        return Earlier(dict(enumerate(ordered, -len(ordered))), doubts)
    year = filing.update_year or max((prior.update_year or 0 for prior in others), default=0) + 1
    by_year = {prior.update_year - year: prior for prior in others if prior.update_year}
    if len(undated := [prior for prior in others if not prior.update_year]) == 1:
        by_year.setdefault(-1, undated[0])
    earlier = {ago: prior for ago, prior in by_year.items() if ago < 0}
    for prior in others:
        name = prior.book.path.name
        if prior not in by_year.values():
            why = "is for the same year as a file given after it" if prior.update_year else "states no update year"
            doubts.append(UNPLACED.at(name=name, why=why))
        elif prior not in earlier.values() or (-1 not in earlier and prior is earlier[max(earlier)]):
            doubts.append(OTHER_YEAR.at(name=name, year=prior.update_year, wanted=year - 1))
    return Earlier(earlier, doubts)
