"""Corrections of earlier Annual Updates (14.1.9.4.4), net of what the true-ups return on their own.

Every filing from the first wrong one on is recalculated with the one before it corrected. So a true-up that has
already given the error back shows as an undercharge in its own year, and nothing is returned twice.
"""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from formula_rate._errors import InputError
from formula_rate.model.units import AMOUNTS, show, show_apart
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
    stand_in: int | None = None  # the filing that is used, where this year's is not to hand

    def change(self, name: str) -> float:
        return self.corrected[name] - self.filed[name]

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
    if not correction.errors:
        raise InputError("The corrected inputs are the same as those filed, so there is nothing to correct.")
    return correction


def _recalculated(filing: Replica, asked: Changes, correction: Correction) -> Year:
    """Only the corrected figures move line 2. Whatever else a workbook does is left as it was filed."""
    edition, year = filing.edition, filing.update_year
    changes = {a: given for a, given in asked.figures.items() if _differs(filing, a, given.value)}
    values = filing.changed(changes).values
    for address, given in (changes | {a: Given(values[a], "the tariff's formula") for a in asked.formulas}).items():
        old, new = show_apart(filing.as_filed(address), given.value, edition.lines[address].unit)
        reason = "; ".join(filter(None, [f"Filed as {old}, corrected to {new}", given.source]))
        errors = correction.errors
        errors.append(Item(str(len(errors) + 1), f"{year}: {edition.describe(address)}", reason))
    for name in CARRIED if correction.years else ():
        address, last = edition.named[f"prior_{name}"], correction.years[-1]
        # A stand-in's figures are not those that were carried forward. Only the change in them is.
        carried = (filing.as_filed(address) or 0.0) + last.change(name) if last.stand_in else last.corrected[name]
        changes.setdefault(address, Given(carried))
        if not last.stand_in and _differs(filing, address, last.filed[name], tolerance=1):
            correction.notices.append(
                f"The {year} filing carries {show(filing.as_filed(address), edition.lines[address].unit)} at "
                f"{address}, which is not the figure filed in {year - 1}. The correction takes account of that."
            )
    as_filed = {a: Given(value) for a in [*changes, *asked.formulas] if (value := filing.as_filed(a)) is not None}
    # A correction that this filing made was billed as it stood, though it reads the true-up that is now moving.
    settled = {a: Given(filing.values[a]) for a in [f"{KEY}.true_up"] if a in filing.values}
    before, after = filing.changed(settled | as_filed).values, filing.changed(settled | changes).values
    lines = {name: edition.named[name] for name in PROFILE.headlines}
    filed = {name: filing.filed.get(address, before[address]) for name, address in lines.items()}
    if abs(others := filed["rr"] - before[lines["rr"]]) > 1:
        correction.notices.append(
            f"The RR filed in {year} differs from the tariff's by a further {show(others)}, which is not "
            "corrected here. `audit` gives the causes."
        )
    return Year(year, filed, {name: filed[name] + after[a] - before[a] for name, a in lines.items()})


def _differs(filing: Replica, address: str, value: float, tolerance: float = 0.005) -> bool:
    filed = filing.as_filed(address)
    return filed is None or abs(value - filed) > (tolerance if filing.edition.lines[address].unit in AMOUNTS else 1e-12)
