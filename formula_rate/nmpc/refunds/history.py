"""From users' files to the past filings, and what is to be corrected in each."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.nmpc.calculation.loading import load_replica, read_files
from formula_rate.nmpc.inputs import input_table
from formula_rate.nmpc.refunds.correction import Changes, changes_between
from formula_rate.tables.table import Table
from formula_rate.tariff.interest_rates import Rates
from formula_rate.tariff.replica import Replica


def load_history(
    filing_files: Sequence[Path], corrected_files: Sequence[Path], amend: Sequence[Path], rates: Rates
) -> tuple[dict[int, Replica], dict[int, Changes], list[str]]:
    """Both by update year, and what reading their tables brought up."""
    filings: dict[int, Replica] = {}
    files: dict[int, Path] = {}
    for path in filing_files:
        filing = load_replica([path], {}, None, amend, rates)
        if (year := filing.update_year) in filings:
            raise InputError(f"{path}: {files[year]} is also for {year}. Give only the filing that was billed.")
        filings[year], files[year] = filing, path
    changes: dict[int, Changes] = {}
    notices = [remark for filing in filings.values() for remark in (*filing.cautions, *filing.remarks)]
    for path in corrected_files:
        year, found = _read_changes(path, filings, files, amend, rates, notices)
        if changes.setdefault(year, found) is not found:
            raise InputError(f"{path}: another file also corrects {year}. Join them, or change its update_year.")
    return filings, changes, list(dict.fromkeys(notices))


def _read_changes(
    path: Path,
    filings: Mapping[int, Replica],
    files: Mapping[int, Path],
    amend: Sequence[Path],
    rates: Rates,
    notices: list[str],
) -> tuple[int, Changes]:
    typed, _, book = read_files([path])
    if book:
        whole = load_replica([path], {}, None, amend, rates)
        notices += whole.remarks
        year = _among(whole.update_year, filings, path)
        return year, changes_between(filings[year], whole, as_filed=True)
    named = input_table.update_year(typed.tables)
    if not named and len(filings) > 1:
        raise InputError(f"{path}: it does not say which filing it corrects. Add a row: update_year, {min(filings)}.")
    year = _among(int(named.value) if named else min(filings), filings, path)
    if not typed.lists:
        changes = _typed_changes(typed.tables, filings[year])
        notices += typed.notices
        return year, changes
    # A list replaces a workbook's own. Tables cannot be laid over each other, so there the file must be whole.
    whole = load_replica([files[year], path] if filings[year].filed else [path], {}, None, amend, rates)
    notices += whole.remarks
    return year, changes_between(filings[year], whole, as_filed=False)


def _among(year: int, filings: Mapping[int, Replica], path: Path) -> int:
    if year not in filings:
        raise InputError(f"{path}: it is for {year}, but that filing is not given. Add it, or correct the year.")
    return year


def _typed_changes(tables: list[Table], filing: Replica) -> Changes:
    figures, problems, _ = input_table.read_inputs(tables, filing.edition, calculated=True)
    problems += [
        f"{given.place}: {address} is a facility's, whose charge has its own true-up. Remove the row."
        for address, given in figures.items()
        if address.startswith("RS") and given.value != filing.as_filed(address)
    ]
    if problems:
        raise InputError(*problems)
    return Changes(figures)
