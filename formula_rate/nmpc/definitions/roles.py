"""The part that a workpaper's figure plays in an input, and the weight that the definition gives that part.

`roles.toml` tells the parts apart. Their weights are measured on the preparer's workpapers, which state the arithmetic.
"""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from formula_rate.form1.cells import terms
from formula_rate.model.expr import Expr, Op, Ref, attempt
from formula_rate.model.line import Line
from formula_rate.model.probes import Lookup
from formula_rate.nmpc.catalogue import FIRST_EDITION, base_edition


@dataclass(frozen=True, eq=False)
class Role:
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
    pattern: re.Pattern[str] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "pattern", re.compile(self.words))


@dataclass(frozen=True)
class Arithmetic:
    says: str  # the definition, to complete "The tariff calls for ..."
    section: str
    roles: tuple[Role, ...]
    address: str  # of the input, in the first edition

    @property
    def _paper(self) -> tuple[Mapping[str, Line], Expr]:
        from formula_rate.nmpc.workpapers import definition

        paper = definition(next(role.line for role in self.roles if role.line).partition(".")[0])
        return paper.lines, Ref(paper.feeds[self.address])

    @property
    def divisor(self) -> str:
        """For a ratio: the name of the input that it is over. Its roles are then those of what is divided."""
        from formula_rate.nmpc.workpapers import definition

        if not (ratio := self._ratio):
            return ""
        feeds = definition(next(iter(self._paper[0])).partition(".")[0]).feeds
        return next(
            base_edition(FIRST_EDITION).lines[a].name for a, line in feeds.items() if Ref(line) == ratio.args[1]
        )

    @property
    def _ratio(self) -> Op | None:
        if not self.roles[0].line.startswith("WP"):
            return None
        lines, result = self._paper
        formula = lines[result.address].formula if isinstance(result, Ref) else None
        return formula if isinstance(formula, Op) and formula.name == "/" and isinstance(formula.args[1], Ref) else None

    def weight(self, role: Role) -> float:
        """What a dollar in this role adds to the input."""
        if not role.line.startswith("WP"):
            signs = {cell: sign for sign, cell in terms(base_edition(FIRST_EDITION).lines[self.address].form1)}
            return signs.get(role.line, 0)
        lines, result = self._paper

        def value(address: str) -> float:
            formula = lines[address].formula if address in lines and address != role.line else None
            return attempt(formula, values) if formula else float(address == role.line)

        values = Lookup(value)
        return attempt(self._ratio.args[0] if self._ratio else result, values)


@cache
def _arithmetic() -> dict[str, Arithmetic]:
    data, lines = (
        tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8")),
        base_edition(FIRST_EDITION).lines,
    )
    found = {}
    for address, about in data.items():
        fields = ({key: tuple(v) if isinstance(v, list) else v for key, v in role.items()} for role in about["roles"])
        found[lines[address].name] = Arithmetic(
            about["says"], about["section"], tuple(Role(**f) for f in fields), address
        )
    return found


def arithmetic(line: Line) -> Arithmetic | None:
    """None for an input that is simply what its accounts hold."""
    return _arithmetic().get(line.name)
