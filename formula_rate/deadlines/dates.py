"""The calendar of an Annual Update (14.1.9.4)."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import holidays

from formula_rate._errors import InputError
from formula_rate._lazy import record

EXTENSIBLE = ("requests", "review", "formal")
Extension = datetime.date | int  # the agreed date, or the days added
_ANSWER_DAYS = 10
_LAST = "a Preliminary Challenge given on the last day"
_DAY = datetime.timedelta(days=1)


@record
class Deadline:
    key: str
    day: datetime.date
    who: str
    what: str
    rule: str
    section: str
    late: str = ""  # that the paper from which it is counted came after its own deadline

    @property
    def flag(self) -> str:
        closed = why_closed(self.day)
        return f"{self.late} {f'Falls on {closed}; the tariff does not move it.' if closed else ''}".strip()


@cache
def _holidays() -> holidays.HolidayBase:
    return holidays.country_holidays("US")  # the statutory ones, as observed; no closing by executive order


def why_closed(day: datetime.date) -> str:
    """Empty for a business day."""
    return _holidays().get(day) or {5: "a Saturday", 6: "a Sunday"}.get(day.weekday(), "")


def business_days_after(day: datetime.date, count: int) -> datetime.date:
    while count:
        day += _DAY
        count -= not why_closed(day)
    return day


def answers_due(received: datetime.date) -> datetime.date:
    return business_days_after(received, _ANSWER_DAYS)


def filing_deadline(year: int) -> Deadline:
    day, what = datetime.date(year, 6, 14), "Post, file and serve the Annual Update"
    if not (closed := why_closed(day)):
        return Deadline("filing", day, "NMPC", what, "June 14", "14.1.9.4.1.1")
    rule = (
        f"June 14 is {closed}, so NYISO's posting date for July rates: taken as the first business day from "
        "June 15 (June 20 at the latest). Confirm it with NYISO"
    )
    return Deadline("filing", business_days_after(day, 1), "NMPC", what, rule, "14.1.9.4.1.2, 14.1.3")


def deadlines(
    year: int,
    published: datetime.date,
    extensions: Mapping[str, Extension],
    requests: Sequence[datetime.date] = (),
    challenges: Sequence[datetime.date] = (),
    preliminaries: Sequence[datetime.date] = (),
) -> list[Deadline]:
    """The days on which `requests` were received, Formal `challenges` filed, and `preliminaries` given to NMPC."""
    if published.year != year:
        raise InputError(f"The Publication Date {published} is not in {year}. Correct one of them.")
    if early := [day for day in (*requests, *challenges, *preliminaries) if day < published]:
        raise InputError(f"{early[0]} is before the Publication Date, {published}. Correct one of them.")
    what, rule = "Notify NMPC of standing as an Interested Party", "30 days before the Publication Date"
    who = "A customer's state regulator, or the customer"
    found = [filing_deadline(year), Deadline("interested", published - 30 * _DAY, who, what, rule, "14.1.9.1.60")]

    def add(
        key: str, start: tuple[datetime.date, str], days: int, who: str, what: str, section: str, business: bool = False
    ) -> datetime.date:
        day = business_days_after(start[0], days) if business else start[0] + days * _DAY
        rule = f"{days} {'business ' if business else ''}day{'s' * (days > 1)} after {start[1]}"
        if (extension := extensions.get(key)) is not None:
            agreed = day + extension * _DAY if isinstance(extension, int) else extension
            if agreed < day:
                raise InputError(
                    f"The extension {key}={extension} is before the tariff's own date, {day}. Give a later one."
                )
            day, rule = agreed, f"{rule}, extended from {day} with NMPC's consent"
        found.append(Deadline(key, day, who, what, rule, f"14.1.9.4.{section}"))
        return day

    def flag_if_late(paper: str, day: datetime.date, due: datetime.date) -> None:
        if day > due:
            late = f"Late: {paper} of {day} missed the deadline of {due}, unless NMPC extended it in writing."
            found[-1] = replace(found[-1], late=late)

    start, parties = (published, "the Publication Date"), "Interested Parties"
    add("meeting", start, 30, "NMPC", "Hold the meeting with Interested Parties", "2.2")
    add("list", start, 90, parties, "List potential Preliminary Challenges", "2.1")
    last_request = add("requests", start, 130, parties, "Serve information requests", "2.3")
    review = add("review", start, 150, parties, "Preliminary Challenges; the Review Period ends", "2.1")
    end = review, "the Review Period"
    notice = add("notice", end, 5, "NMPC", "Give notice of resolved challenges", "3.2", business=True)
    add("supplement", (notice, "the notice is due"), 15, "NMPC", "File the supplement", "3.2", business=True)
    formal = add("formal", end, 21, parties, "File a Formal Challenge", "3.2")
    for day in sorted(set(requests)):
        what = f"Answer the information requests of {day} (in good faith)"
        add(f"answer-{day}", (day, "receipt"), _ANSWER_DAYS, "NMPC", what, "2.4", business=True)
        flag_if_late("the requests", day, last_request)
    posted = "Challenger or NMPC (the tariff does not say)"
    for day in sorted(set(preliminaries)) or [review]:
        key, which = (f"posting-{day}", f"the Preliminary Challenge of {day}") if preliminaries else ("posting", _LAST)
        add(key, (day, "NMPC is given it"), 1, posted, f"Post and serve {which}", "2.1", business=True)
        flag_if_late("the Preliminary Challenge", day, review)
    for day in sorted(set(challenges)):
        add(f"response-{day}", (day, "it is filed"), 21, "NMPC", f"Respond to the Formal Challenge of {day}", "3.3")
        flag_if_late("the Formal Challenge", day, formal)
    if not challenges:
        add(
            "response",
            (formal, "it is filed"),
            21,
            "NMPC",
            "Respond to a Formal Challenge filed on the last day",
            "3.3",
        )
    return sorted(found, key=lambda deadline: deadline.day)
