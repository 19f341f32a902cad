"""What a schedule is made of: rows as printed, and one line for each figure in a row."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from formula_rate.model.expr import Expr, Ref, references, substitute

# stated: fixed by the tariff. published: set outside it, by FERC or the calendar.
Kind = Literal["input", "stated", "published", "formula"]
UPDATE_YEAR = "update_year"
RESULT, RATE = "rr", "rate"  # the names of the line on which findings are priced, and of the rate that follows from it
CARRIED = "prior_"  # before a line's name, it names the line that repeats last year's figure for it
_NUMBERED = re.compile(r"(\w+)\.L(\d+[a-z]?)(?:\.(\w+))?")


@dataclass(frozen=True)
class Alternative:
    """Another defensible reading of a line."""

    name: str
    description: str
    formula: Expr


@dataclass(frozen=True)
class Line:
    address: str
    name: str  # the same in every edition, though the address may change
    label: str
    kind: Kind = "input"
    unit: str = "dollars"
    formula: Expr | None = None
    value: float | None = None  # a stated value; None where the edition cannot confirm it
    published: tuple[str, int, int] | None = None  # series, years after the update year, quarter or month
    sign: str = "any"
    optional: bool = False  # zero when absent
    memo: bool = False  # feeds nothing, and the tariff does not fix it
    deduction: str = ""  # filers may show it with the other sign; lines that share this word usually agree
    section: str = ""
    source: str = ""
    form1: str = ""  # the Form 1 cells that give it, as a signed sum
    reading: str = ""
    alternatives: tuple[Alternative, ...] = ()
    amended: str = ""  # docket and effective date of the amendment that last changed it
    unverified: bool = False  # drafted from a filer's workbook, so it checks nothing

    @cached_property
    def operands(self) -> tuple[str, ...]:
        return references(self.formula) if self.formula else ()

    @property
    def schedule(self) -> str:
        """A line that no tariff defines has its cell for an address, and its sheet for a schedule."""
        return self.address.rpartition("!")[0] or self.address.partition(".")[0]

    @property
    def is_carried(self) -> bool:
        """Whether it repeats a figure of last year's filing."""
        return self.name.startswith(CARRIED)

    @cached_property
    def column(self) -> str:
        return split_address(self.address)[1]

    def member(self, key: str, name: str) -> "Line":
        """One line of a family such as WP7.rents.amount.*. A workpaper may have 100,000, and `replace` is slow."""
        line = object.__new__(Line)
        operands = self.operands and tuple([operand.replace("*", key) for operand in self.operands])
        siblings = dict(zip(self.operands, map(Ref, operands), strict=True))
        vars(line).update(
            vars(self),
            address=self.address.replace("*", key),
            name=self.name.replace("*", key),
            label=self.label.replace("*", name),
            formula=self.formula and substitute(self.formula, siblings),
            operands=operands,
        )
        return line


@dataclass(frozen=True)
class Row:
    """One printed line. A row with no lines is a heading."""

    address: str
    label: str
    lines: tuple[str, ...] = ()
    also: tuple[str, ...] = ()  # other names that filers give it
    figures: tuple[str, ...] = ()  # its figures in printed order, where no headings name them
    page: str = ""  # these two as a workbook prints them, where the address does not tell
    printed: str = ""

    @cached_property
    def number(self) -> str:
        match = _NUMBERED.fullmatch(self.address)
        return match[2] if match else self.printed


@dataclass(frozen=True)
class Schedule:
    key: str
    heading: str  # "Schedule 6, page 2"
    title: str
    section: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    rows: tuple[Row, ...] = ()
    also: tuple[str, ...] = ()
    optional: bool = False  # calculated only when its inputs are given


def split_address(address: str) -> tuple[str, str]:
    """The row's address and the column, which is empty for a row with one figure."""
    match = _NUMBERED.fullmatch(address)
    return (f"{match[1]}.L{match[2]}", match[3] or "") if match else (address, "")
