"""What a field offers to choose from: each value, and the words for it."""

import calendar
from collections.abc import Callable

from formula_rate.nmpc.billing.customer.payer import owner_name
from formula_rate.nmpc.catalogue import FIRST_EDITION, base_edition, catalogue
from formula_rate.nmpc.charges.facilities import CHARGES
from formula_rate.nmpc.charges.monthly import monthly_formula
from formula_rate.nmpc.charges.owners import NYPA, owners
from formula_rate.nmpc.charges.payers import payers


def _inputs() -> dict[str, str]:
    edition = base_edition(FIRST_EDITION)
    inputs = (address for address, line in edition.lines.items() if line.kind == "input" and address[0] == "S")
    return {address: edition.caption(address) for address in inputs}


OPTIONS: dict[str, Callable[[], dict[str, str]]] = {
    "charges": lambda: {key: charge.title for key, charge in CHARGES.items()},
    "circuits": lambda: {payer.key: f"{payer.key}, {payer.name}" for payer in payers("circuits")},
    "days": lambda: {day: day for day in calendar.day_name},
    "editions": lambda: {name: name for name in catalogue()},
    "inputs": _inputs,
    "loads": lambda: {payer.key: "" for payer in payers("loads")},
    "locations": lambda: {place: o.name for o in owners().values() for place in (*o.factors, *o.localities)},
    "owners": lambda: {key: owner_name(key) for key in (*owners(), NYPA)},
    "paths": lambda: {key: f"For {path['name']}" for key, path in monthly_formula(NYPA).stated["paths"].items()},
}
