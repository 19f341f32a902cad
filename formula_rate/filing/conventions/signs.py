"""Which lines a filer shows with the other sign, or as a percentage without its sign.

A deduction shown the other way round is right as long as it is still deducted, so no single cell can tell. The
conventions are chosen together, as those that leave the fewest faults; ties go to the tariff's own signs.
"""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence

from formula_rate.filing.conventions.choice import MOST_VARIABLES, Costs, Options, Scales, cheapest, tabulate
from formula_rate.filing.conventions.refunds import adjustments, carriers
from formula_rate.model.expr import Expr, Values, attempt, references, unrounded
from formula_rate.model.line import Line, split_address
from formula_rate.model.units import AMOUNTS
from formula_rate.tariff.edition import Edition

_FAULT, _UNLIKE_ITS_ROW, _UNLIKE_ITS_COLUMN, _UNLIKE_THE_TARIFF = 1.0, 0.06, 0.02, 0.001
_A_REFUND = 0.5  # an adjustment is read as one only if that clears a fault


def find_scales(
    edition: Edition,
    shown: Values,
    written: Mapping[str, Expr],
    scenarios: Sequence[Values],
    labels: Mapping[str, str],
    sizes: Scales,
    refunds: Collection[str],
) -> dict[str, float]:
    """The lines whose scale is not 1. `labels` are the filer's, for the deductions."""
    lines = [edition.lines[address] for address in shown]
    hundreds = {(x.schedule, x.column) for x in lines if x.unit == "percent" and abs(shown[x.address]) > 1.5}
    options: dict[str, tuple[float, ...]] = {
        **{x.address: (1.0, -1.0) for x in lines if x.deduction and x.unit in AMOUNTS},
        **{x.address: (1.0, 100.0) for x in lines if x.unit == "percent" and (x.schedule, x.column) in hundreds},
    }
    costs = [*_preferences([line for line in lines if line.address in options], shown, options)]
    for source in adjustments(edition):
        for address in (a for a in carriers(edition, source) if a in shown and (a != source or a in refunds)):
            options[address] = (1.0, -1.0)
            costs.append(
                Costs((address,), {(1.0,): 0.0, (-1.0,): _A_REFUND if address == source else _UNLIKE_THE_TARIFF})
            )
    for line in lines:
        # The filer's own "Less:" says that the figure is meant to be subtracted, so it is shown the other way round.
        says_less = labels.get(line.address, "").lower().startswith("less") and not line.label.lower().startswith(
            "less"
        )
        if (
            says_less
            and -1 in options.get(line.address, ())
            and scenarios[0].get(line.address, 0) < 0 < shown[line.address]
        ):
            costs.append(Costs((line.address,), {(1.0,): _UNLIKE_ITS_ROW, (-1.0,): 0.0}))
        if line.formula and (
            found := _formula_costs(line, written.get(line.address), shown, scenarios, options, sizes)
        ):
            costs.append(found)
    return {address: scale for address, scale in cheapest(costs, options).items() if scale != 1}


def _preferences(lines: list[Line], shown: Values, options: Options) -> Iterator[Costs]:
    groups: dict[tuple[str, str], list[Line]] = {}
    for line in lines:
        groups.setdefault((line.deduction or line.address, line.column), []).append(line)
    for group in groups.values():
        inputs = [line for line in group if line.kind != "formula"]
        reversed_anywhere = any(_misfit(line, shown[line.address]) for line in inputs)
        for line in group:
            table: dict[tuple[float, ...], float] = {
                (scale,): _UNLIKE_THE_TARIFF * (scale != 1) for scale in options[line.address]
            }
            for (scale,) in table if line in inputs else ():
                # A zero shows no sign, so it may be reversed only in company.
                unfounded = not shown[line.address] and scale != 1 and not reversed_anywhere
                table[scale,] += _FAULT * (unfounded or _misfit(line, shown[line.address] / scale))
            yield Costs((line.address,), table)
    rows = [list(row) for _, row in itertools.groupby(lines, lambda line: split_address(line.address)[0])]
    for neighbours, cost in ((groups.values(), _UNLIKE_ITS_COLUMN), (rows, _UNLIKE_ITS_ROW)):
        for first, second in (pair for run in neighbours for pair in itertools.pairwise(run)):
            choices = itertools.product(options[first.address], options[second.address])
            yield Costs((first.address, second.address), {pair: cost * (pair[0] != pair[1]) for pair in choices})


def _misfit(line: Line, value: float) -> bool:
    if line.unit == "percent":
        return abs(value) > 1
    return value > 0 if line.sign == "negative" else value < 0


def _formula_costs(
    line: Line, written: Expr | None, shown: Values, scenarios: Sequence[Values], options: Options, sizes: Scales
) -> Costs | None:
    assert line.formula
    rule, address = line.formula, line.address
    used = references(written) if written else ()
    variables = [a for a in dict.fromkeys((address, *(used or line.operands))) if a in options]
    if not variables or len(variables) > MOST_VARIABLES or line.memo:
        return None
    formula, scenario = unrounded(written) if written and used else None, scenarios[0]

    def differs(scales: Scales) -> float:
        if formula:
            got = attempt(formula, {a: scenario.get(a, math.nan) * scales.get(a, 1) for a in used})
            return not math.isclose(got, scenario.get(address, math.nan) * scales.get(address, 1), rel_tol=1e-9)
        operands = {a: shown.get(a, 0.0) / scales.get(a, 1) for a in line.operands}
        got = shown[address] / scales.get(address, 1)
        return not math.isclose(
            got,
            attempt(rule, operands),
            rel_tol=1e-3 if line.unit == "percent" else 1e-9,
            abs_tol=5 * (line.unit in AMOUNTS) * sizes.get(address, 1),
        )

    costs = tabulate(variables, options, differs)
    if not all(costs.table.values()):
        return costs
    # The line is wrong whatever the signs. Its terms, or failing those its value, still show which way round it is.
    if formula:
        slopes = {a: _slope(formula, a, scenario) * _slope(rule, a, scenario) for a in used if a in line.operands}
    else:
        slopes = {"": shown[address] * scenario.get(address, 0.0) * 0.5}
    return tabulate(
        variables,
        options,
        lambda s: 0.9 * _FAULT * any(v * s.get(a, 1) * s.get(address, 1) < 0 for a, v in slopes.items()),
    )


def _slope(formula: Expr, address: str, values: Values) -> float:
    moved = {**values, address: values.get(address, 0.0) + 1e-3 * abs(values.get(address, 0.0))}
    return attempt(formula, moved) - attempt(formula, values)
