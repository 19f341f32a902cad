"""Ties Schedule 12 to the summary of load that NMPC must supply with it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from formula_rate.checks.differing import differing
from formula_rate.checks.known import HeldLine, Known, Said
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Change, Figure, Observation, Rule, lines_of, phrase
from formula_rate.model.line import Line
from formula_rate.nmpc.support.files import SupportFile, Used
from formula_rate.nmpc.support.load import subjects
from formula_rate.nmpc.support.load.readings import SummedLoad, added_up, load_tables, subzone_readings, together
from formula_rate.nmpc.support.load.series import LoadTable
from formula_rate.nmpc.support.load.subjects import EXCLUDED, FITZPATRICK, OTHER, is_subzone
from formula_rate.nmpc.support.load.times import When, billing_year, in_words

LOAD_SUMMARY = "the load summary"
SECTION = "14.1.9.4.1.3.2"
RULE = Rule(
    "The load summary",
    finds="A Subzone or an exclusion on Schedule 12 that is not the sum of its months, December to November, in the "
    "load summary.",
    why=f"The rate is divided by the Billing Units, and the summary must reconcile to Schedule 12 ({SECTION}).",
    remedy="Ask NMPC to reconcile Schedule 12 to the summary, month by month.",
)
_GIVES = "The workbook has {filed} MWh; {place} gives {due} MWh for {period}{under}. {other}"
DIFFERS = RULE.message("error", "support", "differs from the load summary", _GIVES)
MAY_DIFFER = RULE.message(
    "warning", "support", DIFFERS.cause, _GIVES, "This is not called an error because {doubt}. Check the rows."
)
OTHER_MONTHS = "other months than December to November"
LACKING = RULE.message(
    "warning",
    "support",
    "load summary lacks months",
    "The Billing Units are for {period}, but {place} {has}, so it does not support {lines}. {other}",
    "Ask for the whole of those twelve months.",
)
NOT_TAKEN = RULE.message(
    "warning",
    "support",
    "load that Schedule 12 leaves out",
    "For {period}, {place} shows {mwh} MWh under {labels}, which no line of Schedule 12 {takes}.",
    "Ask whether it belongs in the Billing Units.",
)
ABSENT = RULE.message(
    "note",
    "support",
    "not in the load summary",
    "No row or column of the load summary was recognized as {lines}.",
    "Look for them in it, or ask for their months.",
    own_limit=True,
)
UNDATED = RULE.message(
    "note",
    "support",
    "load summary not dated",
    "For {lines}, {place} agrees, but does not say that its figures are for {period}.",
    own_limit=True,
)


@dataclass(frozen=True)
class _Schedule:
    """Schedule 12's inputs, by what a summary calls them."""

    filing: Filing
    lines: Mapping[str, Line]
    filed: Mapping[str, float]
    due: range


def check(known: Known, files: Sequence[SupportFile]) -> Iterator[Said | Used]:
    filing = known.filing
    inputs = [x for x in filing.lines("input") if x.schedule == "S12" and x.address in filing.values]
    if not (files and inputs and filing.update_year):
        return
    lines = {line.label if is_subzone(line.label) else line.name: line for line in inputs}
    filed = {subject: known.corrected_input(line.address) for subject, line in lines.items()}
    schedule = _Schedule(filing, lines, filed, billing_year(filing.update_year - 1))
    margin = 0.51 * max(1, *(filing.size(line.address) for line in inputs))
    tables = load_tables(files, filing.update_year - 1, filed, margin)
    subzones = [subzone_readings(table, schedule.due, filed) for table in tables]
    readings = {
        subject: [each[subject] for each in subzones if subject in each]
        if is_subzone(subject)
        else _exclusion(schedule, tables, subject)
        for subject in lines
    }
    readings = {subject: each or _unnamed(schedule, tables, subject) for subject, each in readings.items()}
    if not any(readings.values()):
        return
    yield from {Used(name) for each in readings.values() for reading in each for name in reading.table.files}
    for subject, each in readings.items():
        yield from _tie(schedule, subject, each, readings)
    seen = [
        *_lacking(schedule, readings),
        *_not_taken(schedule, tables, subzones, readings),
        *_gaps(schedule, readings),
    ]
    yield from (each._replace(citation=known.filing.edition.section(SECTION)) for each in seen)


def _exclusion(schedule: _Schedule, tables: Sequence[LoadTable], subject: str) -> list[SummedLoad]:
    """The likeliest first. Whatever is excluded and has no line of its own is one of the other transactions."""
    rest = [each for each in (subjects.WATERTOWN, subjects.STATION_SERVICE, FITZPATRICK) if each not in schedule.lines]
    ways = [(OTHER, EXCLUDED), (OTHER,), (OTHER, EXCLUDED, *rest)] if subject == OTHER else [(subject,)]
    found = []
    for wanted in ways:
        each = [added_up(table, schedule.due, *wanted) for table in tables if _is_load(table)]
        found += [reading for readings in each for reading in readings] + together(r[0] for r in each if r)
    return found


def _is_load(table: LoadTable) -> bool:
    """A list of wholesale revenues has the labels of exclusions, and is none."""
    return table.in_energy or any(is_subzone(series.subject) for series in table.series.values())


def _unnamed(schedule: _Schedule, tables: Sequence[LoadTable], subject: str) -> list[SummedLoad]:
    """Twelve months that add up to a large figure are its own, whatever they are called. Where most Subzones are
    found so, the one row that is left and is near a Subzone's figure is taken for it."""
    filed, found = schedule.filed[subject], list[SummedLoad]()
    for table in (table for table in tables if any(When(day[0], day[1]).number in schedule.due for day in table.days)):
        every = [SummedLoad(table, (s,), schedule.due) for s in table.series.values() if s.months and not s.subject]
        found += [reading for reading in every if reading.fits(filed) and reading.rounding < filed / 1000]
        left = [reading for reading in every if not any(map(reading.fits, schedule.filed.values()))]
        near = [reading for reading in left if abs((reading.mwh or 0) - filed) < filed / 4]
        if not found and is_subzone(subject) and len(every) - len(left) > 3 and len(near) == 1:
            found = near
    return found


def _tie(
    schedule: _Schedule, subject: str, own: Sequence[SummedLoad], every: Mapping[str, Sequence[SummedLoad]]
) -> Iterator[Said | Used]:
    line, filed = schedule.lines[subject], schedule.filed[subject]
    whole = sorted((reading for reading in own if reading.mwh is not None), key=lambda reading: reading.annual)
    agreeing = [reading for reading in whole if reading.ties(filed)]
    # A second table of a Subzone is a second witness. For an exclusion it may be only a part.
    against = [
        r for r in whole if not r.ties(filed) and (not agreeing or (is_subzone(subject) and _contradicts(r, filed)))
    ]
    doubt = _doubt(schedule, subject, against[0], whole, every) if against else ""
    if whole and not doubt:
        yield HeldLine(line.address, LOAD_SUMMARY)
    if against and (reading := against[0]).mwh is not None:
        months = reading.other_months(filed)
        labels = [] if _is_called(reading, line) else _labels(reading)
        yield differing(
            MAY_DIFFER if doubt else DIFFERS,
            schedule.filing,
            line.address,
            filed,
            reading.mwh,
            cause=OTHER_MONTHS if months else "",
            place=reading.table.place,
            period=in_words(schedule.due),
            under=phrase(", under {labels:3}", labels=labels) if labels else None,
            other=f"The workbook's figure is the sum of {in_words(months)}." if months else None,
            doubt=doubt,
        )


def _contradicts(reading: SummedLoad, filed: float) -> bool:
    """Far off, it is something else that is given by Subzone, such as generation."""
    return reading.sole and reading.is_dated and abs((reading.mwh or 0) - filed) < 0.25 * filed


def _doubt(
    schedule: _Schedule,
    subject: str,
    reading: SummedLoad,
    own: Sequence[SummedLoad],
    every: Mapping[str, Sequence[SummedLoad]],
) -> str:
    """Why a difference from `reading` is no error, if it is none."""
    line, mwh = schedule.lines[subject], reading.mwh or 0
    others = [
        each.fits(schedule.filed[other])
        for other, readings in every.items()
        for each in readings[: None if is_subzone(other) else 1]
        if other != subject and each.table is reading.table and is_subzone(other) >= is_subzone(subject)
    ]
    explained = reading.other_months(schedule.filed[subject]) is not None
    if any(
        not other.ties(mwh)
        for other in own
        if other.annual <= reading.annual or other.ties(schedule.filed[subject]) > explained
    ):
        return "the support gives more than one figure for the line"
    if not reading.sole:
        return "the table can be added up in more than one way"
    if line.form1:
        return "the tariff takes the line from Form 1"
    if not reading.parts[0].subject:
        return "the rows do not name the line"
    if not is_subzone(subject) and (len(reading.parts) > 1 or not _is_called(reading, line)):
        return "it rests on what the rows' labels mean"
    if reading.has_gaps:
        return "some months have no figure, and were taken as zero"
    if not reading.is_dated and 2 * sum(others) <= len(others):
        return "the table does not say which year it covers"
    if not explained and not any(others) and (others or not _contradicts(reading, schedule.filed[subject])):
        return "no other line agrees with the table, which may be on another basis"
    return ""


def _is_called(reading: SummedLoad, line: Line) -> bool:
    """Whether each part bears the line's own label."""
    label = subjects.plain_words(line.label)
    return all(label in map(subjects.plain_words, [*s.labels, s.key.section]) for s in reading.parts)


def _labels(reading: SummedLoad) -> list[str]:
    texts = (", ".join(series.key.labels) or series.key.measure for series in reading.parts)
    return [f'"{text[:80]}"' for text in dict.fromkeys(texts) if text]


def _lacking(schedule: _Schedule, readings: Mapping[str, Sequence[SummedLoad]]) -> Iterator[Observation]:
    groups: dict[tuple[str, str], list[tuple[str, range | None]]] = {}
    for subject, own in readings.items():
        if own and all(reading.mwh is None for reading in own):
            reading = max(own, key=lambda each: len(each.months.keys() & schedule.due))
            missing = [month for month in schedule.due if month not in reading.months]
            covered = reading.parts[0].period or [*reading.months]
            if covered and (reading.annual or len(missing) > 6) and covered != schedule.due:
                has = f"covers {in_words(covered)}"
            else:
                has = "has no whole figure for " + (
                    ", ".join(in_words([m]) for m in missing) if len(missing) < 12 else "them"
                )
            entry = schedule.lines[subject].address, reading.other_months(schedule.filed[subject])
            groups.setdefault((reading.table.place, has), []).append(entry)
    for (place, has), entries in groups.items():
        months = next((months for _, months in entries if months), None)
        same = lines_of(address for address, own in entries if own == months)
        yield LACKING.at(
            entries[0][0],
            cause=OTHER_MONTHS if months else "",
            place=place,
            has=has,
            period=in_words(schedule.due),
            lines=lines_of(address for address, _ in entries),
            other=months
            and phrase("For {lines}, the workbook has the sum of {months}.", lines=same, months=in_words(months)),
        )


def _not_taken(
    schedule: _Schedule,
    tables: Sequence[LoadTable],
    subzones: Sequence[Mapping[str, SummedLoad]],
    readings: Mapping[str, Sequence[SummedLoad]],
) -> Iterator[Observation]:
    """A Subzone with no line, and exclusions that none of the lines which agree with the summary takes in."""
    named, reported = schedule.filing.edition.named, set[str]()
    taken = {
        id(s) for subject, own in readings.items() for r in own if r.ties(schedule.filed[subject]) for s in r.parts
    }
    lacks = {line.label for line in schedule.filing.edition.lines.values() if line.schedule == "S12"}
    settled = not readings.get(OTHER) or any(reading.ties(schedule.filed[OTHER]) for reading in readings[OTHER])
    for table, own in zip(tables, subzones, strict=True):
        extra = {subzone: reading for subzone, reading in own.items() if subzone not in lacks}
        left = extra if len(extra) < 3 <= len(own) - len(extra) else {}  # with more, it is the NYISO's whole list
        for subject in (FITZPATRICK, EXCLUDED) if settled and _is_load(table) else ():
            for reading in added_up(table, schedule.due, subject)[: subject not in schedule.lines]:
                detail = [schedule.filed.get(s, 0) for s in subjects.EXCLUSIONS]
                if taken.isdisjoint(map(id, reading.parts)) and not any(map(reading.ties, [*detail, sum(detail)])):
                    left[subject] = reading
        for subject, reading in left.items():
            if reading.mwh and subject not in reported:
                reported.add(subject)
                total = named["2013:S12.L7" if is_subzone(subject) else "2013:S12.L12"]
                yield NOT_TAKEN.at(
                    total,
                    change=Change(deltas={total: reading.mwh}),
                    place=table.place,
                    period=in_words(schedule.due),
                    mwh=Figure(reading.mwh, "mwh"),
                    labels=_labels(reading) or subject,
                    takes="adds" if is_subzone(subject) else "deducts",
                )


def _gaps(schedule: _Schedule, readings: Mapping[str, Sequence[SummedLoad]]) -> Iterator[Observation]:
    absent = [s for s, own in readings.items() if not own and schedule.filed[s] and not schedule.lines[s].form1]
    if absent:
        # A summary of the exclusions alone is what the tariff asks for. One that skips a Subzone is not whole.
        skips = any(map(is_subzone, absent)) and any(own and is_subzone(s) for s, own in readings.items())
        addresses = [schedule.lines[subject].address for subject in absent]
        yield ABSENT.at(addresses[0], severity="warning" if skips else None, lines=lines_of(addresses))
    undated: dict[str, list[str]] = {}
    for subject, own in readings.items():
        agreeing = [reading for reading in own if reading.ties(schedule.filed[subject])]
        if agreeing and not any(reading.is_dated for reading in agreeing):
            undated.setdefault(agreeing[0].table.place, []).append(schedule.lines[subject].address)
    for place, addresses in undated.items():
        yield UNDATED.at(place=place, lines=lines_of(addresses), period=in_words(schedule.due))
