"""What a protocol's method of refund gives. Every amount is filed less corrected, so positive is owed to customers."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from formula_rate.audit.lookback.faults import Fault


class Overstated(NamedTuple):
    """One year's results, with every year before it corrected too."""

    by: Mapping[str, float]  # by the headline's name
    inherited: float  # the part of the result's that comes from earlier years


class Returned(NamedTuple):
    """A billing adjustment in a later filing that is taken to be for an error."""

    year: int
    amount: float  # this error's part of it
    due: float  # for this error, at that time
    settles: bool  # it leaves nothing to claim
    is_exact: bool  # it is what was due, and not merely as much


class OwedYear(NamedTuple):
    year: int
    principal: float
    interest: float
    customer: float | None  # with interest
    out_of_reach_on: datetime.date
    in_reach: bool
    is_held: bool


@dataclass(frozen=True)
class Owed:
    years: Sequence[OwedYear]
    principal: float  # net of the next two
    by_true_ups: float  # already returned
    by_adjustments: float
    interest: float
    left_to_true_up: float
    total: float
    customer: float | None  # on its own bills, with interest
    interest_to: datetime.date
    filing_year: int  # whose rate is to carry it
    cautions: Sequence[str]  # to be read with the total
    assumptions: Sequence[str]  # what makes it an estimate
    doubts: Sequence[str]  # for the reviewer to look into
    notices: Sequence[str]
    document: Mapping[str, Any]  # as JSON
    workbook: Callable[[], bytes]


class RefundMethod(Protocol):
    """Each call raises `InputError` if the filings do not allow it."""

    reach: int  # how many years before this one can be corrected

    def overstated(self, faults: Sequence[Fault]) -> Mapping[int, Overstated]:
        """By how many years ago, from the first that is at fault."""

    def returned(self, fault: Fault) -> Sequence[Returned]: ...

    def owed(self, faults: Sequence[Fault], mwh: float | None = None) -> Owed:
        """`mwh` is what the customer takes in a year, for where its months were not given."""
