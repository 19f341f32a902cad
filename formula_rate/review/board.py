"""The figures of the summary for a utility's board. Each list is cut short, so that it fits two pages."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from formula_rate.audit.compare.explanation import Explanation
from formula_rate.audit.compare.report import components
from formula_rate.audit.outcome import Outcome
from formula_rate.deadlines.dates import Deadline
from formula_rate.findings.price import Price
from formula_rate.findings.rule import Change
from formula_rate.model.line import RATE, RESULT
from formula_rate.model.numbers import parse_number
from formula_rate.model.units import show, show_change
from formula_rate.pricing.recurring import recurring
from formula_rate.review.calendar import to_come
from formula_rate.review.saved.record import Point, Record
from formula_rate.tariff.edition import Edition

_MOST_ROWS, _MOST_QUESTIONS, _LONGEST = 4, 3, 110
Effect = tuple[str, float | None, float | None]  # a name, with what it does to the result and to the rate


@dataclass(frozen=True)
class Board:
    outcome: Outcome
    record: Record
    comparison: Explanation | None
    day: datetime.date | None

    @cached_property
    def mwh(self) -> float | None:
        return parse_number(self.record.details.mwh) if self.record.details.mwh and self.edition.rate else None

    @property
    def edition(self) -> Edition:
        return self.outcome.filing.edition

    def filed(self, name: str) -> float | None:
        return self.outcome.filing.values.get(self.edition.named.get(name, ""))

    def ours(self, rate: float | None) -> float | None:
        return rate * self.mwh if rate is not None and self.mwh else None

    @cached_property
    def last_year(self) -> Explanation | None:
        """The comparison, if it is with the year before."""
        found, year = self.comparison, self.outcome.filing.update_year
        if not self.edition.name:
            return found
        return found if found and year and found.old.update_year == year - 1 else None

    @property
    def causes(self) -> list[list[str]]:
        found = components(self.last_year) if self.last_year else []
        return self._rows([(each.name, each.impact_rr, each.impact_rate) for each in found])

    @cached_property
    def errors(self) -> list[Point]:
        """Those that the party has not accepted."""
        return [p for p in self.record.by_ref.values() if p.mark.sort == "error" and p.status != "accepted"]

    @property
    def overstated(self) -> float:
        """The rate, or else the result."""
        return math.fsum((point.rate if self.edition.rate else point.rr) or 0 for point in self.errors)

    @cached_property
    def _yearly(self) -> list[Effect]:
        """Each error's cost in a year, once a true-up has stopped counting it twice."""
        known, errors = self.outcome.examined.known, (e for e in self.outcome.entries if e.finding.severity == "error")
        every = {f"finding-{e.number}": e.seen.change for e in errors if e.seen.change and e.price.rr is not None}
        prices = dict(zip(every, recurring(known.pricer, list(every.values())), strict=True))
        return [(self._named(p), prices.get(p.ref, Price()).rr, prices.get(p.ref, Price()).rate) for p in self.errors]

    @property
    def overstated_yearly(self) -> float:
        return math.fsum((rate if self.edition.rate else rr) or 0 for _, rr, rate in self._yearly)

    @property
    def error_rows(self) -> list[list[str]]:
        return self._rows(self._yearly)

    @property
    def earlier(self) -> list[str]:
        """Earlier years' errors that this filing does not have, and that are still to be returned."""
        found = [p for p in self.record.by_ref.values() if p.item.group == "earlier" and not p.settled]
        return [self._label(point) for point in found]

    @property
    def warning_rows(self) -> list[list[str]]:
        """With no tariff in hand, most of what is found is a warning."""
        found = [p for p in self.record.by_ref.values() if p.mark.sort == "warning" and p.rr and not p.settled]
        return [] if self.edition.name else [self._row(self._named(p), p.rr, p.rate) for p in found[:_MOST_ROWS]]

    @property
    def question_rows(self) -> list[list[str]]:
        found = [p for p in self.record.by_ref.values() if p.mark.sort == "question" and not p.settled]
        found.sort(key=lambda point: not point.touched)
        known, changes = self.outcome.examined.known, {f"question-{q.number}": q.change for q in self.outcome.questions}
        rows = []
        for point in found[:_MOST_QUESTIONS]:
            [price] = recurring(known.pricer, [changes[point.ref] or Change()], known.corrections)
            rows.append(self._row(self._named(point), price.rr, price.rate))
        return rows

    @property
    def coming(self) -> list[Deadline]:
        return to_come(self.outcome.opened.utility, self.record, self.day or datetime.date.today())

    def _label(self, point: Point) -> str:
        return (point.item.title.partition(": ")[2] or point.item.title).removesuffix(": Total")

    def _named(self, point: Point) -> str:
        label = self._label(point)
        about = point.title[:1].lower() + point.title[1:]
        name = label if about.casefold() in label.casefold() else f"{label} ({about})"
        return name if len(name) <= _LONGEST else f"{name[:_LONGEST].rsplit(' ', 1)[0]}..."

    def _row(self, name: str, rr: float | None, rate: float | None) -> list[str]:
        of_rate = [show_change(rate, "rate"), *[show_change(self.ours(rate))] * bool(self.mwh)]
        return [name, show_change(rr, self.edition.unit), *(of_rate if self.edition.rate else ())]

    def _rows(self, found: Sequence[Effect]) -> list[list[str]]:
        """The largest, the rest as one, and the total of those that are known."""

        def summed(name: str, rows: Sequence[Effect]) -> list[str]:
            return self._row(name, math.fsum(row[1] or 0 for row in rows), math.fsum(row[2] or 0 for row in rows))

        ranked = sorted(found, key=lambda row: -abs((row[2] if self.edition.rate else row[1]) or 0))
        rest = [summed("All others", ranked[_MOST_ROWS:])] if ranked[_MOST_ROWS:] else []
        return [*(self._row(*row) for row in ranked[:_MOST_ROWS]), *rest, *[summed("Total", ranked)] * (len(found) > 1)]

    @property
    def levels(self) -> list[list[str]]:
        """The rate, the RR and the party's cost: last year's, this year's and the change, or this year's alone."""
        rows, utility = [], self.outcome.opened.utility
        result = (
            f"{utility.called}'s revenue requirement" if self.edition.name else self.edition.profile.headlines[RESULT]
        )
        for label, name, unit, times in [
            *[("Rate, per MWh", RATE, "rate", 1.0)] * bool(self.edition.rate),
            (result, RESULT, self.edition.unit, 1.0),
            *([(f"Our {self.mwh:,.0f} MWh at that rate", "rate", "dollars", self.mwh)] if self.mwh else []),
        ]:
            new = None if (filed := self.filed(name)) is None else filed * times
            if self.last_year and new is not None and (old := self.last_year.old.value(name)) is not None:
                rows.append([label, show(old * times, unit), show(new, unit), show_change(new - old * times, unit)])
            else:
                rows.append([label, show(new, unit)])
        return rows
