"""Corrections of earlier Annual Updates (14.1.9.4.4), net of what the true-ups return on their own.

Every filing from the first wrong one on is recalculated with the one before it corrected. So a true-up that has
already given the error back shows as an undercharge in its own year, and nothing is returned twice.
"""

import datetime
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from formula_rate.model.expr import attempt
from formula_rate.model.units import AMOUNTS, listed, show, show_apart, show_change
from formula_rate.model.workpaper import Item
from formula_rate.nmpc.catalogue import PROFILE
from formula_rate.nmpc.periods import months_after
from formula_rate.nmpc.prepare.forms import CARRIED
from formula_rate.tariff.replica import Given, Replica

KEY = "WPCOR"
Headlines = dict[str, float]


@dataclass(frozen=True)
class Year:
    """Schedule 4, line 2 of one filing."""

    update_year: int
    filed: Headlines
    corrected: Headlines
    alone: Headlines  # the change that its own errors make, with last year as filed
    stand_in: int | None = None  # the filing that is used, where this year's is not to hand

    def change(self, name: str) -> float:
        return self.corrected[name] - self.filed[name]

    def inherited(self, name: str) -> float:
        """The part of the change that comes from earlier years, through the true-up."""
        return self.change(name) - self.alone[name]

    @property
    def moves_bu(self) -> bool:
        return abs(self.change("bu")) > 1e-3

    @property
    def months(self) -> list[datetime.date]:
        return [months_after(datetime.date(self.update_year, 7, 1), count) for count in range(12)]


@dataclass(frozen=True)
class Changes:
    """What is put right in one filing."""

    figures: Mapping[str, Given] = field(default_factory=dict)
    formulas: Sequence[str] = ()  # the lines that go back to the tariff's formula
    shifts: Mapping[str, Given] = field(default_factory=dict)  # amounts that are added to calculated lines
    standing: Collection[str] = ()  # lines that were miscarried from last year, and are not put right here

    def lines_moved(self, filing: Replica) -> list[str]:
        return [*(a for a, given in self.figures.items() if _differs(filing, a, given.value)), *self.formulas]


def changes_between(filing: Replica, corrected: Replica, as_filed: bool) -> Changes:
    """`as_filed` compares two workbooks as they stand. Otherwise only what was laid over the filing counts."""
    edition, figures = filing.edition, {}
    for address, line in edition.lines.items():
        theirs = corrected.edition.named.get(line.name, "")
        if not line.schedule.startswith("S") or theirs not in corrected.values:
            continue
        if line.kind != "formula" or address in edition.fed or address in filing.given or theirs in corrected.given:
            value = corrected.as_filed(theirs) if as_filed else corrected.values[theirs]
            if value is not None and (as_filed or value != filing.values[address]):
                figures[address] = Given(value)
    still_wrong = {corrected.edition.lines[a].name for a in corrected.in_error & corrected.edition.lines.keys()}
    mended = {a for a in filing.in_error & edition.lines.keys() if edition.lines[a].name not in still_wrong}
    # A right figure can be in error too, as one stored as text is. The harm is then in the formulas that read it.
    unread = [a for a in mended if a in figures and not _differs(filing, a, figures[a].value)]
    mended |= {user for address in unread for user in edition.graph.users[address]}
    return Changes(figures, [a for a in edition.lines if a in mended and a[0] == "S" and a not in figures])


@dataclass
class Correction:
    update_year: int  # of the Annual Update that it enters
    years: list[Year] = field(default_factory=list)
    errors: list[Item] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    uncorrected: dict[int, float] = field(default_factory=dict)  # by year: the filed RR less the tariff's, otherwise


def correct(filings: Mapping[int, Replica], changes: Mapping[int, Changes], stand_ins: Mapping[int, int]) -> Correction:
    """`filings` has each year from the first wrong one on."""
    coming = max(filings) + 1
    correction = Correction(coming)
    correction.notices += [
        f"This takes {coming - 1} as the latest filing. If there is a later one, add it.",
        f"The part left to the {coming} true-up is estimated with unchanged Billing Units. Given with the "
        f"{coming} inputs, the workpaper uses the actual ones.",
        f"Like any part of the Historical TRR, Schedule 10, line 1 reaches the {coming} RR twice. "
        f"The {coming + 1} true-up reverses the second time.",
    ]
    for year in sorted(filings):
        found = _recalculated(filings[year], changes.get(year, Changes()), correction)
        correction.years.append(replace(found, stand_in=stand_ins.get(year)))
    if left := [f"{show(amount)} in {year}" for year, amount in correction.uncorrected.items()]:
        correction.notices.append(
            f"The RR filed differs from the tariff's by a further {listed(left, 12)}, which is not corrected here. "
            "That may be rounding or another error: each year's audit gives the causes."
        )
    return correction


def _recalculated(filing: Replica, asked: Changes, correction: Correction) -> Year:
    """Only the corrected figures move line 2. Whatever else a workbook does is left as it was filed."""
    edition, year = filing.edition, filing.update_year
    changes = {a: given for a, given in asked.figures.items() if _differs(filing, a, given.value)}
    values = filing.what_if(changes).values
    for address, given in (changes | {a: Given(values[a], "the tariff's formula") for a in asked.formulas}).items():
        old, new = show_apart(filing.as_filed(address), given.value, edition.lines[address].unit)
        _list_error(correction, filing, address, f"Filed as {old}, corrected to {new}", given.source)
    for address, given in asked.shifts.items():
        moved = show_change(given.value, edition.lines[address].unit)
        _list_error(correction, filing, address, f"Moved by {moved}", given.source)
    carried = _carried(filing, changes, asked.standing, correction) if correction.years else {}
    as_filed = {a: Given(value) for a in [*changes, *carried] if (value := filing.as_filed(a)) is not None}
    # A correction that this filing made was billed as it stood, though it reads the true-up that is now moving.
    settled = {a: Given(filing.values[a]) for a in [f"{KEY}.true_up"] if a in filing.values}
    start, shifts = filing.what_if(settled | as_filed), {a: given.value for a, given in asked.shifts.items()}
    before = _shifted(start, _departures(filing, asked.formulas))
    alone, after = (_shifted(start.what_if(figures), shifts) for figures in (changes, changes | carried))
    lines = {name: edition.named[name] for name in PROFILE.headlines}
    filed = {name: filing.filed.get(address, before[address]) for name, address in lines.items()}
    if abs(others := filed["rr"] - before[lines["rr"]]) > 1:
        correction.uncorrected[year] = others
    corrected = {name: filed[name] + after[a] - before[a] for name, a in lines.items()}
    return Year(year, filed, corrected, {name: alone[a] - before[a] for name, a in lines.items()})


def _list_error(correction: Correction, filing: Replica, address: str, *reasons: str) -> None:
    name, errors = f"{filing.update_year}: {filing.edition.describe(address)}", correction.errors
    errors.append(Item(str(len(errors) + 1), name, "; ".join(filter(None, reasons))))


def _carried(
    filing: Replica, changes: Mapping[str, Given], standing: Collection[str], correction: Correction
) -> dict[str, Given]:
    """Schedule 4, line 1, from last year's corrected line 2."""
    edition, last, carried = filing.edition, correction.years[-1], {}
    for name in CARRIED:
        address = edition.named[f"prior_{name}"]
        if address in changes:
            # A figure that is put back to last year's as filed goes on to last year's as corrected.
            if abs(changes[address].value - last.filed[name]) <= 1:
                carried[address] = Given(last.corrected[name])
        elif last.stand_in or address in standing:
            # A stand-in's figures are not those that were carried forward. Only the change in them is.
            carried[address] = Given((filing.as_filed(address) or 0.0) + last.change(name))
        else:
            carried[address] = Given(last.corrected[name])
            if _differs(filing, address, last.filed[name], tolerance=1):
                correction.notices.append(
                    f"The {filing.update_year} filing carries "
                    f"{show(filing.as_filed(address), edition.lines[address].unit)} at {address}, which is not the "
                    f"figure filed in {last.update_year}. The correction takes account of that."
                )
    return carried


def _departures(filing: Replica, addresses: Sequence[str]) -> dict[str, float]:
    """Each line as filed, less its formula on the filed figures. So no rounding or error above it is counted in."""
    if not addresses:
        return {}
    lines = filing.edition.lines
    inputs = {a: value for a, value in filing.values.items() if not lines[a].formula or a in filing.given}
    filed = filing.edition.graph.evaluate({**inputs, **filing.filed}, strict=False)
    found = {a: filed[a] - attempt(rule, filed) for a in addresses if a in filed and (rule := lines[a].formula)}
    return {address: amount for address, amount in found.items() if math.isfinite(amount)}


def _shifted(filing: Replica, shifts: Mapping[str, float]) -> dict[str, float]:
    for address in filter(shifts.__contains__, filing.edition.graph.order):
        filing = filing.what_if({address: Given(filing.values[address] + shifts[address])})
    return filing.values


def _differs(filing: Replica, address: str, value: float, tolerance: float = 0.005) -> bool:
    filed = filing.as_filed(address)
    return filed is None or abs(value - filed) > (tolerance if filing.edition.lines[address].unit in AMOUNTS else 1e-12)
