"""The memo of a review: the audit's, for the party, and less what the party has settled."""

import datetime
from dataclasses import dataclass

from formula_rate.audit.compare.explanation import Explanation
from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report.cover import Cover
from formula_rate.audit.report.looking_back import LookingBack
from formula_rate.audit.report.memo import Memo
from formula_rate.model.numbers import parse_number
from formula_rate.review.calendar import calendar, to_come
from formula_rate.review.saved.record import Record


@dataclass(frozen=True)
class Board:
    outcome: Outcome
    record: Record
    comparison: Explanation | None
    day: datetime.date | None

    def memo(self, back: LookingBack | None) -> Memo:
        return Memo(self.outcome, self.cover, self.comparison, back)

    @property
    def cover(self) -> Cover:
        record, details, utility = self.record, self.record.details, self.outcome.opened.utility
        deadlines = calendar(utility, record)
        unmet = {due.key for due in to_come(utility, record, datetime.date.min)}
        # An error that is resolved still stands in this workbook, and still costs what it does.
        settled = [
            ref
            for ref, point in record.by_ref.items()
            if point.status == "accepted" or (point.settled and not point.item.is_error)
        ]
        return Cover(
            details.party,
            details.signer,
            self.day or datetime.date.today(),
            parse_number(details.mwh) if details.mwh else None,
            deadlines,
            {due.key for due in deadlines} - unmet,
            settled,
            record.filed.illustrative,
        )
