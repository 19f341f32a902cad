"""Defined names for the figures that filers tend to name."""

from collections.abc import Mapping

from .expression import Ref
from .style import Style

_WORKBOOK_NAMES = {
    "S1.L24": "Historical_TRR",
    "S2.L15": "Forecast_TRR",
    "S3.L28": "TrueUp",
    "S5.L1": "Elec_WS",
    "S5.L3": "Trans_WS",
    "S5.L19": "GTP_Factor",
    "S5.L32": "GEP_Factor",
    "S6P1.L28": "RateBase",
    "S6P2.L3.5": "Trans_Plant",
    "S8.L19.cost": "Allowed_ROE",
    "S8.L32.rate": "FIT_Rate",
    "S8.L46.rate": "SIT_Rate",
    "S9.L23.5": "Trans_OM",
    "S10.L7": "Rev_Credits",
    "S12.L17": "Billing_Units",
}
# The same name means a different cell on each tab.
_SHEET_NAMES = {
    "S2.L33": "Total",
    "S3.L24": "Total",
    "S5.L13": "Total",
    "S8.L21.cap": "Total",
    "S11.L13": "Total",
    "S12.L7": "Total",
    "S2.L12": "Sub_Total",
    "S9.L33.1": "Sub_Total",
    "S11.L19": "Deductions",
    "S12.L12": "Deductions",
}


def define_names(places: Mapping[str, Ref], style: Style) -> dict[tuple[str | None, str], Ref]:
    names: dict[tuple[str | None, str], Ref] = {}
    if style.names in ("workbook", "both"):
        names |= {(None, name): places[address] for address, name in _WORKBOOK_NAMES.items()}
    if style.names in ("sheet", "both"):
        for address, name in _SHEET_NAMES.items():
            names.setdefault((places[address].sheet, name), places[address])
    return names
