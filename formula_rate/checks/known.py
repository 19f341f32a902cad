"""What a check may say, and what the phases of an audit have established so far."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

from formula_rate.filing.filing import Filing
from formula_rate.findings.price import Price
from formula_rate.findings.rule import Change, HeldCell, Observation, Phrase
from formula_rate.model.expr import Expr
from formula_rate.pricing.pricer import Pricer
from formula_rate.pricing.prices import corrections
from formula_rate.workbook.cells import CellRef

# tied: to a source outside the workbook. supported: by something within it. partial: some of it was seen.
Proof = Literal["tied", "supported", "partial"]
FORM_1, LAST_YEAR = "Form 1", "last year's method"


class HeldLine(NamedTuple):
    """A line was held against a witness, whatever the outcome."""

    line: str
    against: str
    proof: Proof = "tied"


class HeldSheet(NamedTuple):
    """A whole tab was held to a tariff's definitions, which say more than its captions could."""

    sheet: str


class Misdirected(NamedTuple):
    """An input takes the wrong rows, so nothing more is asked of those rows."""

    line: str


class Asked(NamedTuple):
    """What is worth asking, and accuses nobody: it rests on a caption, or on a row's being new."""

    title: str
    line: str
    cell: CellRef | None
    evidence: Phrase
    request: str
    change: Change | None  # what its amount is measured against


class ListRow(NamedTuple):
    """A row behind the result that only one of two years has."""

    is_new: bool
    cell: CellRef | None  # in the year that has it; None for the rest of a long list
    label: str
    amount: float
    line: str | None = None
    amount_rr: float | None = None

    def to_dict(self) -> dict[str, object]:
        cell = self.cell and str(self.cell)
        shown = {"label": self.label, "new": self.is_new, "cell": cell, "line": self.line}
        return shown | {"amount": self.amount, "amount_rr": self.amount_rr}


Said = Observation | HeldLine | HeldCell | HeldSheet | Misdirected | Asked | ListRow


@dataclass(frozen=True)
class Known:
    filing: Filing
    observations: tuple[Observation, ...] = ()
    held: tuple[HeldLine, ...] = ()
    held_cells: Mapping[str, frozenset[CellRef]] = field(default_factory=dict)  # by witness
    held_sheets: frozenset[str] = frozenset()
    misdirected: frozenset[str] = frozenset()
    asked: tuple[Asked, ...] = ()
    list_rows: tuple[ListRow, ...] = ()
    behaviour: Mapping[str, Expr] = field(default_factory=dict)  # how lines move in the workbook, if not by their rules

    def after(self, *checks: Check) -> Known:
        """One phase. Each of its checks is given what was known before it, and so none depends on another."""
        return self.adding(item for check in checks for item in check(self))

    def adding(self, items: Iterable[Said]) -> Known:
        filing, seen, held, cells = self.filing, [], [], dict[str, set[CellRef]]()
        sheets, misdirected = set(self.held_sheets), set(self.misdirected)
        asked, list_rows = list(self.asked), list(self.list_rows)
        for item in items:
            match item:
                case Observation():
                    change = item.change and (self.pricer.on_lines(item.change) if item.cells else item.change)
                    seen.append(item._replace(cell=item.cell or filing.cells.get(item.line or ""), change=change))
                case HeldLine():
                    held.append(item)
                case HeldCell(cell, against):
                    cells.setdefault(against, set()).add(cell)
                    if (address := filing.addresses.get(cell)) and not filing.edition.name:
                        held.append(HeldLine(address, against, "tied" if against == FORM_1 else "supported"))
                case HeldSheet(sheet):
                    sheets.add(sheet)
                case Misdirected(line):
                    misdirected.add(line)
                case Asked():
                    asked.append(item)
                case ListRow():
                    list_rows.append(item)
        witnesses = {name: self.held_cells.get(name, frozenset()) | refs for name, refs in cells.items()}
        known = replace(
            self,
            observations=(*self.observations, *seen),
            held=(*self.held, *held),
            held_cells={**self.held_cells, **witnesses},
            held_sheets=frozenset(sheets),
            misdirected=frozenset(misdirected),
            asked=tuple(asked),
            list_rows=tuple(list_rows),
        )
        if "pricer" in vars(self) and not any(each.change and each.change.formulas for each in seen):
            vars(known)["pricer"] = self.pricer  # its graph still suits every change
        return known

    @cached_property
    def pricer(self) -> Pricer:
        return Pricer(self.filing, self.behaviour, [seen.change for seen in self.observations if seen.change])

    @cached_property
    def corrections(self) -> list[Change]:
        return corrections(self.observations)

    @cached_property
    def in_error(self) -> set[str]:
        return {line for seen in self.observations if seen.severity == "error" for line in seen.lines}

    @cached_property
    def checked(self) -> dict[str, list[str]]:
        """By line: what it was held against."""
        checked: dict[str, list[str]] = {}
        for address, against, _ in self.held:
            checked.setdefault(address, []).append(against)
        return checked

    @cached_property
    def tied(self) -> set[str]:
        """The inputs that were held against a source outside the workbook."""
        return {each.line for each in self.held if each.proof == "tied" and self.filing.is_input(each.line)}

    @cached_property
    def supported(self) -> set[str]:
        return {each.line for each in self.held if each.proof == "supported"}

    @cached_property
    def corrected(self) -> dict[str, float]:
        """Every line with the errors so far corrected; NaN where it has no value."""
        return self.pricer.evaluate(self.corrections, self.pricer.as_filed)

    def corrected_input(self, address: str) -> float:
        if address in self.filing.formulas:  # it follows other lines
            return self.corrected.get(address, math.nan)
        return self.filing.values.get(address, math.nan) + sum(c.deltas.get(address, 0) for c in self.corrections)

    def amount(self, *changes: Change) -> Price:
        """The corrected results, less what they would be with `changes` too."""
        return self.pricer.amount(self.corrections, changes)


Check = Callable[[Known], Iterable[Said]]
