"""The Transmission Owners: Table 1 (14.1.4) and the gross receipts tax (14.1.5)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from formula_rate.nmpc.charges import data_file

NMPC = "nmpc"
NYPA = "nypa"  # not in Table 1, as 14.1.7 states its TSC


@dataclass(frozen=True)
class Owner:
    key: str
    name: str
    tax_section: str
    also: Sequence[str] = ()
    rr: float | None = None
    ccc: float | None = None
    bu: float | None = None
    factors: Mapping[str, float] = field(default_factory=dict)
    state_taxes: Mapping[str, float] = field(default_factory=dict)
    localities: Mapping[str, float] = field(default_factory=dict)
    variant_of: str = ""  # other figures for the same Transmission District
    note: str = ""


@cache
def owners() -> dict[str, Owner]:
    entries = data_file("owners")
    return {
        key: Owner(key, **(entries.get(entry.get("variant_of"), {}) | {"also": ()} | entry))
        for key, entry in entries.items()
    }
