"""What audits found, as the changes that `correct` takes."""

from collections.abc import Sequence

from formula_rate.audit.lookback.faults import Fault
from formula_rate.checks.known import Known
from formula_rate.findings.rule import Change
from formula_rate.model.expr import attempt
from formula_rate.nmpc.refunds.correction import Changes
from formula_rate.tariff.replica import Given, Replica

ESTIMATE = "an estimate, for an item in question"


def changes_of(faults: Sequence[Fault], ago: int, known: Known, replica: Replica) -> Changes:
    """`replica` is the filing of that year, with every error corrected."""
    pricer, lines = known.pricer, known.filing.edition.lines
    own = [(fault, change) for fault in faults if (change := fault.changes.get(ago))]
    errors, claimed = ([change for fault, change in own if fault.is_error == side] for side in (True, False))
    typed = [a for a, line in lines.items() if a.startswith("S") and (line.kind != "formula" or a in replica.given)]
    mended = pricer.evaluate(errors, pricer.as_filed)
    # An estimate is measured from the filing with every error corrected, as its amount in the audit is.
    start, end = known.corrected, pricer.evaluate([*known.corrections, *claimed], pricer.as_filed)
    figures = {}
    for address in typed:
        filed, by = pricer.as_filed[address], end[address] - start[address]
        if abs((value := mended[address] + by) - filed) > 1e-12:
            figures[address] = Given(value, ESTIMATE * (abs(by) > 1e-12))
    shifts = {
        address: Given(by, ESTIMATE)
        for address in _calculated(claimed, typed, replica)
        if (rule := known.filing.rule(address))
        if abs(by := end[address] - attempt(rule, end) - start[address] + attempt(rule, start)) > 1e-9
    }
    standing = [a for a in known.in_error if lines[a].is_carried and a not in figures]
    return Changes(figures, _calculated(errors, typed, replica), shifts, standing)


def _calculated(changes: Sequence[Change], typed: Sequence[str], replica: Replica) -> list[str]:
    touched = {address for change in changes for address in (*change.formulas, *change.deltas)}
    return [a for a in replica.values if a in touched and a.startswith("S") and a not in typed]
