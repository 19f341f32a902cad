"""What an Annual Update must hold (14.1.9.4.1.3), and how far a package meets each item."""

import datetime
import math
from collections.abc import Collection
from dataclasses import dataclass

from formula_rate.model.units import counted, listed
from formula_rate.nmpc.catalogue import FIRST_EDITION, base_edition, filing_day
from formula_rate.nmpc.prepare.statements import Statements
from formula_rate.nmpc.workpapers import workpaper_keys
from formula_rate.tariff.replica import Replica

MET, OPEN, ATTACH, STANDING = "Met", "Open", "To attach", "Applies"


@dataclass(frozen=True)
class Requirement:
    section: str
    subject: str
    status: str
    detail: str


def checklist(
    replica: Replica, statements: Statements, tied: Collection[str], differing: list[str]
) -> list[Requirement]:
    """`tied` names the outside sources that the audit tied the inputs to; Form 1 contradicts `differing`."""
    edition, year = replica.edition, replica.update_year
    items = []

    def add(number: int, subject: str, met: bool | str, detail: str) -> None:
        status = met if isinstance(met, str) else MET if met else OPEN
        items.append(Requirement(f"14.1.9.4.1.3.{number}", subject, status, detail))

    untied = [source for source in ("Form 1", "last year's filing") if source not in tied]
    detail = (
        f"Not tied to {listed(untied)}." if untied else "Tied to the Form 1 cells given, and to last year's filing."
    )
    detail = f"Form 1 has another figure for {listed(differing)}." if differing else detail
    add(
        1,
        "The Formula Rate's Data Inputs",
        not (untied or differing),
        f"Each input's source is stated beside it. {detail}",
    )

    cited = [key for key in workpaper_keys() if key[2].isdigit()]
    needed = [*cited, *["WPTRA"] * bool(replica.values[edition.named["tra"]])]
    absent = [key[2:] for key in needed if key not in edition.workpapers]
    detail = f"Typed in, with no workpaper: the inputs of Workpaper {listed(absent, 20)}." if absent else "All follow."
    add(2, "Workpapers for the Data Inputs", not absent, detail)
    reconciled = abs(replica.values.get("WPBU.difference", math.inf)) <= 1
    detail = "Workpaper BU." if reconciled else "Workpaper BU is not filled in, or does not add up to Schedule 12."
    add(2, "Billing Units reconciled, with each exclusion's reason", reconciled, detail)
    add(
        2,
        "Monthly load documents, and the settlement's Attachment C data",
        ATTACH,
        "NMPC's own records: the redacted monthly PDFs, with generation and net interchange by zone, "
        "and whatever Attachment C holds beyond these workpapers.",
    )

    changes = statements.accounting_changes
    detail = "Described below." if changes else "NMPC states that there are none."
    add(3, "Material Accounting Changes", changes is not None, "Not stated." if changes is None else detail)
    add(4, "Date and location of the meeting", *_meeting(statements, year))
    add(5, "Review only under 14.1.9.4", STANDING, "The dates are in the review calendar.")

    departures = [a for a in replica.given if edition.lines[a].kind == "formula"]
    departures += [a for a, line in edition.lines.items() if line.unverified]
    departures += [
        a for a, g in replica.given.items() if (line := edition.lines[a]).kind == "stated" and g.value != line.value
    ]
    detail = (
        f"No tariff text or amendment is cited for {listed(departures)}."
        if departures
        else f"The formulas and stated values are those of edition {edition.name}, with any amendment in the notes."
    )
    partial = f" Edition {edition.name} is partial: check it against the tariff in force." if edition.partial else ""
    add(6, "No change to the Formula Rate", not (departures or partial), detail + partial)
    served = statements.served
    add(
        7,
        "Interested Parties served",
        bool(served),
        f"{counted(len(served), 'recipient')}, listed below." if served else "Not stated.",
    )

    if "WPCOR" in edition.workpapers:
        other, is_estimate = (bool(replica.values[f"WPCOR.{name}"]) for name in ("other", "estimate"))
        assumed = " It is an estimate: MWh, a filing or an interest rate was assumed." * is_estimate
        add(
            8,
            "Corrections of prior years",
            not (other or is_estimate),
            f"Workpaper COR.{assumed}" + " Its other adjustments need a description." * other,
        )
    else:
        adjusted = bool(replica.values[edition.named[base_edition(FIRST_EDITION).lines["S10.L1"].name]])
        detail = (
            "The billing adjustment is typed in, with no workpaper." if adjusted else "There is no billing adjustment."
        )
        add(8, "Corrections of prior years", not adjusted, detail)
    return items


def _meeting(statements: Statements, year: int) -> tuple[bool, str]:
    if not (statements.meeting and statements.location):
        return False, "Not stated."
    published = statements.published or filing_day(year)
    if not published <= statements.meeting <= published + datetime.timedelta(days=30):
        return False, f"{statements.meeting} is not within 30 days after the Publication Date, {published}."
    return True, f"{statements.meeting}, at {statements.location}."
