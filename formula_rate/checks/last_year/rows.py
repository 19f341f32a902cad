"""Rows that only one of the two years has in its lists. They are a table, and the largest are asked about."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping

from formula_rate.checks.known import Asked, Known, ListRow, Said
from formula_rate.checks.last_year.two_years import TwoYears, is_typed, is_typed_amount
from formula_rate.checks.last_year.words import row_name, shown
from formula_rate.filing.filing import Filing
from formula_rate.filing.matching import Matching
from formula_rate.findings.rule import Change, phrase
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.engine.trials import Trial

MOST_LISTED = 25  # of new rows, and of dropped ones
_MOST_ASKED = 5
_IS_NEW = '"{label}" ({cell}) is new this year, at {amount}.'
_IS_GONE = '"{label}" was listed last year, at {amount} ({cell} of that workbook), and is gone.'
_NEW = "Say what this entry is, in which account it is recorded, and why it enters the rate this year and did not last."
_DROPPED = "Say why this entry is no longer listed, and where any amount of this kind for the year is now."


def check(known: Known, years: TwoYears) -> Iterator[Said]:
    filing, last = years.filing, years.last
    for year, scope, twins in ((filing, years.scope, years.twins), (last, years.last_scope, years.back)):
        is_new, other = year is filing, last if year is filing else filing
        rows = [cells for cells in _unmatched(year, scope, twins) if _has_a_list(other, year, twins, cells[0])]
        sizes = {cells: sum(year.book.value(ref) for ref in cells) for cells in rows}  # type: ignore[misc]
        ranked = sorted(sizes, key=lambda cells: -abs(sizes[cells]))
        for at, cells in enumerate(ranked[:MOST_LISTED]):
            ref, line = cells[0], _line(filing, year, cells[0])
            change = _without(known, cells) if is_new else _with(known, last, cells)
            row = ListRow(
                is_new, ref, row_name(year, ref), sizes[cells], line, known.amount(change).rr if change else None
            )
            yield row
            if at < _MOST_ASKED and line and change:
                evidence = phrase(_IS_NEW if is_new else _IS_GONE, label=row.label, cell=ref, amount=shown(row.amount))
                title = f"{'New' if is_new else 'Dropped'} row: {row.label}"
                yield Asked(title, line, ref if is_new else None, evidence, _NEW if is_new else _DROPPED, change)
        if rest := ranked[MOST_LISTED:]:
            yield ListRow(is_new, None, f"{len(rest):,} smaller rows", sum(sizes[cells] for cells in rest))


def _unmatched(filing: Filing, scope: Mapping[CellRef, object], twins: Matching) -> list[tuple[CellRef, ...]]:
    """The typed amounts of each row that count in the result, where the other year has no such row."""
    used: Container[CellRef] = filing.feeds.used if filing.edition.name else scope
    rows: dict[tuple[str, int], list[CellRef]] = {}
    for ref in scope:
        if not twins.is_same_row(ref) and is_typed_amount(filing, ref) and (ref in used or ref in filing.copies.behind):
            rows.setdefault(ref[:2], []).append(ref)
    return [
        tuple(sorted(cells)) for row, cells in rows.items() if not (filing.edition.name and row in filing.feeds.rows)
    ]


def _has_a_list(other: Filing, year: Filing, twins: Matching, ref: CellRef) -> bool:
    """Where the other year has only a typed total, nothing shows which rows it held."""
    totals = [twins[year.cells[line]] for line in year.feeds.owners.get(ref, ())]
    return not totals or not all(
        total and is_typed(other, total) and total not in other.copies.sources for total in totals
    )


def _line(filing: Filing, year: Filing, ref: CellRef) -> str | None:
    """This year's line for the one that a cell of either year feeds."""
    cells = (ref, *year.copies.behind.get(ref, ()))
    lines = [line for cell in cells for line in year.feeds.owners.get(cell, ())]
    if year is filing or not lines:
        return next(iter(lines), None)
    if filing.edition.name:
        return filing.edition.named.get(year.edition.lines[lines[0]].name)
    readers = (year.matched_to(filing)[reader] for reader in year.wiring.dependents.get(ref))
    return next((filing.addresses[cell] for cell in readers if cell in filing.addresses), None)


def _without(known: Known, cells: tuple[CellRef, ...]) -> Change | None:
    if not known.filing.edition.result:
        return None
    return known.pricer.on_lines(Change(cells=known.filing.copies.carried(dict.fromkeys(cells, 0.0))))


def _with(known: Known, last: Filing, cells: tuple[CellRef, ...]) -> Change | None:
    """A dropped row put back at last year's amount, in the totals that took it."""
    filing, back = known.filing, last.matched_to(known.filing)
    between = [ref for ref in last.wiring.dependents.after(cells) if not back[ref]]
    totals = list({reader for ref in (*cells, *between) for reader in last.wiring.dependents.get(ref) if back[reader]})
    [without] = last.engine.run([Trial(totals, [*between, *totals], dict.fromkeys(cells, 0.0))])
    moved = {}
    for total, value in zip(totals, without, strict=True):
        ref = back[total] or total
        old, now = last.book.value(total), filing.book.value(ref)
        if isinstance(value, float) and isinstance(old, float) and isinstance(now, float) and value != old:
            moved[ref] = now + old - value
    return (
        known.pricer.on_lines(Change(cells=filing.copies.carried(moved))) if moved and filing.edition.result else None
    )
