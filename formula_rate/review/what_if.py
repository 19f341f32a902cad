"""The workbook under a reviewer's choices: findings accepted or rejected, and lines set to other values."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import TypeGuard

from formula_rate.audit.outcome import Outcome
from formula_rate.findings.rule import Change
from formula_rate.model.expr import Num
from formula_rate.pricing.slopes import pulls

NUDGE = 0.01
MOST_RANKED = 300


@dataclass(frozen=True)
class Sensitivity:
    """What a rise of one percent in the size of an input does."""

    line: str
    value: float
    rr: float
    rate: float | None


def _moves(change: Change | None) -> TypeGuard[Change]:
    return bool(change and (change.formulas or change.deltas))


def remedies(outcome: Outcome) -> dict[int, Change]:
    """By finding number: what accepting the finding does to the workbook. Some findings do nothing."""
    return {each.number: each.seen.change for each in outcome.entries if _moves(each.seen.change)}


class WhatIf:
    """As in the audit's pricing, a formula that is right only this year gives way to the tariff's."""

    def __init__(self, outcome: Outcome, accepted: Collection[int], settings: Mapping[str, float]) -> None:
        self._outcome = outcome
        chosen = [change for number, change in remedies(outcome).items() if number in accepted]
        # A value that is set is final: no correction is added on top of it.
        self._changes = [
            *(Change(c.formulas, {a: delta for a, delta in c.deltas.items() if a not in settings}) for c in chosen),
            Change({address: Num(value) for address, value in settings.items()}),
        ]
        self.values = {a: value for a, value in outcome.pricer.evaluate(self._changes).items() if not math.isnan(value)}

    def sensitivities(self) -> list[Sensitivity]:
        """Every input and stated value behind the result, the one that moves it most first."""
        filing, pricer = self._outcome.filing, self._outcome.pricer
        edition, changes = filing.edition, list(self._changes)
        rr, rate = edition.result, edition.last
        if edition.rate and not any(f.line == rate and f.severity == "error" for f in self._outcome.findings):
            changes.append(Change({rate: rule} if (rule := filing.rule(rate)) else {}))  # rounding hides small moves
        base = pricer.evaluate(changes)
        found = []
        inputs = [a for a, line in edition.lines.items() if line.kind in ("input", "stated") and a in edition.reaching]
        if len(inputs) > MOST_RANKED:
            pull = pulls(filing, base, rate)
            inputs = sorted(inputs, key=lambda address: -abs(pull.get(address, 0)))[:MOST_RANKED]
        for address in inputs:
            if self.values.get(address):
                moved = pricer.evaluate([*changes, Change(deltas={address: base[address] * NUDGE})], base)
                if not math.isnan(moved[rate] - base[rate]):
                    of_rate = moved[rate] - base[rate] if edition.rate else None
                    found.append(Sensitivity(address, base[address], moved[rr] - base[rr], of_rate))
        return sorted(found, key=lambda item: -round(abs(item.rr if item.rate is None else item.rate), 12))
