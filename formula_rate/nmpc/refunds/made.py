"""Tells which billing adjustments were made for errors that the filer has mended.

A filing does not say what its Schedule 10, line 1 is for, and many have one every year. So an adjustment counts only
if it came after the error was mended, runs the right way, and is what was then due or stands out from the usual.
"""

from collections.abc import Callable, Mapping, Sequence
from statistics import median

from formula_rate.audit.lookback.faults import Fault
from formula_rate.audit.lookback.owed import Returned

_SAME = 0.02  # the filer has the MWh that were billed, where we assume them
_UNUSUAL = 0.5  # of the usual adjustment
Returns = dict[Fault, list[Returned]]


def returns(
    errors: Sequence[Fault], filed: Mapping[int, float], now: int, due: Callable[[Fault, int, Returns], float]
) -> Returns:
    """`filed` is each year's adjustment, by how many years ago, with a refund positive. `due` is what a year's filing
    should have returned for an error, after the returns so far."""
    found: Returns = {}
    for ago, adjustment in filed.items():
        mended = [f for f in errors if f.last < ago and not any(each.settles for each in found.get(f, ()))]
        if not (adjustment and mended):
            continue
        usual = median(amount for other, amount in filed.items() if other <= max(f.last for f in mended))
        dues = {fault: amount for fault in mended if abs(amount := due(fault, ago, found)) >= 1}
        extra, stands_out = adjustment - usual, abs(adjustment - usual) > _UNUSUAL * abs(usual)
        readings = [extra, *[adjustment] * stands_out]
        groups = [dues, *({fault: amount} for fault, amount in dues.items())]
        exact = next(((g, r) for g in groups for r in readings if g and _is_same(r, g, found)), None)
        alike = {fault: amount for fault, amount in dues.items() if amount * extra > 0 < amount * adjustment}
        group, amount = exact or (alike if stands_out else {}, min(extra, adjustment, key=abs))
        total = sum(group.values())
        for fault, own in group.items():
            settles = bool(exact) or abs(amount) > abs(total)
            found.setdefault(fault, []).append(Returned(now + ago, amount * own / total, own, settles, bool(exact)))
    return found


def _is_same(amount: float, dues: Mapping[Fault, float], before: Returns) -> bool:
    due, earlier = sum(dues.values()), sum(each.amount for fault in dues for each in before.get(fault, ()))
    return bool(due) and abs(amount - due) <= _SAME * abs(due + earlier)
