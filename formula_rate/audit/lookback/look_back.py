"""The years that an audit holds, and the faults that run through them."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from formula_rate.audit.lookback.claim import Claim
from formula_rate.audit.lookback.faults import Fault, Follower
from formula_rate.audit.lookback.owed import RefundMethod
from formula_rate.audit.lookback.years import Years
from formula_rate.findings.entry import Entry
from formula_rate.findings.question import Question

FAULT = "fault"  # the fact by which a finding about earlier years names its fault
Item = Entry | Question


class LookBack:
    def __init__(self, years: Years, method_for: Callable[[Sequence[Fault]], RefundMethod | None]) -> None:
        self.years, self.follower = years, Follower(years)
        self.errors = self.follower.faults("error")
        self._method_for = method_for
        self.warnings = self.follower.faults("warning")
        self._faults = {id(fault.entries[0].seen): fault for fault in (*self.errors, *self.warnings) if fault.stands}
        self._claims: dict[tuple[tuple[Fault, ...], float | None], Claim] = {}

    @cached_property
    def method(self) -> RefundMethod | None:
        return self._method_for(self.errors)

    @cached_property
    def missing(self) -> list[int]:
        """The years that are not held: those between others, and those that a refund could still reach."""
        numbers = [year.number for year in self.years.values() if year.number]
        if len(numbers) < len(self.years):
            return []
        first = min(numbers[0], numbers[-1] - (self.method.reach if self.method else 0))
        return [year for year in range(first, numbers[-1]) if year not in numbers]

    def fault(self, item: Item) -> Fault:
        """One of this year's findings or questions, through the years."""
        if isinstance(item, Entry) and isinstance(earlier := item.seen.facts.get(FAULT), Fault):
            return earlier
        key = id(item.seen if isinstance(item, Entry) else item)
        if key not in self._faults:
            follow = self.follower
            self._faults[key] = follow.alone(item) if isinstance(item, Entry) else follow.question(item)
        return self._faults[key]

    def claim(self, faults: Iterable[Fault], mwh: float | None = None) -> Claim:
        key = tuple(sorted(dict.fromkeys(faults), key=lambda fault: (not fault.is_error, fault.first))), mwh
        if key not in self._claims:
            self._claims[key] = Claim(self.years, key[0], self.method, mwh)
        return self._claims[key]

    @property
    def whole(self) -> Claim:
        """Of every error, and nothing else."""
        return self.claim(self.errors)

    def unknown(self, fault: Fault) -> list[int]:
        """The earlier years within reach that may have the fault too, since they are not held or were not checked."""
        now, clear = self.years[0].number, fault.clear_in
        since = (self.years[clear].number or 0) if clear is not None else 0
        unchecked = [self.years[ago].number for ago, state in fault.states.items() if state == "unchecked" and ago]
        first = now - self.method.reach if now and self.method else 0
        return sorted(year for year in (*self.missing, *unchecked) if year and year > since and year >= first)


def can_be_claimed(item: Item) -> bool:
    """A warning or a question that says what the figure would be without what is at issue."""
    if isinstance(item, Question):
        return bool(item.change and item.price.rr is not None)
    if isinstance(earlier := item.seen.facts.get(FAULT), Fault):
        return not earlier.is_error
    moves = item.price.rr or item.price.rate
    return item.finding.severity == "warning" and bool(item.seen.change and moves) and not item.seen.message.own_limit
