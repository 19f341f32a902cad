"""Looking back, as JSON."""

from collections.abc import Sequence
from typing import Any

from formula_rate.audit.lookback.claim import Claim
from formula_rate.audit.lookback.faults import Fault
from formula_rate.audit.lookback.look_back import LookBack
from formula_rate.findings.entry import Entry


def document(look_back: LookBack, claim: Claim, headlines: Sequence[str]) -> dict[str, Any]:
    years = [
        {
            "update_year": year.number,
            "file": year.filing.book.path.name,
            "complete": year.complete,
            "errors": list(dict.fromkeys(map(_known_by, year.errors))),
            "filed": {name: claim.filed(ago, name) for name in headlines},
            "corrected": {name: claim.corrected(ago, name) for name in headlines},
            "impact_rr": sum(each.price.rr or 0.0 for each in year.errors),
            "inherited_rr": claim.overstated[ago].inherited if claim.owed and ago in claim.overstated else None,
        }
        for ago, year in look_back.years.items()
    ]
    return {
        "years": years,
        "missing_years": look_back.missing,
        "history": [_fault(claim, fault) for fault in claim.faults],
        "refund": dict(claim.owed.document) if claim.owed else None,
    }


def _known_by(entry: Entry) -> str | None:
    return (entry.edition.name and entry.finding.line) or entry.finding.cell


def status(claim: Claim, fault: Fault) -> str:
    if not fault.is_error:
        return "claimed"
    if claim.is_settled(fault):
        return "refunded"
    return "stands" if fault.stands else "unchecked" if fault.mended_in is None else "mended"


def _fault(claim: Claim, fault: Fault) -> dict[str, Any]:
    last, mended = fault.entries.get(fault.last), fault.mended_in
    return {
        "line": last and last.finding.line,
        "cell": last and last.finding.cell,
        "place": fault.place,
        "cause": fault.cause,
        "status": status(claim, fault),
        "years": [claim.years[ago].number for ago in fault.changes],
        "mended_in": None if mended is None else claim.years[mended].number,
        "returned": sum((each.amount for each in claim.returned(fault)), 0.0),
        "owed": 0.0 if claim.is_settled(fault) else claim.shares.get(fault),
    }
