"""Rows that an input takes in, though its definition leaves them out."""

import math
from collections.abc import Iterator

from formula_rate.checks.known import Known
from formula_rate.findings.rule import Observation, Rule
from formula_rate.nmpc.checks.make_up.followed import Followed, followed_inputs
from formula_rate.nmpc.definitions.exclusions import MARKED
from formula_rate.workbook.cells import CellRef

RULE = Rule(
    "Excluded rows",
    finds="A row in an input that the tariff's definition leaves out, by its account or by name, "
    "or that the workpaper marks as excluded.",
    why="Revenue already in WR, retail bad debt, land with no use within five years and the like are not in the rate.",
    remedy="Ask why the row is included, and for the entries behind it.",
)
DEFINED_OUT = RULE.message(
    "warning", "input", "excluded row", "The input includes {rows:3}. Its definition leaves out {what}."
)
MARKED_OUT = RULE.message(
    "warning", "input", "excluded row", "The input includes {rows:3}, which the workpaper itself marks as left out."
)


def check(known: Known) -> Iterator[Observation]:
    filing = known.filing
    for each in followed_inputs(known):
        rows = each.excluded_rows(each.make_up)
        if later := filing.edition.named.get(each.definition.deducted_at):
            # The schedule itself takes these out, so they are here by right unless that line is empty.
            rows = {ref: row for ref, row in rows.items() if row[0] is MARKED or not filing.values.get(later)}
        if not (added := _not_taken_out(each, {ref: adds for ref, (_, adds) in rows.items()})):
            continue
        exclusion = rows[max(added, key=added.__getitem__)][0]
        too_much = sum(adds * each.direction(ref) for ref, adds in added.items())
        last = [pick.by for pick in each.picks if pick.cell in added and pick.by not in rows][-1]
        seen = (MARKED_OUT if exclusion is MARKED else DEFINED_OUT).at(
            each.address,
            last,
            change=each.giving(each.amount(each.make_up.cell) - too_much),
            rows=[each.row(ref) for ref, adds in added.items() if adds > 0],
            what=exclusion.what,
        )
        yield seen._replace(citation=each.filing.edition.section(exclusion.section))


def _not_taken_out(each: Followed, excluded: dict[CellRef, float]) -> dict[CellRef, float]:
    """A workpaper may start from the whole account and deduct such rows again, under any name."""
    deducted = [-adds for leaf in each.make_up.leaves if (adds := each.adds(each.make_up, leaf)) < 0]
    added = {ref: adds for ref, adds in excluded.items() if adds > 0}
    if _is_among(sum(added.values()), deducted) or sum(excluded.values()) <= 1e-6:
        return {}
    return {ref: adds for ref, adds in added.items() if not _is_among(adds, deducted)}


def _is_among(amount: float, amounts: list[float]) -> bool:
    return any(math.isclose(amount, other, rel_tol=1e-6) for other in (*amounts, sum(amounts)))
