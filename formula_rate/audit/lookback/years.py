"""One audited year, as looking back needs it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from formula_rate.checks.known import Known
from formula_rate.filing.filing import Filing
from formula_rate.filing.titles import latest_year
from formula_rate.findings.entry import Entry
from formula_rate.model.units import listed


@dataclass(frozen=True, eq=False)
class AuditedYear:
    number: int | None
    known: Known
    entries: Sequence[Entry]
    complete: bool

    @property
    def filing(self) -> Filing:
        return self.known.filing

    @property
    def name(self) -> str:
        return str(self.number or self.filing.book.path.name)

    @property
    def errors(self) -> list[Entry]:
        return [each for each in self.entries if each.finding.severity == "error"]


Years = Mapping[int, AuditedYear]  # by how many years ago, as -1 and 0; the oldest first


def year_numbers(filings: Mapping[int, Filing]) -> dict[int, int | None]:
    """With no tariff to tell the year, the titles are believed only if they put the workbooks in order."""
    now = filings[0]
    if now.edition.name:
        return {ago: now.update_year + ago if now.update_year else each.update_year for ago, each in filings.items()}
    numbers = [filing.update_year or latest_year(filing.book) for filing in filings.values()]
    is_sound = all(numbers) and numbers == sorted(set(numbers))
    return {ago: number if is_sound else None for ago, number in zip(filings, numbers, strict=True)}


def in_runs(years: Iterable[int]) -> str:
    """Such as "2011, 2012 and 2014 to 2018"."""
    runs = [[year for _, year in run] for _, run in groupby(enumerate(sorted(years)), lambda pair: pair[1] - pair[0])]
    return listed([part for run in runs for part in ([f"{run[0]} to {run[-1]}"] if run[2:] else map(str, run))], 99)


def named(years: Years, agos: Iterable[int]) -> str:
    chosen = [years[ago] for ago in agos]
    numbers = [year.number for year in chosen if year.number]
    return in_runs(numbers) if len(numbers) == len(chosen) else listed([year.name for year in chosen], 99)
