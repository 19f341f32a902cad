"""The charges that NYISO bills to LSEs in four steps, and the areas that their costs are allocated to."""

from dataclasses import dataclass
from typing import Literal

from formula_rate.nmpc.charges.owners import NMPC, owners

# Zone letter, the name and PTID in NYISO's load files, and the name in full.
ZONES = (
    ("A", "WEST", "61752", "West"),
    ("B", "GENESE", "61753", "Genesee"),
    ("C", "CENTRL", "61754", "Central"),
    ("D", "NORTH", "61755", "North"),
    ("E", "MHK VL", "61756", "Mohawk Valley"),
    ("F", "CAPITL", "61757", "Capital"),
    ("G", "HUD VL", "61758", "Hudson Valley"),
    ("H", "MILLWD", "61759", "Millwood"),
    ("I", "DUNWOD", "61760", "Dunwoodie"),
    ("J", "N.Y.C.", "61761", "New York City"),
    ("K", "LONGIL", "61762", "Long Island"),
)
NYCA = "NYCA"  # all Load Zones together
NYPA_NORTH = "NYPA North"


@dataclass(frozen=True)
class FacilityCharge:
    key: str
    title: str
    section: str
    area: Literal["zone", "district"] = "zone"
    by_load_share: bool = False  # one pool of all zones, with no allocation table
    several_projects: bool = False
    rr_line: str = ""  # where the replica calculates its revenue requirement
    first_year: int | None = None  # billed in equal instalments from the month that billing starts (6.13.3.5)

    @property
    def may_be_capped(self) -> bool:
        return self.section.startswith("6.13.")  # 6.13.2


CHARGES = {
    charge.key: charge
    for charge in (
        FacilityCharge("wny-fc", "Western New York Facilities Charge (WNY-FC)", "6.17.3.5", rr_line="RS17.rr"),
        FacilityCharge(
            "nmsa-fc", "Niagara Mohawk Segment A Facilities Charge (NMSA-FC)", "6.20.3.6", rr_line="RS20.rr"
        ),
        FacilityCharge(
            "tots", "Transco Facilities Charge, TOTS", "6.13.3.4.1", "district", several_projects=True, first_year=2016
        ),
        FacilityCharge("segment-b", "Transco Facilities Charge, Segment B", "6.13.3.4.2"),
        FacilityCharge("propel", "Transco Facilities Charge, Propel New York", "6.13.3.4.3", by_load_share=True),
    )
}


def spellings(area: str) -> dict[str, list[str]]:
    """Each zone or Transmission District, and what else people call it."""
    if area == "district":
        districts = {owner.name: [owner.key, *owner.also] for owner in owners().values() if not owner.variant_of}
        return districts | {NYPA_NORTH: ["NYPA North Subzone"]}
    return {
        name: [letter, f"Zone {letter}", ptid, full]
        + [f"{start}{letter} {word}" for start in ("", "Zone ") for word in (name, full)]
        for letter, name, ptid, full in ZONES
    }


def billed_in(charge: FacilityCharge, area: str) -> str:
    """The area whose rate applies to Load in `area`."""
    if charge.by_load_share:
        return NYCA
    return owners()[NMPC].name if charge.area == "district" and area == NYPA_NORTH else area  # 6.13.3
