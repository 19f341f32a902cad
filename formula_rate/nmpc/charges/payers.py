"""Tables 2 and 3 of Attachment H: whose Wholesale TSC an export or a Load pays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from formula_rate.nmpc.charges import data_file

NEW_ENGLAND = "NE"


@dataclass(frozen=True)
class Payer:
    """A row of either table."""

    key: str  # a circuit's identifier, or a Load's name
    owners: Sequence[str]
    name: str = ""  # a circuit's ends
    area: str = ""  # the Control Area that a circuit leads to
    note: str = ""
    also: Sequence[str] = ()

    def __str__(self) -> str:
        return f"circuit {self.key} ({self.name})" if self.area else self.key


@cache
def payers(table: str) -> list[Payer]:
    """The `circuits` of Table 2, or the `loads` of Table 3."""
    return [Payer(key, **entry) for key, entry in data_file("payers")[table].items()]


@cache
def control_areas() -> dict[str, str]:
    """Table 2's abbreviation, by each name of a Control Area."""
    return {name: area for area, names in data_file("payers")["areas"].items() for name in (area, *names)}
