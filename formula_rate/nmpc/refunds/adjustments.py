"""Changes to lines of past filings, for one who knows by how much they were out and has no corrected file."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.model.line import UPDATE_YEAR
from formula_rate.nmpc import kinds
from formula_rate.nmpc.refunds.amounts import each_row
from formula_rate.nmpc.refunds.correction import Changes
from formula_rate.tables.table import Table, TableRow, read_table
from formula_rate.tariff import plausible
from formula_rate.tariff.replica import Given, Replica

_YEARS = re.compile(r"(\d{4})(?:\.0)?(?:\s*(?:-|\u2013|\.\.|to|through)\s*(\d{4}))?")


@dataclass(frozen=True)
class Adjustments:
    table: Table
    rows: Sequence[tuple[range, TableRow]]

    @property
    def years(self) -> set[int]:
        return {year for years, _ in self.rows for year in years}

    def laid_over(self, changes: Mapping[int, Changes], filings: Mapping[int, Replica]) -> dict[int, Changes]:
        """Each change is added to the filed figure. Rows for one line add up."""
        found = dict(changes)
        for year in sorted(self.years):
            before = found.get(year, Changes())
            figures, rows = dict(before.figures), [row for years, row in self.rows if year in years]
            for address, given in _changed(rows, filings[year], figures, before.lines_moved(filings[year])):
                figures[address] = given
            _refuse_implausible({a for a in figures if figures[a] is not before.figures.get(a)}, figures, filings[year])
            found[year] = replace(before, figures=figures)
        return found


def read_adjustments(path: Path) -> Adjustments:
    table = read_table(path, kinds.ADJUSTMENTS)

    def read(row: TableRow) -> tuple[range, TableRow]:
        match = _YEARS.fullmatch(text := row.text(UPDATE_YEAR))
        years = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not years or years[0] not in plausible.YEARS or years[-1] not in plausible.YEARS:
            raise row.refusal(f"the update year {text!r} is not one. Write it like 2017, or 2017 to 2025 for several.")
        if match and len(years) == 2 and not re.search("[a-z.]", text):
            raise row.refusal(f"{text!r} may be one Update Year or two. Write {years[0]}, or {years[0]} to {years[1]}.")
        if blank := [column for column in ("line", "change") if not row.text(column)]:
            raise row.refusal(f"the {blank[0]} is blank. Fill it in, or remove the row.")
        return years, row

    return Adjustments(table, each_row(table, read))


def _changed(
    rows: Sequence[TableRow], filing: Replica, figures: Mapping[str, Given], corrected: Sequence[str]
) -> Iterator[tuple[str, Given]]:
    """`corrected` are the lines that a file puts right."""
    edition = filing.edition
    for row in rows:
        try:
            line = edition.lines[address := edition.find(row.text("line"))]
        except InputError as error:
            raise row.refusal(str(error)) from None
        start = figures[address].value if address in figures else filing.as_filed(address)
        if start is None or not line.schedule.startswith("S"):
            raise row.refusal(f"{edition.describe(address)} is not a figure of Schedules 1 to 12. Name one that is.")
        if address in {edition.named[name] for name in ("rr", "rate")}:
            raise row.refusal(f"{edition.describe(address)} is a result. Name the input that was wrong, or htrr.")
        if twice := [a for a in corrected if address in {a, *edition.graph.downstream(a)}]:
            own = address in twice
            behind = "" if own else f", which is behind {edition.describe(address)}"
            raise row.refusal(
                f"a corrected file already changes {edition.describe(address if own else twice[0])} in "
                f"{filing.update_year}{behind}. Give the whole correction in the file or as a change, and not in both."
            )
        change, is_percent = row.amount("change", line.unit) or 0.0, line.unit in ("percent", "factor")
        if "%" in row.text("change") and not is_percent:
            raise row.refusal(f"the change {row.text('change')!r} is a percentage. Give the amount.")
        yield address, Given(start + change, row.text("source"), row.place)


def _refuse_implausible(addresses: set[str], figures: Mapping[str, Given], filing: Replica) -> None:
    for address in sorted(addresses):
        line, given = filing.edition.lines[address], figures[address]
        was_plausible = not plausible.implausible(line, filing.as_filed(address) or 0.0)
        confirmed = plausible.SIGN_CONFIRMED in given.source.lower()
        if was_plausible and (problem := plausible.implausible(line, given.value, sign_confirmed=confirmed)):
            raise InputError(
                f"{given.place}: with this change in {filing.update_year}, {filing.edition.describe(address)} {problem}"
            )
