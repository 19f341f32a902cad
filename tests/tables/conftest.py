import datetime

import pytest

from formula_rate.nmpc.billing.tables.areas import Areas
from formula_rate.nmpc.billing.tables.withdrawals import read_withdrawals
from formula_rate.nmpc.charges.facilities import CHARGES
from formula_rate.nmpc.periods import parse_periods
from formula_rate.nmpc.refunds.amounts import read_amounts
from formula_rate.tables.long import columnar


@pytest.fixture
def saved(tmp_path):
    def write(*rows):
        (path := tmp_path / "t.csv").write_text("".join(f"{row}\n" for row in rows), encoding="utf-8")
        return path

    return write


@pytest.fixture
def amounts(saved):
    """The (date, dollars) of a table for `interest`, and its notices as one text."""

    def read(*rows):
        found, notices = read_amounts(saved(*rows))
        return [(datetime.date.isoformat(each.day), each.value) for each in found], " ".join(notices)

    return read


@pytest.fixture(params=["short", "long"])
def mwh(request, saved, monkeypatch):
    """The MWh of each LSE in each zone, and the notices: once by rows, and once as a long file is read."""
    if request.param == "long":
        monkeypatch.setattr(columnar, "LONG_BYTES", 8)

    def read(*rows, period="2013-11"):
        areas, periods = Areas(CHARGES["nmsa-fc"]), parse_periods(period)
        found = read_withdrawals([saved(*rows)], areas, periods)
        return {str(series): figure for series, figure in found.mwh[periods[0]].items()}, " ".join(found.notices)

    return read
