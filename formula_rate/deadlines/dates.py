"""The calendar of an Annual Update, from its utility's protocol. A deadline that the protocol lacks is left out."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import holidays

from formula_rate._errors import InputError
from formula_rate.tariff.utility import DEADLINES, PUBLICATION, TimeLimit, Utility

EXTENSIBLE = ("requests", "review", "formal")
Extension = datetime.date | int  # the agreed date, or the days added
_PARTIES = "Interested Parties"
# Who has to act by each deadline, if not the utility, and what is to be done.
_USUAL = {
    "filing": ("", "Post, file and serve the Annual Update"),
    "interested": (_PARTIES, "Notify {filer} of standing as an Interested Party"),
    "meeting": ("", "Hold the meeting with Interested Parties"),
    "list": (_PARTIES, "List potential Preliminary Challenges"),
    "requests": (_PARTIES, "Serve information requests"),
    "review": (_PARTIES, "Preliminary Challenges; the Review Period ends"),
    "notice": ("", "Give notice of resolved challenges"),
    "supplement": ("", "File the supplement"),
    "formal": (_PARTIES, "File a Formal Challenge"),
    "answer": ("", "Answer {paper} (in good faith)"),
    "posting": ("", "Post and serve {paper}"),
    "response": ("", "Respond to {paper}"),
}
_SPELT = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_STARTS = {PUBLICATION: "the Publication Date", "review": "the Review Period", "notice": "the notice is due"}
_DAY = datetime.timedelta(days=1)


@dataclass(frozen=True)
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


def _after(period: TimeLimit, start: datetime.date) -> datetime.date | None:
    if period.on:
        return next(day for year in (start.year, start.year + 1) if (day := period.day_in(year)) >= start)
    if period.days is None:
        return None
    return business_days_after(start, period.days) if period.business else start + period.days * _DAY


def days_in_words(period: TimeLimit | None, spelt: bool = False) -> str:
    """Such as "10 business days". A letter has small numbers `spelt`."""
    if not period or period.days is None:
        return ""
    days = abs(period.days)
    count = _SPELT[days] if spelt and days < len(_SPELT) else days
    return f"{count} {'business ' * period.business}day{'s' * (days != 1)}"


def rule_of(period: TimeLimit, start: str = "", spelt: bool = False) -> str:
    """Such as "130 days after the Publication Date". Empty if the protocol gives only its section."""
    if period.days is None:
        return period.on
    start = start or _STARTS.get(period.after, f"the deadline for {period.after}")
    return f"{days_in_words(period, spelt)} {'before' if period.days < 0 else 'after'} {start}"


def answers_due(utility: Utility, received: datetime.date) -> datetime.date | None:
    return _after(utility.deadlines.get("answer", TimeLimit()), received)


def _deadline(utility: Utility, key: str, day: datetime.date, rule: str, paper: str = "") -> Deadline:
    period, (who, what), filer = utility.deadlines[key], _USUAL[key], utility.called
    who = period.who or who or utility.called_first
    return Deadline(key, day, who, period.what or what.format(filer=filer, paper=paper), rule, period.section)


def filing_deadline(utility: Utility, year: int) -> Deadline | None:
    if not (period := utility.deadlines.get("filing", TimeLimit())).on:
        return None
    due = _deadline(utility, "filing", period.day_in(year), period.on)
    if not (period.if_closed and (closed := why_closed(due.day))):
        return due
    rule, section = f"{period.on} is {closed}, {period.if_closed}", period.closed_section or period.section
    return replace(due, day=business_days_after(due.day, 1), rule=rule, section=section)


def deadlines(
    utility: Utility,
    published: datetime.date,
    extensions: Mapping[str, Extension],
    requests: Sequence[datetime.date] = (),
    challenges: Sequence[datetime.date] = (),
    preliminaries: Sequence[datetime.date] = (),
) -> list[Deadline]:
    """The days on which `requests` were received, Formal `challenges` filed, and `preliminaries` given to the filer."""
    if early := [day for day in (*requests, *challenges, *preliminaries) if day < published]:
        raise InputError(f"{early[0]} is before the Publication Date, {published}. Correct one of them.")
    found, days = [*filter(None, [filing_deadline(utility, published.year)])], {PUBLICATION: published}
    days |= {due.key: due.day for due in found}
    for key in DEADLINES[1:]:
        period = utility.deadlines.get(key, TimeLimit())
        if period.after in days and (day := _after(period, days[period.after])):
            found.append(_extended(_deadline(utility, key, day, rule_of(period)), extensions.get(key), utility))
            days[key] = found[-1].day

    def follow(key: str, papers: Sequence[datetime.date], paper: str, start: str, last: str, if_none: str = "") -> None:
        """The deadline that each paper starts. With no paper, that of one on the `last` day, if it has words."""
        period = utility.deadlines.get(key, TimeLimit())
        for served in sorted(set(papers)) or ([days[last]] if if_none and last in days else []):
            if day := _after(period, served):
                due = _deadline(
                    utility, key, day, rule_of(period, start), f"{paper} of {served}" if papers else if_none
                )
                late = (
                    f"Late: {paper.replace('information ', '')} of {served} missed the deadline of {days.get(last)}, "
                    f"unless {utility.called} extended it in writing."
                )
                is_late = served > days.get(last, served)
                found.append(replace(due, key=f"{key}-{served}" if papers else key, late=late * is_late))

    follow("answer", requests, "the information requests", "receipt", "requests")
    given, last_day = f"{utility.called} is given it", "on the last day"
    follow(
        "posting",
        preliminaries,
        "the Preliminary Challenge",
        given,
        "review",
        f"a Preliminary Challenge given {last_day}",
    )
    follow(
        "response", challenges, "the Formal Challenge", "it is filed", "formal", f"a Formal Challenge filed {last_day}"
    )
    return sorted(found, key=lambda deadline: deadline.day)


def _extended(due: Deadline, extension: Extension | None, utility: Utility) -> Deadline:
    if extension is None:
        return due
    agreed = due.day + extension * _DAY if isinstance(extension, int) else extension
    if agreed < due.day:
        raise InputError(
            f"The extension {due.key}={extension} is before the tariff's own date, {due.day}. Give a later one."
        )
    return replace(due, day=agreed, rule=f"{due.rule}, extended from {due.day} with {utility.called}'s consent")
