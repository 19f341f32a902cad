"""Inputs that no formula reads."""

from collections.abc import Iterator

from formula_rate.audit.checks.formulas.lines import PROBED
from formula_rate.audit.checks.results import Results
from formula_rate.audit.filed.filing import Filing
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


def check(filing: Filing, found: Results) -> Iterator[Observation]:
    edition = filing.edition
    if (
        filing.pasted
        or filing.pasted_schedules
        or any("INDIRECT" in filing.wiring.reading(ref).functions for ref in filing.book.formulas)
    ):
        return
    latent = {seen.line for seen in found.observations if seen.kind == "latent"}
    for line in filing.lines("input", "stated"):
        address, users = line.address, edition.graph.users[line.address]
        if line.memo or address not in edition.reaching or not found.in_error.isdisjoint([address, *users]):
            continue
        if line.name.startswith("prior_") and filing.types_last_year:
            continue
        # Where its users are right by another route, such as a link to the same source, nothing is lost.
        sound = all(PROBED in found.checked.get(user, ()) for user in users) and latent.isdisjoint(users)
        ref = filing.cells[address]
        if (
            not sound
            and ref not in filing.wiring.dependents
            and filing.book.cell(ref)
            and filing.typed_at(address) == ref
        ):
            yield UNUSED.at(address, user=Ref(users[0]))
