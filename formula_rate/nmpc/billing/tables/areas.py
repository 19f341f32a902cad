"""Zones, Subzones and Transmission Districts, by whatever name a table gives them."""

from collections.abc import Iterable

from formula_rate._errors import InputError
from formula_rate.model.units import listed
from formula_rate.nmpc.charges.facilities import NYCA, FacilityCharge, spellings
from formula_rate.nmpc.headings import AREAS
from formula_rate.tables.table import TableRow, heading_key


class Areas:
    """The tariff lists no Subzones, so the known ones are those of the allocation table."""

    def __init__(self, charge: FacilityCharge, subzones: Iterable[str] = ()) -> None:
        self.charge = charge
        self.columns = AREAS[charge.area]
        self.standard = spellings(charge.area)
        if charge.by_load_share:
            self.standard[NYCA] = []
        self._names = {heading_key(word): name for name, others in self.standard.items() for word in (name, *others)}
        self._subzones = {heading_key(name): name for name in subzones if name}
        self.divided: set[str] = set()  # zones that may hold such a Subzone, so their Load must say where it is

    def of(self, row: TableRow) -> str:
        """The row's Subzone if that has an allocation of its own, or else its zone or district."""
        if subzone := self._subzones.get(heading_key(row.text("subzone"))):
            return subzone
        if (area := self.whole(row)) in self.divided:
            raise row.refusal(
                f"costs are allocated by Subzone, and {row.text('subzone') or area!r} is not among them. "
                "Name the Subzone, or list it in the allocation table at 0%."
            )
        return area

    def whole(self, row: TableRow) -> str:
        kind = self.charge.area
        text = row.text(kind)
        if found := self._names.get(heading_key(text)) or self._subzones.get(heading_key(text)):
            return found
        if self.charge.by_load_share and kind not in row.table.positions:
            return NYCA
        if not row.table.positions.keys() & self.columns.keys():
            raise InputError(f"{row.table.place}: no column is headed {kind!r}.{row.table.not_understood()} Add one.")
        if not text:
            subzone = row.text("subzone")
            why = f", and the Subzone {subzone!r} is not in the allocation table" if subzone else ""
            raise row.refusal(f"there is no {kind}{why}. Name the {kind}, or remove the row if it is a total.")
        if kind == "district":
            hint = "NYISO's zonal load files do not give districts."
        elif self.charge.by_load_share:
            hint = 'Mark an export or a wheel through as such in a column headed "type".'
        else:
            hint = 'Their letters serve too. A Subzone must be in a "subzone" column of the allocation table.'
        raise row.refusal(f"unknown {kind} {text!r}. The {kind}s are {listed(list(self.standard), 12)}. {hint}")
