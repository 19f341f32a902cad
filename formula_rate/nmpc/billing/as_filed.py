"""A monthly rate as the filing has it, beside the same rate as the tariff gives it."""

from dataclasses import replace

from formula_rate.model.expr import Expr, Op, Ref, substitute
from formula_rate.model.line import Line
from formula_rate.nmpc.billing.monthly import Month, MonthlyRates
from formula_rate.nmpc.billing.report.monthly import shown_lines

FILED, EXCESS = "_filed", "_excess"  # after a line's name: its figure as filed, and that less the tariff's
_RESULTS = ("charge", "rate", "rate_before_credits")


def beside(corrected: MonthlyRates, filed: MonthlyRates, called: str) -> MonthlyRates:
    """`corrected`, with a second line for each figure that is otherwise as filed. `called` words the first."""
    lines, pairs = dict(corrected.formula.lines), list(zip(corrected.months, filed.months, strict=True))
    differing = [name for name in shown_lines(corrected) if any(a.values[name] != b.values[name] for a, b in pairs)]
    twins: dict[str, Expr] = {name: Ref(name + FILED) for name in differing}
    for name in differing:
        line, tree = lines[name], lines[name].formula
        lines[name] = replace(line, label=f"{line.label}, {called}")
        lines[name + FILED] = replace(
            line, address=name + FILED, label=f"{line.label}, as filed", formula=tree and substitute(tree, twins)
        )
    result = next((name for name in _RESULTS if name in differing), None)
    if result:
        excess, line = result + EXCESS, corrected.formula.lines[result]
        less = Op("-", (twins[result], Ref(result)))
        lines[excess] = Line(excess, excess, f"{line.label}, as filed less {called}", "formula", line.unit, less)

    def joined(month: Month, as_filed: Month) -> Month:
        figures = {name + FILED: given for name, given in as_filed.figures.items() if name in twins}
        values = {name + FILED: as_filed.values[name] for name in differing}
        if result:
            values[result + EXCESS] = as_filed.values[result] - month.values[result]
        return Month(month.month, {**month.figures, **figures}, {**month.values, **values})

    billed = [name + ending for name in corrected.formula.billed for ending in ("", FILED, EXCESS)]
    formula = replace(corrected.formula, lines=lines, billed=billed)
    return replace(corrected, formula=formula, months=[joined(*pair) for pair in pairs], beside_filed=called)
