"""An input that is followed into its workpapers, and what other rows would make of it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from formula_rate.checks.known import Asked, Known
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Change, Figure, Observation, Phrase, phrase
from formula_rate.model.line import Line
from formula_rate.nmpc.checks.sources.exported_workpapers import ROWS
from formula_rate.nmpc.definitions.accounts import is_own, other_sub_account
from formula_rate.nmpc.definitions.data_inputs import Definition, Exclusion, definition
from formula_rate.nmpc.definitions.exclusions import exclusion_of, of_account
from formula_rate.pricing.pricer import Pricer
from formula_rate.workbook.cells import CellRef, Value
from formula_rate.workbook.engine.make_up import MakeUp, Pick
from formula_rate.workbook.engine.trials import Trial

DEFINITION = "its definition"
_MOST_MEASURED = 400  # cells of a make-up


@dataclass(frozen=True)
class Followed:
    filing: Filing
    line: Line
    make_up: MakeUp
    pricer: Pricer
    is_retyped: bool = False  # the make-up is that of a workpaper's figure, which is typed again in the schedule

    @property
    def address(self) -> str:
        return self.line.address

    @cached_property
    def definition(self) -> Definition:
        return definition(self.line)

    @cached_property
    def picks(self) -> list[Pick]:
        """Those that take a cell of a workpaper, and not another line."""
        return [pick for pick in self.make_up.every_pick if pick.cell not in self.filing.addresses]

    def amount(self, ref: CellRef) -> float:
        return value if isinstance(value := self.filing.book.value(ref), float) else 0.0

    def exclusion(self, ref: CellRef) -> Exclusion | None:
        is_row = not self.filing.feeds.make_ups.picks(ref)
        if (key := (ref if self._reads_amounts else self.filing.captions.alike(ref), is_row)) not in self._exclusions:
            self._exclusions[key] = self._exclusion(*key)
        return self._exclusions[key]

    @cached_property
    def _exclusions(self) -> dict[tuple[CellRef, bool], Exclusion | None]:
        return {}

    @cached_property
    def _reads_amounts(self) -> bool:
        """Then rows that say the same may still differ, as in their voltage."""
        return any(exclusion.least for exclusion in self.definition.excludes)

    def _exclusion(self, ref: CellRef, is_row: bool) -> Exclusion | None:
        year = self.filing.update_year
        caption, wanted = self.filing.captions[ref], self.definition
        if (account := other_sub_account(caption, wanted)) and self._uses_own_sub_account:
            return of_account(account, wanted)
        return exclusion_of(caption, wanted, year and year - 1, is_row)

    @cached_property
    def _uses_own_sub_account(self) -> bool:
        """Only then do the filer's other sub-accounts mean what they do in the tariff."""
        return any(is_own(self.filing.captions[ref], self.definition) for ref in self.make_up.leaves)

    @cached_property
    def unit(self) -> float:
        """What 1 in the make-up's figure is in the tariff's sign and unit."""
        own, root = self.amount(self.filing.cells[self.address]), self.amount(self.make_up.cell)
        return (own / root if self.is_retyped and root else 1) / self.filing.scale(self.address)

    def weight(self, ref: CellRef) -> float:
        """With which a cell reaches the figure. Through a product or a ratio, it is measured."""
        if (traced := self.make_up.weights[ref]) is not None:
            return traced
        root, step = self.make_up.cell, 1e15  # so long a step that no rounding shows
        trial = Trial([root], list(self.make_up.picks), {ref: self.amount(ref) + step})
        [[moved]] = self.filing.engine.run([trial]) if len(self.make_up.picks) < _MOST_MEASURED else [[None]]
        return (moved - self.amount(root)) / step if isinstance(moved, float) else math.nan

    @cached_property
    def shares(self) -> set[float]:
        """The factors below one that its formulas apply, and what each leaves."""
        readings = [self.filing.wiring.reading(ref) for ref in list(self.make_up.picks)[:_MOST_MEASURED]]
        cells = (ref for reading in readings for area in reading.areas if area.size < 100 for ref in area.cells())
        numbers = {*map(self.amount, cells), *(number for reading in readings for number in reading.numbers)}
        return {share for number in numbers if 0 < number < 1 for share in (number, 1 - number)}

    def direction(self, ref: CellRef) -> float:
        """The sign with which a row counts by right. In a trend, last year's rows are subtracted."""
        if self.definition.period != "trend":
            return math.copysign(1, self.amount(self.make_up.cell))
        period, year = self.filing.captions[ref].period, self.filing.update_year or 0
        return math.copysign(1, self.unit) * (-1 if period and period.in_year(year) < year else 1)

    def excluded_rows(self, make_up: MakeUp) -> dict[CellRef, tuple[Exclusion, float]]:
        """The typed rows that the definition leaves out, each with what it adds to the size of the figure."""
        reasons: dict[CellRef, Exclusion | None] = {}
        for by, cell, _ in make_up.every_pick:
            if cell not in self.filing.addresses:
                reasons[cell] = reasons.get(cell) or self.exclusion(cell) or reasons.get(by)
        rows = {leaf: why for leaf in make_up.leaves if (why := reasons.get(leaf))}
        # The factors of a product have no weight, so the row's own result stands for them.
        weighed = (p for p in make_up.every_pick if p.weight is None and make_up.weights[p.by] is not None)
        rows |= {by: rows[cell] for by, cell, _ in weighed if cell in rows and cell[:2] == by[:2]}
        return {ref: (why, self.adds(make_up, ref)) for ref, why in rows.items()}

    def adds(self, make_up: MakeUp, ref: CellRef) -> float:
        return (
            (make_up.weights[ref] or 0)
            * self.amount(ref)
            * (self.direction(ref) if make_up is self.make_up else math.copysign(1, self.amount(make_up.cell)))
        )

    def holds_excluded(self, ref: CellRef) -> bool:
        added = sum(adds for _, adds in self.excluded_rows(self.filing.feeds.make_ups[ref]).values())
        return added > 0 or bool(self.exclusion(ref))

    def with_amounts(self, swaps: Sequence[tuple[Pick, float]]) -> Change | None:
        """If each of these picks had found another amount."""
        results: dict[CellRef, float] = {}
        factors: dict[CellRef, dict[CellRef, float]] = {}
        for (by, cell, weight), amount in swaps:
            if weight is None:
                factors.setdefault(by, {})[cell] = amount
            else:
                results[by] = results.get(by, self.amount(by)) + weight * (amount - self.amount(cell))
        results |= {by: new for by, cells in factors.items() if (new := self.result_with(by, cells)) is not None}
        return self.with_results(results)

    def less(self, amount: float) -> Change | None:
        return self.with_results({self.make_up.cell: self.amount(self.make_up.cell) - amount})

    def giving(self, due: float) -> Change | None:
        """If the figure were `due`. Inputs that share its workpaper's result move too, unless only a link is wrong."""
        root, head = self.make_up.cell, self.make_up.head
        sheets = {ref.sheet for ref in self.make_up.picks if ref != root}
        worked = (ref for ref in self.filing.book.formulas if ref.sheet in sheets)
        if any(math.isclose(abs(self.amount(ref)), abs(due), rel_tol=1e-7) for ref in worked):
            return self.with_results({root: due})
        shared = [p.cell for p in self.make_up.chain if abs(self.make_up.weights[p.cell] or 0) == 1]
        head = next((ref for ref in reversed(shared) if self.filing.book.formula(ref)), root)
        return self.with_results(
            {head: self.amount(head) + (due - self.amount(root)) * (self.make_up.weights[head] or 1)}
        )

    def with_results(self, what_if: Mapping[CellRef, Value]) -> Change | None:
        change = self.pricer.on_lines(Change(cells=self.filing.copies.carried(what_if)))
        return change if change and change.deltas else None

    def result_with(self, formula: CellRef, keys: Mapping[CellRef, Value]) -> float | None:
        """What one formula would give if these cells held other values. None if it would not move."""
        [[result]] = self.filing.engine.run([Trial([formula], [formula], keys)]) if keys else [[None]]
        return result if isinstance(result, float) and not math.isclose(result, self.amount(formula)) else None

    def row(self, ref: CellRef) -> Phrase:
        """A cell as a reader would find it."""
        caption = self.filing.captions[ref]
        words = [caption.label[:80], *(heading[:40] for heading in caption.headings[:1] if heading != caption.label)]
        label = ", ".join(f'"{text}"' for text in words if text and text.lower() not in ("amount", "$"))
        template = "{cell} ({label}: {amount})" if label else "{cell} ({amount})"
        return phrase(template, cell=ref, label=label, amount=Figure(self.amount(ref), ""))


def followed_inputs(known: Known) -> Iterator[Followed]:
    """Those that a formula gives, linked or not, unless a source or an earlier finding has settled them."""
    filing, settled = known.filing, known.in_error | known.tied | known.misdirected
    for line in filing.lines("input"):
        cell, is_exported = filing.cells[line.address], ROWS in known.checked.get(line.address, ())
        if line.address in settled or is_exported:
            continue
        if source := filing.copies.sources.get(filing.feeds.typed_at(line.address)):
            yield Followed(filing, line, filing.feeds.make_ups[source], known.pricer, is_retyped=True)
        elif filing.book.formula(cell):
            yield Followed(filing, line, filing.feeds.make_ups[cell], known.pricer)


def as_question(seen: Observation) -> Asked:
    """For what rests on a caption alone."""
    request = "Identify the figures that this Data Input is meant to take, and tie it to them."
    return Asked(seen.cause.capitalize(), seen.line or "", seen.cell, seen.statement, request, seen.change)
