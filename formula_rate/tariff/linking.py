"""An input comes from its workpaper or is typed. Where it is both, the two must agree."""

from collections.abc import Mapping
from dataclasses import replace

from formula_rate.model.units import AMOUNTS, show, show_apart
from formula_rate.tariff.replica import Given, Replica


def without_fed(replica: Replica) -> tuple[Replica, dict[str, Given]]:
    """The replica that takes from its workpapers all that they give, and the figures typed for those lines."""
    typed = {a: given for a, given in replica.given.items() if a in replica.edition.fed and not given.overrides}
    return replace(replica, given={a: given for a, given in replica.given.items() if a not in typed}), typed


def disagreements(replica: Replica, typed: Mapping[str, Given]) -> dict[str, str]:
    """They agree to the dollar or MWh, and a percentage to the four places that are shown."""
    edition, found = replica.edition, {}
    for address, given in typed.items():
        source, unit = edition.fed[address], edition.lines[address].unit
        if abs(given.value - replica.values[source]) > (1 if unit in AMOUNTS else 5.01e-7):
            theirs, ours = show_apart(given.value, replica.values[source], unit)
            heading = edition.schedules[edition.lines[source].schedule].heading
            found[address] = f"{edition.describe(address)} is {theirs}, but {heading} gives {ours}."
    return found


def unusual_signs(replica: Replica) -> list[str]:
    lines = replica.edition.lines
    return [
        f"{source} gives {show(value, lines[address].unit)} for {replica.edition.describe(address)}, "
        f"which is normally {lines[address].sign}. Check the workpaper's signs."
        for address, source in replica.edition.fed.items()
        if (value := replica.values[source]) * {"positive": 1, "negative": -1, "any": 0}[lines[address].sign] < 0
    ]
