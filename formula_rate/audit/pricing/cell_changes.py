"""What other values in some cells would do to the inputs that those cells feed."""

import math
from collections.abc import Iterator, Mapping, Sequence

from formula_rate.audit.filed.filing import Filing
from formula_rate.audit.pricing.model import FiledModel
from formula_rate.findings.rule import Change
from formula_rate.model.expr import attempt, references
from formula_rate.model.numbers import parse_number
from formula_rate.workbook.cells import CellRef, Value
from formula_rate.workbook.engine.trials import Trial


def input_changes(filing: Filing, what_ifs: Sequence[Mapping[CellRef, Value]]) -> list[Change | None]:
    """For each set of cell values; None where no input moves."""
    plans = [
        list(dict.fromkeys(a for ref in w for a in filing.owners.get(ref, ()) if filing.is_input(a))) for w in what_ifs
    ]
    trials = []
    for what_if, inputs in zip(what_ifs, plans, strict=True):
        if inputs:
            moved = (ref for ref in filing.wiring.dependents.after(what_if) if ref not in what_if)
            live = [ref for ref in moved if not set(filing.owners.get(ref, ())).isdisjoint(inputs)]
            wanted = [ref for address in inputs for ref in filing.cells_of(address)]
            trials += [Trial(wanted, live), Trial(wanted, live, what_if)]
    answers = iter(filing.engine.run(trials))
    changes: list[Change | None] = []
    for what_if, inputs in zip(what_ifs, plans, strict=True):
        before, after = (_totals(filing, inputs, next(answers)) for _ in range(2)) if inputs else ((), ())
        deltas = {
            address: (new - old) / filing.scale(address)
            for address, old, new in zip(inputs, before, after, strict=True)
            if old is not None and new is not None and abs(new - old) > 1e-9
        }
        changes.append(Change(deltas=_net_of_following(filing, deltas, what_if, inputs)) if deltas else None)
    return changes


def line_changes(model: FiledModel, what_if: Mapping[CellRef, Value]) -> Change | None:
    """The same for lines of any kind. None if it cannot be proved.

    Each line that reads cells other than lines is moved to where the workbook would put it. The rest follow.
    """
    filing = model.filing
    fed = (lines for ref, lines in filing.owners.items() if ref not in filing.addresses or ref in what_if)
    addresses = [a for a in dict.fromkeys(a for lines in fed for a in lines) if a in filing.values]
    moved = filing.wiring.downstream(what_if)
    wanted, live = [ref for a in addresses for ref in filing.cells_of(a)], list(moved - what_if.keys())
    before, after = filing.engine.run([Trial(wanted, live), Trial(wanted, live, what_if)])
    targets = {}
    for address, old, new in zip(
        addresses, _totals(filing, addresses, before), _totals(filing, addresses, after), strict=True
    ):
        if old is not None and new is not None:
            targets[address] = filing.values[address] + (new - old) / filing.scale(address)
        elif filing.cells[address] in moved:
            return None
    return Change(deltas=model.deltas_to(targets))


def _net_of_following(
    filing: Filing, deltas: dict[str, float], what_if: Mapping[CellRef, Value], measured: Sequence[str]
) -> dict[str, float]:
    """An input that reads another's source follows that line when it is priced, and must not move twice."""
    moved = filing.values | {address: filing.values.get(address, 0) + delta for address, delta in deltas.items()}
    net = dict(deltas)
    for address, formula in filing.formulas.items():
        if not filing.is_input(address) or deltas.keys().isdisjoint(references(formula)):
            continue
        if address in measured or filing.cells[address] not in filing.wiring.downstream(what_if):
            followed = attempt(formula, moved) - attempt(formula, filing.values)
            net[address] = deltas.get(address, 0) - (followed if math.isfinite(followed) else 0)
    return net


def _totals(filing: Filing, inputs: Sequence[str], values: Sequence[Value]) -> Iterator[float | None]:
    numbers = map(_number, values)
    for address in inputs:
        own = [next(numbers) for _ in filing.cells_of(address)]
        yield None if None in own else sum(filter(None, own))


def _number(value: Value) -> float | None:
    return parse_number(value) if isinstance(value, str) else value if isinstance(value, float) else None
