"""Places an observation that was made on a cell at the line that the cell feeds."""

from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Observation
from formula_rate.model.expr import Ref

_FEEDS, _FEEDS_NOTHING = "{statement} It feeds {fed}.", "{statement} It does not reach the rate."


def fed_lines(filing: Filing, seen: Observation) -> list[str]:
    """Those that reach the result first."""
    cells = seen.covers or ([seen.cell] if seen.cell else [])
    lines = dict.fromkeys(address for ref in cells for address in filing.feeds.owners.get(ref, ()))
    return sorted(lines, key=lambda address: address not in filing.edition.reaching)


def placed(filing: Filing, seen: Observation) -> Observation:
    address = next(iter(fed_lines(filing, seen)), None)
    if seen.cell and address and filing.addresses.get(seen.cell) != address:
        seen = seen.continued(_FEEDS, fed=Ref(address))
    elif seen.cell and not address and filing.edition.name:
        seen = seen.continued(_FEEDS_NOTHING)
    return seen._replace(line=address)
