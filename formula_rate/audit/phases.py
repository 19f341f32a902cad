"""The phases of an audit, in order. Each corrects what the next relies on, and its checks are independent."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from formula_rate._progress import report
from formula_rate.checks.coverage import gaps, matching, unverified
from formula_rate.checks.known import Check, Known, Said
from formula_rate.checks.printed import claims, differences
from formula_rate.checks.printed.scope import Cited, read_cited
from formula_rate.checks.tariff import accepted, additions, copied_down, helper_cells, rounding, typed_values
from formula_rate.checks.tariff.lines import Departures, departures
from formula_rate.checks.workbook import weighing
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Observation

if TYPE_CHECKING:
    from formula_rate.form1.read import Form1


@dataclass(frozen=True)
class Sources:
    """What the figures can be held to, beside the workbook itself."""

    form1: Form1 | None = None
    earlier: Mapping[int, Filing] = field(default_factory=dict)  # by how many years ago, as -1
    support: Sequence[Path] = ()
    exported: bool = False  # to report where workpapers that this product exported disagree with the inputs
    last_year: Known | None = None  # what the audit of `earlier[-1]` found


@dataclass(frozen=True)
class OwnChecks:
    """What a tariff in hand adds to each phase."""

    form1: Form1 | None = None  # the one that was given, unless it is another filing's
    cells: Sequence[Check] = ()  # faults in the cells behind the inputs
    sources: Sequence[Check] = ()  # typed figures against outside sources and stated values
    signs: Sequence[Check] = ()  # typed figures that no source settled, on their face
    links: Sequence[Check] = ()  # inputs that follow other lines, now that those are corrected
    support: Sequence[Check] = ()  # inputs against separate files, and against each other
    workpapers: Sequence[Check] = ()  # whole workpapers against their definitions
    routes: Sequence[Check] = ()  # whether each input takes the right rows
    rows: Sequence[Check] = ()  # the rows of those that do
    sense: Sequence[Check] = ()  # figures that cannot all be right
    leftovers: Sequence[Check] = ()  # oddities that are told only where nothing else is


@dataclass(frozen=True)
class Examined:
    known: Known
    departures: Departures
    cited: Cited


def examine(filing: Filing, own: OwnChecks, doubts: Sequence[Observation]) -> Examined:
    """`doubts` are about how the files were read."""
    known = Known(filing)
    faults = weighing.weigh(known)
    known = known.after(lambda _: faults.errors, *own.cells).after(*own.sources).after(*own.signs)

    report("Checking the schedules")
    found = departures(known)
    known = replace(known, behaviour=found.behaviour).adding(_of_lines(filing, found))
    known = known.after(partial(rounding.check, rounded=found.rounded), *own.links)
    known = known.after(*own.support).after(*own.workpapers)

    report("Following the inputs into the workpapers")
    cited = read_cited(filing, found.extended, known.held_sheets)
    known = known.after(partial(differences.check, cited=cited), *claims.checks(known, own.form1))
    known = known.after(*map(_untold, own.routes)).after(*map(_untold, own.rows))
    known = known.after(*own.sense).after(*own.leftovers)

    known = known.after(
        partial(weighing.the_rest, others=faults.others),
        lambda _: additions.check(filing, found.extended),
        unverified.check,
        matching.check,
    )
    return Examined(known.after(gaps.check, lambda _: doubts), found, cited)


def _of_lines(filing: Filing, found: Departures) -> Iterator[Said]:
    yield from found.held
    yield from copied_down.together(filing, found.observations)
    yield from helper_cells.check(filing, found.helpers)
    yield from typed_values.check(filing, found.typed) if filing.edition.name else ()
    yield from accepted.check(filing, found.accepted)


def _untold(check: Check) -> Check:
    """Less its warnings on a cell whose citation already shows what it should be."""

    def quiet(known: Known) -> Iterator[Said]:
        told = {seen.cell for seen in known.observations if seen.kind == "citation"}
        return (
            i for i in check(known) if not (isinstance(i, Observation) and i.severity != "error" and i.cell in told)
        )

    return quiet
