"""Reads dates as people type them with our parser and with dateutil, which pandas brings.

Run from the project's root: python -m benchmarks.dates
"""

import datetime
import time
from collections import Counter
from collections.abc import Callable

from dateutil import parser

from formula_rate.tables.dates import parse_date

DAYS = [datetime.date(2024, 1, 1) + datetime.timedelta(days) for days in range(366)]
WHOLE = ["%Y-%m-%d", "%m/%d/%Y", "%m/%d/%y", "%Y%m%d", "%d-%b-%y", "%B %d, %Y", "%d %b %Y", "%A, %B %d, %Y", "%d%b%Y"]
WHOLE += ["%m/%d/%Y 00:00:00", "%Y-%m-%dT13:00", "%m/%d/%Y HE01"]
MONTHS = ["%Y-%m", "%b-%y", "%B %Y", "%m/%Y", "%Y%m"]  # in a column of months
NO_YEAR = ["%d-%b", "%m/%d", "%B %d"]  # to be refused
CASES = [
    *((day.strftime(form), False, day) for form in WHOLE for day in DAYS),
    *((day.strftime(form), True, day) for form in MONTHS for day in DAYS if day.day == 1),
    *((day.strftime(form), False, None) for form in NO_YEAR for day in DAYS),
]


def guarded(text: str, _: bool) -> datetime.date:
    """dateutil fills in what a date lacks. Two defaults show whether it made up the year."""
    first, second = (parser.parse(text, default=datetime.datetime(year, 1, 1)) for year in (2000, 2004))
    if first != second:
        raise ValueError(text)
    return first.date()


READERS: dict[str, Callable[[str, bool], datetime.date]] = {
    "ours": lambda text, months: parse_date(text, False, months),
    "dateutil": lambda text, _: parser.parse(text).date(),
    "dateutil, refusing a made-up year": guarded,
}


def main() -> None:
    print(f"{len(CASES):,} dates")
    for name, read in READERS.items():
        tally, start = Counter[str](), time.process_time()
        for text, months, meant in CASES:
            try:
                found = read(text, months)
            except ValueError:
                found = None
            tally["right" if found == meant else "misread" if found else "refused in error"] += 1
        print(f"{name}: {dict(tally)}, {(time.process_time() - start) / len(CASES) * 1e6:.0f} microseconds each")


if __name__ == "__main__":
    main()
