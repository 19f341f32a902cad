"""Follows a fault through the years: when it began, whether it stands, and when it was mended."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Literal

from formula_rate.audit.lookback.years import AuditedYear, Years
from formula_rate.filing.expected import unchecked_lines
from formula_rate.filing.matching import Matching
from formula_rate.findings.entry import Entry
from formula_rate.findings.question import Question
from formula_rate.findings.rule import Change, Severity

# latent: the formula is still wrong, but gives the right figure that year. other: the line has a different error.
State = Literal["found", "clear", "latent", "other", "unchecked"]
_OF_A_WITNESS = ("form1", "prior", "support", "stated", "published", "citation", "note-value")


@dataclass(frozen=True, eq=False)
class Fault:
    """An error in a run of years, or a warning or a question. Years are keyed as `Years`."""

    cause: str
    place: str
    entries: Mapping[int, Entry]  # a question has none
    changes: Mapping[int, Change | None]  # None if it cannot be put right in figures
    states: Mapping[int, State]  # in each year that is held
    is_error: bool = True

    @property
    def first(self) -> int:
        return min(self.changes)

    @property
    def last(self) -> int:
        return max(self.changes)

    @property
    def stands(self) -> bool:
        return self.last == 0

    @property
    def mended_in(self) -> int | None:
        """The first later year that is shown not to have it."""
        return next((ago for ago, state in self.states.items() if ago > self.last and state == "clear"), None)

    @property
    def clear_in(self) -> int | None:
        """The last earlier year that is shown not to have it."""
        return max((ago for ago, state in self.states.items() if ago < self.first and state == "clear"), default=None)

    @property
    def is_priced(self) -> bool:
        return all(self.changes.values())


class Follower:
    def __init__(self, years: Years) -> None:
        self._years = years
        self._matchings: dict[tuple[int, int], Matching] = {}

    def faults(self, severity: Severity) -> list[Fault]:
        """One that comes back after a year without it is another."""
        runs: list[dict[int, Entry]] = []
        for ago, year in self._years.items():
            waiting = [each for each in year.entries if each.finding.severity == severity]
            unbroken = [run for run in runs if not self._is_broken(run, ago)]
            # The cause of an error may be told differently, as in a year whose formulas were pasted as values.
            for likeness in (self._same_cell, self._same_cause, *[self._line] * (severity == "error")):
                alike: dict[Hashable, list[dict[int, Entry]]] = {}
                for run in (run for run in unbroken if waiting and ago not in run):
                    alike.setdefault(likeness(max(run), run[max(run)]), []).append(run)
                left = []
                for each in waiting:
                    if same := alike and alike.get(likeness(ago, each)):
                        same.pop(0)[ago] = each
                    else:
                        left.append(each)
                waiting = left
            runs += [{ago: each} for each in waiting]
        return [self._fault(run) for run in runs]

    def alone(self, entry: Entry) -> Fault:
        return self._fault({0: entry})

    def question(self, question: Question) -> Fault:
        """Only this year's filing is screened, so nothing is known of the others."""
        states: dict[int, State] = {ago: "unchecked" if ago else "found" for ago in self._years}
        return Fault(question.title, question.place, {}, {0: question.change}, states, is_error=False)

    def address(self, ago: int, entry: Entry, other: int) -> str | None:
        """The line of one year's finding, in another year."""
        own, theirs, line = self._years[ago].filing, self._years[other].filing, entry.seen.line
        if own.edition.name:
            return theirs.edition.named.get(own.edition.lines[line].name) if line else None
        ref = own.cells.get(line or "")
        twin = ref and (self._matching(ago, other)[ref] if ago != other else ref)
        return theirs.addresses.get(twin) if twin else None

    def _matching(self, ago: int, other: int) -> Matching:
        if (ago, other) not in self._matchings:
            self._matchings[ago, other] = Matching(self._years[ago].filing.book, self._years[other].filing.book)
        return self._matchings[ago, other]

    def _same_cell(self, ago: int, entry: Entry) -> Hashable:
        return self._same_cause(ago, entry), self._cell(ago, entry)

    def _same_cause(self, ago: int, entry: Entry) -> Hashable:
        return self._line(ago, entry), entry.finding.kind, entry.finding.cause

    def _line(self, ago: int, entry: Entry) -> Hashable:
        edition, line = self._years[ago].filing.edition, entry.seen.line
        return edition.lines[line].name if line and edition.name else self._cell(ago, entry)

    def _cell(self, ago: int, entry: Entry) -> Hashable:
        """Where it starts, as a cell of this year's workbook. None for a tariff's line."""
        filing, ref = self._years[ago].filing, entry.seen.cell
        if ref is None or (filing.edition.name and ref == filing.cells.get(entry.seen.line or "")):
            return None
        return (self._matching(ago, 0)[ref] or (ago, ref)) if ago else ref

    def _is_broken(self, run: Mapping[int, Entry], until: int) -> bool:
        return any(self._state(run, ago) == "clear" for ago in self._years if max(run) < ago < until)

    def _fault(self, run: Mapping[int, Entry]) -> Fault:
        last, states = run[max(run)], {ago: self._state(run, ago) for ago in self._years}
        changes = {ago: each.seen.change for ago, each in run.items()}
        place = last.place or last.finding.cell or "The workbook"
        return Fault(last.finding.cause, place, run, changes, states, last.finding.severity == "error")

    def _state(self, run: Mapping[int, Entry], ago: int) -> State:
        if ago in run:
            return "found"
        nearest = min(run, key=lambda other: abs(other - ago))
        entry, year = run[nearest], self._years[ago]
        if not entry.seen.line:
            return "clear" if year.complete and not year.filing.pasted else "unchecked"
        if (address := self.address(nearest, entry, ago)) is None:
            return "unchecked"
        if address in year.known.in_error:
            return "other"
        if any(seen.kind == "latent" and address in seen.lines for seen in year.known.observations):
            return "latent"
        return "clear" if _was_checked(entry, self._years[nearest], address, year) else "unchecked"


def _was_checked(entry: Entry, found_in: AuditedYear, address: str, year: AuditedYear) -> bool:
    """Whether the audit of `year` would have found it. Silence from a source that was not given is no mending."""
    filing, witnesses = year.filing, set(year.known.checked.get(address, ()))
    if entry.finding.kind == "method":
        return False  # a method that is kept is no change in the year after
    if address not in filing.cells:
        return filing.edition.lines[address].optional and year.complete
    if filing.edition.name and address in unchecked_lines(filing):
        return False
    if entry.finding.kind in _OF_A_WITNESS:
        return bool(witnesses) and witnesses >= set(found_in.known.checked.get(entry.seen.line or "", ()))
    if filing.edition.name and not filing.is_input(address):
        return bool(witnesses)
    return not filing.pasted
