"""Lines that stand under no column heading: the terms of a tax formula, and tables by account."""

import itertools
import re
from collections.abc import Sequence

from formula_rate.filing.locate.blocks import Block, SheetRow
from formula_rate.filing.locate.columns import Picks, fits
from formula_rate.filing.locate.labels import best_likeness, likeness, words
from formula_rate.filing.locate.rows import STRONG, Match, Target
from formula_rate.model.line import Line, Row, Schedule, split_address
from formula_rate.tariff.edition import Edition

_CALCULATES = re.compile(r"[*/]")
_RATE_WORDS = {"fed": "federal", "ny": "state", "nys": "state", "percent": "rate", "statutory": "tax"}
_ACCOUNT = re.compile(r"\b3\d\d(?:\.\d+)?\b")


def pick_terms(edition: Edition, row: Row, block: Block, matches: Sequence[Match]) -> Picks:
    """Each term by its place in the written-out formula, if that is whole; or else from a row with its own label."""
    taken = {match.row for match in matches}
    free = [sheet_row for sheet_row in block.rows if sheet_row.figures and sheet_row not in taken]
    written = _written_out(edition, row, free, matches)
    picks: Picks = {}
    for line in (edition.lines[address] for address in row.lines):
        placed = (written, column) if written and (column := _position(line, row, written)) else None
        labelled = _labelled(line, [sheet_row for sheet_row in free if sheet_row is not written])
        is_whole = written and len(_terms(written)) == len(row.figures)
        if found := (placed or labelled) if is_whole else (labelled or placed):
            picks[line.address] = found
    return picks


def given_terms(edition: Edition, schedule: Schedule, block: Block) -> set[SheetRow]:
    """Rows that give a tax rate. Their labels, and even their numbers, are like those of the taxes themselves."""
    terms = [edition.lines[address] for row in schedule.rows if row.figures for address in row.lines]
    results = {after.number for row, after in itertools.pairwise(schedule.rows) if row.figures}
    rows = [row for row in block.rows if row.figures and row.number not in results] if terms else []
    given = [row for row in rows if not _CALCULATES.search(block.sheet.rows[row.row][min(row.figures)].formula or "")]
    return {found[0] for line in terms if (found := _labelled(line, given))}


def unlabelled_results(
    schedule: Schedule, targets: Sequence[Target], block: Block, matches: Sequence[Match]
) -> list[Match]:
    """The form labels each tax's result only "=". Without line numbers, it is the lone figure after its terms."""
    rows = list(schedule.rows)
    results = [rows[index + 1] for index, row in enumerate(rows[:-1]) if row.figures]
    wanted = [t for t in targets if t.row in results and all(match.target is not t for match in matches)]
    if not results or len(wanted) < len(results):
        return []
    top = max((m.row.row for m in matches if rows.index(m.target.row) < rows.index(results[0])), default=0)
    bottom = min((m.row.row for m in matches if rows.index(m.target.row) > rows.index(results[-1])), default=0)
    groups: list[list[SheetRow]] = []
    for row in (row for row in block.rows if top < row.row < bottom and _terms(row)):
        if len(_terms(row)) > 2:
            groups.append([row])
        elif groups and not set(_terms(row).values()) <= set(groups[-1][0].figures.values()):  # not "1 - rate"
            groups[-1].append(row)
    if len(groups) != len(wanted) or any(len(group) != 2 for group in groups):
        return []
    return [Match(target, group[1], 0.0, 0.0) for target, group in zip(wanted, groups, strict=True)]


def _terms(row: SheetRow) -> dict[int, float | None]:
    return {column: value for column, value in row.figures.items() if value != 1}  # the 1 of "1 - rate"


def _labelled(line: Line, rows: list[SheetRow]) -> tuple[SheetRow, int] | None:
    names = (words(line.label), words(line.name.replace("_", " ")))
    rows = [row for row in rows if row.labels]
    found = [
        (score, -row.row, row, next(iter(row.figures)))
        for row in rows
        if len(row.figures) == 1 and fits(line, *row.figures.values()) and not re.search(r"\b1 ?[-\u2013]", row.text)
        if (score := _rate_likeness(line, row) if line.unit == "percent" else best_likeness(row.labels, names))
        >= STRONG
    ]
    return max(found, key=lambda option: option[:2])[2:] if found else None


def _rate_likeness(line: Line, row: SheetRow) -> float:
    """The label must say which tax, and that it is the rate."""
    label = frozenset(_RATE_WORDS.get(word, word) for word in row.labels[0])
    return likeness(label, words(line.label)) if {"rate", line.name.partition("_")[0]} <= label else 0.0


def _written_out(edition: Edition, row: Row, free: list[SheetRow], matches: Sequence[Match]) -> SheetRow | None:
    """The row of terms: the one between its neighbours that has several figures."""
    printed = list(edition.rows)
    place = printed.index(row.address)
    top = max(
        (m.row.row for m in matches if printed.index(m.target.row.address) < place and m.target.row.number), default=0
    )
    bottom = min((m.row.row for m in matches if printed.index(m.target.row.address) > place), default=10**7)
    between = [r for r in free if top < r.row < bottom and len([v for v in _terms(r).values() if v != 0]) > 1]
    numbered = [r for r in between if r.number == row.number]
    return (numbered or between)[0] if len(numbered or between) == 1 else None


def _position(line: Line, row: Row, written: SheetRow) -> int | None:
    terms = _terms(written)
    for printed in (row.figures, [split_address(address)[1] for address in row.lines]):
        if len(terms) == len(printed):
            column = list(terms)[printed.index(line.column)]
            return column if fits(line, terms[column]) else None
    # With terms left out or added, only the sizes tell: the rate ends the row, and B is the smaller amount.
    if len(terms) > len(row.figures) and line.column == row.figures[-1]:
        return column if fits(line, terms[column := max(terms)]) and terms[column] else None
    amounts = [column for column, value in terms.items() if value and abs(value) > 100]
    return amounts[0] if line.unit == "dollars" and len(amounts) == 2 else None


def account_of(row: SheetRow) -> str:
    """The plant account that a row's label names."""
    found = _ACCOUNT.findall(row.text) or _ACCOUNT.findall(row.number)
    return found[0] if len(found) == 1 and row.figures else ""


def pick_accounts(edition: Edition, key: str, block: Block) -> Picks:
    """A row for each account, with its plant, rate and depreciation across."""
    picks: Picks = {}
    for row in block.rows:
        account = account_of(row)
        lines = [line for a, line in edition.lines.items() if account and re.fullmatch(rf"{key}\.\w+\.{account}", a)]
        if len(lines) == len(row.figures) > 1 and all(map(fits, lines, row.figures.values())):
            picks |= {line.address: (row, column) for line, column in zip(lines, row.figures, strict=True)}
    return picks
