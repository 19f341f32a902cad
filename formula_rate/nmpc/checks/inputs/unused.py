"""Inputs that no formula reads."""

from collections.abc import Iterator

from formula_rate.checks.known import Known
from formula_rate.checks.tariff.lines import PROBED
from formula_rate.filing.under_tariff import types_last_year
from formula_rate.findings.rule import Observation, Rule
from formula_rate.model.expr import Ref

RULE = Rule(
    "Unused inputs",
    finds="An input that no formula reads, though the tariff has it feed the rate.",
    why="The figure that the workbook shows is not the one that it uses.",
    remedy="Ask for the formula to be linked to it.",
)
UNUSED = RULE.message(
    "warning",
    "latent",
    "input feeds nothing",
    "No formula reads this input, so changing it does not change the rate. It should feed {user:place}.",
)


def check(known: Known) -> Iterator[Observation]:
    filing = known.filing
    edition = filing.edition
    if (
        filing.pasted
        or filing.pasted_schedules
        or any("INDIRECT" in filing.wiring.reading(ref).functions for ref in filing.book.formulas)
    ):
        return
    latent = {seen.line for seen in known.observations if seen.kind == "latent"}
    for line in filing.lines("input", "stated"):
        address, users = line.address, edition.graph.users[line.address]
        if line.memo or address not in edition.reaching or not known.in_error.isdisjoint([address, *users]):
            continue
        if line.is_carried and types_last_year(filing):
            continue
        # Where its users are right by another route, such as a link to the same source, nothing is lost.
        sound = all(PROBED in known.checked.get(user, ()) for user in users) and latent.isdisjoint(users)
        ref = filing.cells[address]
        if (
            not sound
            and ref not in filing.wiring.dependents
            and filing.book.cell(ref)
            and filing.feeds.typed_at(address) == ref
        ):
            yield UNUSED.at(address, user=Ref(users[0]))
