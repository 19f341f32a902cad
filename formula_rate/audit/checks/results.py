"""What the checks have found so far. Adding to it gives a new value, and leaves the old one as it was."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Literal, NamedTuple, TypeVar

from formula_rate.audit.filed.filing import Filing
from formula_rate.audit.pricing.model import FiledModel
from formula_rate.audit.pricing.prices import amounts, corrections
from formula_rate.findings.rule import Change, Observation
from formula_rate.model.expr import Expr

T = TypeVar("T")
# tied: to a source outside the workbook. supported: by a workpaper's rows. partial: some of it was seen.
Proof = Literal["tied", "supported", "partial"]


class Passed(NamedTuple):
    """A line was held against something, whatever the outcome."""

    line: str
    against: str
    proof: Proof = "tied"


class Behaves(NamedTuple):
    """How a line responds to its operands in the workbook."""

    line: str
    formula: Expr


class Undefined(NamedTuple):
    """Part of the filing that no text in hand defines, as the change that takes it out."""

    removal: Change
    drafted: bool = False  # an amendment has it, but as a draft


class Results:
    """Observations, what was checked, and whatever else a check hands on to a later one."""

    def __init__(self, filing: Filing, items: tuple[object, ...] = (), model: FiledModel | None = None) -> None:
        self.filing, self._items, self._model = filing, items, model

    def __add__(self, more: Iterable[object]) -> Results:
        cells = self.filing.cells
        new = [
            item._replace(cell=cells.get(item.line or "")) if isinstance(item, Observation) and not item.cell else item
            for item in more
        ]
        rewired = any(
            isinstance(item, Behaves) or (isinstance(item, Observation) and item.change and item.change.formulas)
            for item in new
        )
        return Results(self.filing, (*self._items, *new), None if rewired else self._model) if new else self

    def of(self, kind: type[T]) -> list[T]:
        return [item for item in self._items if isinstance(item, kind)]

    @cached_property
    def observations(self) -> list[Observation]:
        return self.of(Observation)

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
        for address, against, _ in self.of(Passed):
            checked.setdefault(address, []).append(against)
        return checked

    @cached_property
    def tied(self) -> set[str]:
        """The inputs that were held against a source outside the workbook."""
        return {each.line for each in self.of(Passed) if each.proof == "tied" and self.filing.is_input(each.line)}

    @property
    def model(self) -> FiledModel:
        if self._model is None:
            changes = [seen.change for seen in self.observations if seen.change]
            self._model = FiledModel(self.filing, dict(self.of(Behaves)), changes)
        return self._model

    @cached_property
    def corrected(self) -> dict[str, float]:
        """Every line with the errors so far corrected; NaN where it has no value."""
        return self.model.evaluate(self.corrections, self.model.as_filed)

    def corrected_input(self, address: str) -> float:
        if address in self.filing.formulas:  # it follows other lines
            return self.corrected.get(address, math.nan)
        return self.filing.values.get(address, math.nan) + sum(c.deltas.get(address, 0) for c in self.corrections)

    def amounts(self, *changes: Change) -> tuple[float | None, float | None]:
        """The corrected RR and rate, less what they would be with `changes` too."""
        return amounts(self.model, self.corrections, changes)
