"""An edition calculated from its inputs."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from formula_rate._errors import InputError
from formula_rate.model.expr import attempt, references
from formula_rate.model.graph import Undefined
from formula_rate.model.line import UPDATE_YEAR
from formula_rate.model.render import as_text
from formula_rate.model.units import counted, listed, show
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.interest_rates import ESTIMATED, LATER_RATES
from formula_rate.tariff.published import built_in, built_ins

OVERRIDDEN = "Given in place of the built-in value or formula"  # exported workbooks hold these words: keep them


@dataclass(frozen=True)
class Given:
    value: float
    source: str = ""
    place: str = ""  # where it was read, for messages
    overrides: bool = False  # it stands even where a workpaper gives the line


@dataclass(frozen=True)
class Replica:
    edition: Edition
    given: Mapping[str, Given]
    remarks: tuple[str, ...] = ()  # what reading the inputs brought up
    filed: Mapping[str, float] = field(default_factory=dict)  # the lines as a workbook has them, errors and all
    in_error: frozenset[str] = frozenset()  # the lines at which its audit finds an error
    mended: tuple[str, ...] = ()  # how the replica differs from that workbook, in words

    @property
    def update_year(self) -> int:
        return int(self.given[UPDATE_YEAR].value)

    @cached_property
    def schedules(self) -> list[str]:
        """Those in use. An optional schedule is, once any of its inputs is given."""
        used = {self.edition.lines[address].schedule for address in self.given}
        return [key for key, schedule in self.edition.schedules.items() if not schedule.optional or key in used]

    @cached_property
    def _start(self) -> dict[str, float]:
        year = self.update_year if UPDATE_YEAR in self.given else None
        lines = self.edition.lines.items()
        absent = {
            a: 0.0 for a, line in lines if line.optional and line.kind == "input" and line.schedule in self.schedules
        }
        return absent | built_ins(self.edition, year) | {address: given.value for address, given in self.given.items()}

    def missing(self, excused: Collection[str] = ()) -> list[str]:
        """A message for every input that is needed and absent."""
        year = self.update_year if UPDATE_YEAR in self.given else None
        problems = []
        for address, line in self.edition.lines.items():
            if line.kind == "formula" or address in self._start or address in excused:
                continue
            needed = (address == UPDATE_YEAR or line.schedule in self.schedules) and not (line.published and not year)
            unused = line.memo and not self.edition.graph.users[address]
            if needed and not unused:
                problems.append(
                    f"Missing: {self.edition.describe(address)}. Source: {built_in(line, year)[1] or 'not stated'}."
                )
        for key in self.schedules:
            if (family := self.edition.empty_families.get(key)) is not None:
                problems.append(f"Missing: {family}, with an account or item in place of the *.")
        if any(line.published and a not in self._start for a, line in self.edition.lines.items()) and year:
            problems[-1:] = [f"{last} {LATER_RATES}" for last in problems[-1:]]
        return problems

    @cached_property
    def values(self) -> dict[str, float]:
        if problems := self.missing():
            raise InputError(*problems, missing_remedy(len(problems)))
        try:
            values = self.edition.graph.evaluate(self._start)
        except Undefined as error:
            raise InputError(self._undefined(error)) from None
        # Without its inputs, an optional schedule shows only what it takes from the other schedules.
        unused = (schedule for key, schedule in self.edition.schedules.items() if key not in self.schedules)
        hollow = {a for schedule in unused for row in schedule.rows for a in row.lines if self._rests_on_nothing(a)}
        hollow = self.edition.graph.downstream(*hollow)
        return {
            address: values[address] for address in self.edition.lines if address in values and address not in hollow
        }

    def _rests_on_nothing(self, address: str) -> bool:
        return address != UPDATE_YEAR and not self.edition.lines[address].operands

    def _undefined(self, error: Undefined) -> str:
        edition = self.edition
        if error.divisor is None:
            return f"{edition.describe(error.address)} cannot be calculated: a figure behind it is out of range."
        behind = edition.graph.upstream(*references(error.divisor))
        culprits = [f"{a} ({given.place})" for a, given in self.given.items() if a in behind and a != UPDATE_YEAR]
        return (
            f"{edition.describe(error.address)} divides by {as_text(error.divisor)}, which is zero. "
            f"Check {listed(culprits, 12) or 'its formula'}."
        )

    def changed(self, changes: Mapping[str, Given]) -> Replica:
        return replace(self, given={**self.given, **changes})

    def what_if(self, changes: Mapping[str, Given]) -> Replica:
        """As `changed`, for a replica that has its values. Only what follows from the changes is worked out again."""
        after = self.changed(changes)
        if all(a in self.values and self.edition.lines[a].schedule in self.schedules for a in changes):
            start = self._start | {address: given.value for address, given in changes.items()}
            with contextlib.suppress(Undefined):  # `values` says why
                values = self.edition.graph.reevaluate(self.values, start, changes)
                values = {address: values[address] for address in self.values}
                vars(after).update(schedules=self.schedules, _start=start, values=values)
        return after

    def as_filed(self, address: str) -> float | None:
        return self.filed[address] if address in self.filed else self.values.get(address)

    def failed_checks(self, fatal: bool) -> list[str]:
        """What the workpapers' own checks find."""
        checks = (check for paper in self.edition.workpapers.values() for check in paper.checks if check.fatal == fatal)
        return [check.message for check in checks if attempt(check.when, self.values) == 1]

    def source(self, address: str) -> str:
        """Where a line that is not calculated got its value."""
        line = self.edition.lines[address]
        given = self.given.get(address)
        if given is None:
            absent = line.kind == "input"
            return (
                f"Optional and not given, so zero. {line.source}"
                if absent
                else built_in(line, self.update_year, self.edition.rates)[1]
            )
        if line.kind != "input":
            return given.source if OVERRIDDEN in given.source else "; ".join(filter(None, [OVERRIDDEN, given.source]))
        return given.source if line.source in given.source else "; ".join(filter(None, [line.source, given.source]))

    @property
    def cautions(self) -> list[str]:
        count = sum("illustrative" in given.source.lower() for given in self.given.values())
        return [f"Not a filing: it rests on {counted(count, 'illustrative input')}."] if count else []

    @cached_property
    def notices(self) -> tuple[str, ...]:
        """What anyone who relies on the results should know."""
        edition = self.edition
        notices = [f"Edition {edition.name} is partial. {edition.description}"] if edition.partial else []
        notices += [*edition.notices, *edition.rates.notices, *self.remarks, *self.mended]
        notices += self.failed_checks(fatal=False)
        sources = (self.source(address) for address, line in edition.lines.items() if line.published)
        notices += [f"The result is an estimate. {source}." for source in dict.fromkeys(sources) if ESTIMATED in source]
        for address, given in self.given.items():
            line = edition.lines[address]
            usual = built_in(line, self.update_year, edition.rates)[0]
            if line.kind != "input" and given.value != usual:
                replaced = "the tariff's formula" if line.formula else f"the built-in {show(usual, line.unit)}"
                replaced = edition.fed.get(address, replaced)
                how = f"overriding {replaced}" if line.formula or usual is not None else "and cannot be confirmed"
                notices.append(f"{edition.describe(address)} is given as {show(given.value, line.unit)}, {how}.")
        if drafted := [address for address, line in edition.lines.items() if line.unverified]:
            notices.append(f"Unverified, because no tariff text is cited for them: {listed(drafted)}.")
        return (*notices, *self._oddities())

    def _oddities(self) -> Iterator[str]:
        edition, named = self.edition, self.edition.named
        for name, (typed, workpaper) in edition.profile.fed.items():
            stated = edition.lines[named[name]]
            if (stated.amended or stated.address in self.given) and not edition.graph.users[stated.address]:
                remedy = f"Change that, or give {workpaper}."
                yield f"{stated.address} moves nothing, because {named[typed]} is typed. {remedy}"
        results = (named[name] for name in edition.profile.positive)
        if negative := [edition.describe(address) for address in results if self.values.get(address, 0) < 0]:
            yield f"Check the inputs, because the result is negative for {listed(negative)}."
        for pair in ([named[name] for name in names] for names in edition.profile.twins):
            if abs(self.values[pair[0]] - self.values[pair[1]]) > 1:
                figures = [f"{address} is {show(self.values[address])}" for address in pair]
                yield f"{' but '.join(figures)}. They cite the same Form 1 cells, and must agree."


def missing_remedy(count: int, paths: Sequence[object] = ()) -> str:
    where = f" from {listed([str(path) for path in paths])}" if paths else ""
    return f"{counted(count, 'input')} missing{where}. Add a row for each to an input table; type 0 where it is zero."
