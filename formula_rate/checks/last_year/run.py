"""Tells each change of method once, where it starts, priced by putting last year's method back."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterable, Iterator, Sequence

from formula_rate.checks.known import LAST_YEAR, HeldLine, Known, Misdirected, Said
from formula_rate.checks.last_year import balances, figures, rows
from formula_rate.checks.last_year.difference import Difference
from formula_rate.checks.last_year.formulas import RULE, Formulas
from formula_rate.checks.last_year.two_years import TwoYears, is_typed
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Change, HeldCell, Observation
from formula_rate.workbook.cells import CellRef, Value

UNFINISHED = RULE.message(
    "warning",
    "unchecked",
    "not all compared",
    "Time ran out, so some formulas were not compared with last year's.",
    own_limit=True,
)
_ALSO = "{statement} The same change is in {others:6}."
_MENDS = "{statement} This mends what the audit of last year's workbook finds there: {fault}."
_MOST_PRICED = 200  # changes


def check(known: Known, last: Filing, last_known: Known | None, extended: Container[str]) -> Iterator[Said]:
    """`extended` are the tariff's lines that take in added cells. The tariff alone speaks for its other lines."""
    filing = known.filing
    if filing.pasted or last.pasted or not (filing.book.formulas and last.book.formulas):
        return
    years = TwoYears(filing, last)
    formulas = Formulas(years)
    found = [*figures.differences(years), *formulas.differences(), *balances.differences(years)]
    found = [each for each in found if not _is_mismatched(years, each.cell)]
    # A line that reads unlocated cells cannot be told from one whose cells were only moved or signed otherwise.
    found = [each for each in found if filing.addresses.get(each.cell) not in filing.blind]
    undone = _undone(years, found)
    told = {cell for seen in known.observations if seen.severity != "note" for cell in (seen.cell, *seen.covers)}
    questioned: set[str] = set()
    for number, group in enumerate(_grouped(years, [each for each in found if each.message and each not in undone])):
        seen = _observed(known, years, group, is_priced=number < _MOST_PRICED)
        if not seen or not told.isdisjoint(seen.covers):
            continue
        lines = list(seen.change.deltas) if seen.change else [seen.line] if seen.line else []
        if fault := last_known and _mended(known, years, last_known, seen):
            yield seen.continued(_MENDS, fault=fault)._replace(severity="note")
        elif not (filing.edition.name and _is_settled(known, seen, lines, extended)):
            yield seen
            questioned.update(lines if seen.severity == "warning" else ())
    yield from map(Misdirected, questioned)
    yield from (HeldCell(ref, LAST_YEAR) for ref in formulas.held)
    yield from _supported(years, formulas.held) if filing.edition.name else ()
    yield from rows.check(known, years)
    yield from [UNFINISHED.at()] if years.ran_out_of_time else ()


def _is_mismatched(years: TwoYears, ref: CellRef) -> bool:
    """A tariff's line is known in both years. If its cell was paired with another, the pairing is at fault."""
    filing, last = years.filing, years.last
    if not (filing.edition.name and (address := filing.addresses.get(ref))):
        return False
    own = last.cells.get(last.edition.named.get(filing.edition.lines[address].name, ""))
    return own is not None and own != years.twins[ref]


def _undone(years: TwoYears, found: Sequence[Difference]) -> set[Difference]:
    """Those that only move a step from one cell to another, so that a later cell is what it would have been."""
    book, after = years.book, years.filing.wiring.dependents.after
    values = {ref: value for each in found for ref, value in each.values.items() if is_typed(years.filing, ref)}
    formulas = {ref: formula for each in found for ref, formula in each.formulas.items()}
    later = after([*values, *formulas]) & formulas.keys()
    settled = years.put_back(values, formulas, later) if later else {}
    restored = {ref for ref, value in settled.items() if _is_near(value, book.value(ref))}
    result, undone = years.filing.cells.get(years.filing.edition.last), set()
    for each in found[:_MOST_PRICED] if restored else ():
        if each.cell in restored:
            undone.add(each)
        elif pins := {ref: book.value(ref) for ref in after(each.cells) & restored}:
            moved = years.put_back({**each.values, **pins}, each.formulas, [result])[result] if result else None
            undone.update([each] if not result or _is_near(moved, book.value(result), 1e-9) else [])
    return undone


def _is_near(first: Value, second: Value, share: float = 1e-6) -> bool:
    return isinstance(first, float) and isinstance(second, float) and abs(first - second) <= share * abs(second)


def _grouped(years: TwoYears, found: Iterable[Difference]) -> list[list[Difference]]:
    """By their causes. Under a tariff, all that changed in the workpapers of one input is one change too."""
    filing, groups = years.filing, dict[Hashable, list[Difference]]()
    for each in found:
        inputs = tuple(filter(filing.is_input, _lines(filing, each.cell))) if filing.edition.name else ()
        severity = each.message and each.message.severity
        keys: list[Hashable] = [(severity, key) for key in (each.cell, *each.causes, *inputs)]
        joined, *others = sorted(
            {id(g): g for key in keys if (g := groups.get(key))}.values(), key=len, reverse=True
        ) or [[]]
        joined += [other for group in others for other in group] + [each]
        if others:
            keys += [key for key, group in groups.items() if any(group is other for other in others)]
        groups |= dict.fromkeys(keys, joined)
    order = {each: at for at, each in enumerate(found)}
    return [sorted(group, key=order.__getitem__) for group in {id(g): g for g in groups.values()}.values()]


def _lines(filing: Filing, ref: CellRef) -> tuple[str, ...]:
    """The nearest lines that a cell feeds, by a formula or by being typed again."""
    cells = (ref, *filing.copies.behind.get(ref, ()))
    return tuple(dict.fromkeys(line for cell in cells for line in filing.feeds.owners.get(cell, ())))


def _observed(known: Known, years: TwoYears, group: list[Difference], is_priced: bool) -> Observation | None:
    """None for a change that moves nothing."""
    filing, first = years.filing, group[0]
    assert first.message
    values = {ref: value for each in reversed(group) for ref, value in each.values.items()}
    formulas = {ref: formula for each in group for ref, formula in each.formulas.items() if ref not in values}
    cells = [*values, *formulas]
    readers = [reader for ref in values if not years.book.cell(ref) for reader in years.readers(ref)]
    change = None
    if cells and is_priced and filing.edition.result:
        settled = years.put_back(values, formulas, [*formulas, *readers])
        if None not in settled.values():
            change = known.pricer.on_lines(Change(cells=filing.copies.carried({**values, **settled})))
        if change and not any(line in filing.edition.reaching for line in change.deltas):
            return None
    lines = _lines(filing, first.cell) or tuple(line for ref in readers for line in _lines(filing, ref))
    moved = [line for line in (*lines, *change.deltas) if line in change.deltas] if change else lines
    covers = tuple(dict.fromkeys([*(each.cell for each in group), *cells]))
    seen = first.message.at(next(iter(moved), None), first.cell, change=change, covers=covers, **first.facts)  # type: ignore[arg-type]
    if first.cell in formulas:
        seen = seen._replace(corrected_formula=formulas[first.cell].text)
    others = [ref.a1 if ref.sheet == first.cell.sheet else ref for ref in covers if ref not in first.cells]
    return seen.continued(_ALSO, others=others) if others else seen


def _is_settled(known: Known, seen: Observation, lines: list[str], extended: Container[str]) -> bool:
    """Whether a better witness has spoken: the tariff's own formula or value, or an outside source."""
    filing = known.filing
    own = filing.addresses.get(seen.cell) if seen.cell else None
    if own and not filing.is_input(own) and own in known.checked and own not in extended:
        return True
    stated = {line for line in lines if filing.edition.lines[line].kind in ("stated", "published")}
    return bool(lines) and (known.in_error | known.tied | stated).issuperset(lines)


def _mended(known: Known, years: TwoYears, last_known: Known, seen: Observation) -> str:
    """The cause of last year's finding that this change undoes: one in the same place, with the opposite price."""
    lines, last_lines = years.filing.edition.lines, years.last.edition.lines
    names = {lines[line].name for line in seen.change.deltas} if seen.change and years.last.edition.name else set()
    twins = {years.twins[ref] for ref in seen.covers}
    for old in last_known.observations:
        is_there = (old.cell and old.cell in twins) or any(last_lines[line].name in names for line in old.lines)
        if is_there and old.severity != "note" and old.change and seen.change:
            before, now = last_known.pricer.amount([], [old.change]).rr, known.amount(seen.change).rr
            if before and now and 0.25 < -now / before < 4:
                return old.cause
    return ""


def _supported(years: TwoYears, held: Container[CellRef]) -> Iterator[HeldLine]:
    """Inputs that are made of several rows, by last year's formulas."""
    filing = years.filing
    for line in filing.lines("input"):
        cell = filing.cells[line.address]
        make_up = filing.feeds.make_ups[filing.copies.sources.get(filing.feeds.typed_at(line.address), cell)]
        worked = [
            ref for ref in make_up.picks if not is_typed(filing, ref) and (ref == cell or ref not in filing.addresses)
        ]
        is_held = all(ref in held or (ref != make_up.head and not years.twins.row_of(ref)) for ref in worked)
        if is_held and len([ref for ref in make_up.leaves if ref not in filing.addresses]) > 1:
            yield HeldLine(line.address, LAST_YEAR, "supported")
