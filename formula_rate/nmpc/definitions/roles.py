"""The part that a workpaper's figure plays in an input, and the weight that the definition gives that part.

`roles.toml` tells the parts apart. Their weights are measured on the preparer's workpapers, which state the arithmetic.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import msgspec

from formula_rate.form1.cells import terms
from formula_rate.model.expr import Expr, Op, Ref, attempt
from formula_rate.model.line import Line
from formula_rate.model.probes import Lookup
from formula_rate.nmpc.catalogue import FIRST_EDITION, base_edition


class Role(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    name: str
    line: str = ""  # of a workpaper, or a cell of Form 1; with none, the definition has no place for it
    accounts: tuple[str, ...] = ()
    words: str = ""
    at: str = ""  # "opening" or "closing"; "between" for any other date
    year: int | None = None  # after the update year
    months: tuple[int, ...] = ()  # the first and the last
    either_way: bool = False  # its amount may have either sign
    within: bool = False  # it is a part of the first role's amount, and may be left out in place of being deducted
    stated: str = ""  # the name of the line that states its amount
    completes: str = ""  # the role that it makes up the rest of a year with


class Arithmetic(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    says: str  # the definition, to complete "The tariff calls for ..."
    section: str
    roles: tuple[Role, ...]
    paper: str = ""  # the workpaper that states it; with none, the input's sum of Form 1 cells does


class Weights(NamedTuple):
    of: Mapping[Role, float]  # what a dollar in each role adds to the input; for a ratio, to what is divided
    divisor: str = ""  # for a ratio: the name of the input that it is over


@cache
def _arithmetic() -> dict[str, Arithmetic]:
    """By address in the first edition."""
    return msgspec.toml.decode(Path(__file__).with_suffix(".toml").read_bytes(), type=dict[str, Arithmetic])


def arithmetic(line: Line) -> Arithmetic | None:
    """None for an input that is simply what its accounts hold."""
    return _arithmetic().get(base_edition(FIRST_EDITION).named.get(line.name, ""))


@cache
def due_weights(name: str) -> Weights:
    """For the input of this name."""
    first = base_edition(FIRST_EDITION)
    rule, line = _arithmetic()[first.named[name]], first.lines[first.named[name]]
    if not rule.paper:
        signs = {cell: sign for sign, cell in terms(line.form1)}
        return Weights({role: signs.get(role.line, 0) for role in rule.roles})
    from formula_rate.nmpc.workpapers import definition

    paper = definition(rule.paper)
    result, fed = paper.lines[paper.feeds[line.address]].formula, {Ref(own): a for a, own in paper.feeds.items()}
    assert result
    if isinstance(result, Op) and result.name == "/" and isinstance(over := result.args[1], Ref):
        return Weights(_measured(paper.lines, result.args[0], rule.roles), first.lines[fed[over]].name)
    return Weights(_measured(paper.lines, result, rule.roles))


def _measured(lines: Mapping[str, Line], result: Expr, roles: Sequence[Role]) -> dict[Role, float]:
    """The result with a dollar in one role, and nothing in the others."""

    def weight(role: Role) -> float:
        def value(address: str) -> float:
            formula = lines[address].formula if address in lines and address != role.line else None
            return attempt(formula, values) if formula else float(address == role.line)

        return attempt(result, values := Lookup(value))

    return {role: weight(role) for role in roles}
