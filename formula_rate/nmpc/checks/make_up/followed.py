"""An input that is followed into its workpapers, and what other rows would make of it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from formula_rate.checks.known import Known
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Change, Figure, Phrase, phrase
from formula_rate.model.line import Line
from formula_rate.nmpc.definitions.data_inputs import Definition, Exclusion, definition
from formula_rate.nmpc.definitions.exclusions import exclusion_of
from formula_rate.pricing.pricer import Pricer
from formula_rate.workbook.cells import CellRef, Value
from formula_rate.workbook.engine.make_up import MakeUp, Pick
from formula_rate.workbook.engine.trials import Trial


@dataclass(frozen=True)
class Followed:
    filing: Filing
    line: Line
    make_up: MakeUp
    pricer: Pricer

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
        year, is_row = self.filing.update_year, not self.filing.feeds.make_ups.picks(ref)
        return exclusion_of(self.filing.captions[ref], self.definition, year and year - 1, is_row)

    def excluded_rows(self, make_up: MakeUp) -> dict[CellRef, tuple[Exclusion, float]]:
        """The typed rows that the definition leaves out, each with what it adds to the size of the figure."""
        reasons: dict[CellRef, Exclusion | None] = {}
        for by, cell, _ in make_up.every_pick:
            if cell not in self.filing.addresses:
                reasons[cell] = reasons.get(cell) or self.exclusion(cell) or reasons.get(by)
        return {leaf: (why, self.adds(make_up, leaf)) for leaf in make_up.leaves if (why := reasons.get(leaf))}

    def adds(self, make_up: MakeUp, ref: CellRef) -> float:
        return (make_up.weights[ref] or 0) * self.amount(ref) * math.copysign(1, self.amount(make_up.cell))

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

    def with_results(self, what_if: Mapping[CellRef, Value]) -> Change | None:
        change = self.pricer.on_lines(Change(cells=what_if))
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
    """Those that a formula gives, unless a source or an earlier finding has settled them."""
    filing, settled = known.filing, known.in_error | known.tied | known.misdirected | known.supported
    for line in filing.lines("input"):
        if line.address not in settled and filing.book.formula(cell := filing.cells[line.address]):
            yield Followed(filing, line, filing.feeds.make_ups[cell], known.pricer)
