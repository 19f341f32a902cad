"""Later years of the illustrative filing, in the printed layout."""

import random
import re
from functools import cache

from formula_rate import audit_workbook
from tests.support import CLEAN, edited

PREPAYMENTS, TRANSMISSION, GENERAL, RENTS = "S7.L13.1", "S6P2.L1.1", "S6P2.L5.1", "S10.L14"
# FA25-3's findings 1, 4 and 5. Only the first amount is FERC's.
FA25_3 = {PREPAYMENTS: 40_000_000, TRANSMISSION: 30_000_000, GENERAL: -30_000_000, RENTS: -700_000}
_CARRIED = {"a": "htrr", "b": "ftrr", "c": "atu", "e": "ccc", "f": "bu"}
_STEADY = ("S5.", "S6P2.", "S8.L17.cap", "S12.")  # balances and load, which stray half as far as a year's costs


@cache
def _printed():
    return audit_workbook(CLEAN)._outcome.filing


def drifted(values, seed, growth=0.04, spread=0.04):
    """Each amount a year on, with its own random error. Load does not grow, and Account 561 moves as one."""
    draw, moved = random.Random(seed), {}
    for line in _printed().lines("input"):
        address = line.address
        if line.unit in ("dollars", "mwh") and address in values and not address.startswith(("S4.", "S8.L18")):
            error = draw.gauss(0, spread / 2 if address.startswith(_STEADY) else spread)
            factor = 1 + growth if address.startswith("S11.") else 1 + growth * (line.unit == "dollars") + error
            moved[address] = round(values[address] * factor)
    return moved | {"S9.L22.1": sum(value for address, value in moved.items() if address.startswith("S11."))}


def year_after(earlier, target, changes=None, drift=None):
    """The update that follows an audited one. `drift` takes that one's lines, and gives this one's inputs."""
    printed, values = _printed(), earlier._outcome.filing.values
    inputs = {line.address: values[line.address] for line in printed.lines("input") if line.address in printed.cells}
    inputs |= drift(values) if drift else {}
    inputs |= {f"S4.L1.{column}": earlier.filed[key] for column, key in _CARRIED.items()}
    inputs |= {address: inputs[address] + change for address, change in (changes or {}).items()}
    cells = {str(printed.cells[a]).replace("'", ""): value * printed.scale(a) for a, value in inputs.items()}
    return edited(CLEAN, target, cells, redated(earlier.update_year + 1))


def redated(year):
    """A change for `edited`: the 2013 filing's headings, moved to another update year."""
    later = year - 2013

    def shift(text):
        return re.sub(r"(?<=July 1, 20)1\d|(?<=QTR ')1\d", lambda digits: str(int(digits[0]) + later), text)

    def redate(book):
        for cell in (cell for sheet in book for row in sheet.iter_rows() for cell in row):
            if cell.value == 2012:
                cell.value += later
            elif isinstance(cell.value, str) and not cell.value.startswith("="):
                cell.value = shift(cell.value)

    return redate
