"""An input that is not what its source gives."""

import math
from typing import Any

from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Change, Message, Observation, apart


def differing(message: Message, filing: Filing, address: str, filed: float, due: float, **facts: Any) -> Observation:
    """`filed` and `due` are in the tariff's sign. The facts have them in the filer's."""
    scale = filing.scale(address)
    sign = math.copysign(1, scale)
    shown, right = apart(filed * sign, due * sign, filing.edition.lines[address].unit)
    change = Change(deltas={address: due - filed})
    return message.at(
        address, filing.feeds.origin(address), change=change, tariff_value=due * scale, filed=shown, due=right, **facts
    )
