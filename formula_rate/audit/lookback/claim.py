"""Some faults, with every year corrected for them, and what is owed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from formula_rate._errors import InputError
from formula_rate.audit.lookback.faults import Fault
from formula_rate.audit.lookback.owed import Overstated, Owed, RefundMethod, Returned
from formula_rate.audit.lookback.years import Years


@dataclass(frozen=True)
class Claim:
    years: Years
    faults: Sequence[Fault]
    method: RefundMethod | None  # only a protocol in hand states one
    mwh: float | None = None  # the customer's, in a year

    @cached_property
    def _worked_out(self) -> tuple[Mapping[int, Overstated], Owed | None, tuple[str, ...]]:
        if not self.method:
            return {ago: self._alone(ago) for ago in self.years}, None, ()
        try:
            if not self.faults:
                return {}, None, ()
            return self.method.overstated(self.faults), self.method.owed(self.faults, self.mwh), ()
        except InputError as error:
            first = min(fault.first for fault in self.faults)  # no later year can be told without the chain
            return {first: self._alone(first)}, None, error.problems

    def _alone(self, ago: int) -> Overstated:
        """By the year's own workbook."""
        pricer, edition = self.years[ago].known.pricer, self.years[ago].filing.edition
        changes = [change for fault in self.faults if (change := fault.changes.get(ago))]
        values, lines = pricer.evaluate(changes, pricer.as_filed), edition.lines
        falls = {lines[a].name: pricer.as_filed[a] - values[a] for a in edition.headlines}
        return Overstated({name: fall for name, fall in falls.items() if not math.isnan(fall)}, 0.0)

    @property
    def overstated(self) -> Mapping[int, Overstated]:
        return self._worked_out[0]

    @property
    def owed(self) -> Owed | None:
        return self._worked_out[1]

    @property
    def problems(self) -> tuple[str, ...]:
        """Why what is owed could not be worked out."""
        return self._worked_out[2]

    def filed(self, ago: int, name: str) -> float | None:
        filing = self.years[ago].filing
        return filing.as_shown(filing.edition.named.get(name, ""))

    def corrected(self, ago: int, name: str) -> float | None:
        if (filed := self.filed(ago, name)) is None or all(ago < fault.first for fault in self.faults):
            return filed
        by = self.overstated[ago].by.get(name) if ago in self.overstated else None
        filing = self.years[ago].filing
        return None if by is None else filed - by * filing.conventions.sign(filing.edition.named[name])

    def returned(self, fault: Fault) -> Sequence[Returned]:
        return self.method.returned(fault) if self.method and self.owed else ()

    def is_settled(self, fault: Fault) -> bool:
        return any(each.settles for each in self.returned(fault))

    @cached_property
    def outstanding(self) -> list[Fault]:
        return [fault for fault in self.faults if not self.is_settled(fault)]

    def in_reach(self, fault: Fault) -> bool:
        return not self.method or -fault.last <= self.method.reach

    @cached_property
    def shares(self) -> dict[Fault, float]:
        """What is owed for each that can be priced. Where they compound, they share the difference by their size."""
        priced = [fault for fault in self.outstanding if any(fault.changes.values())]
        if not (self.method and self.owed and priced[1:]):
            return dict.fromkeys(priced, self.owed.total) if self.owed else {}
        alone = {fault: self.method.owed([fault]).total for fault in priced}
        joint, size = self.owed.total - sum(alone.values()), sum(map(abs, alone.values()))
        return {fault: own + (joint * abs(own) / size if size else 0) for fault, own in alone.items()}
