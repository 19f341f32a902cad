"""A long table is split in blocks. Where they end must make no difference."""

import pytest

from formula_rate import InputError
from formula_rate.nmpc.billing.tables.areas import Areas
from formula_rate.nmpc.billing.tables.withdrawals import read_withdrawals
from formula_rate.nmpc.charges.facilities import CHARGES
from formula_rate.nmpc.periods import parse_periods
from formula_rate.tables.long import blocks, coding, columnar

HEADER = "time stamp,lse,zone,mwh,source"
# Alder takes 0.25, 1.25 and so on up to 23.25; Birch takes 1,000.5 each hour.
ROWS = [f"2013-11-04 {h:02}:00,{rest}" for h in range(24) for rest in (f"Alder,WEST,{h}.25,", "Birch,WEST,1000.5,")]
MWH = {"Alder in WEST": 282, "Birch in WEST": 24_012}


@pytest.fixture(params=[97, 128, 700])
def read(request, tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", request.param)
    monkeypatch.setattr(coding, "_PIECE", 7)
    monkeypatch.setattr(columnar, "LONG_BYTES", 8)

    def mwh(rows, end="\n", encoding="utf-8"):
        (path := tmp_path / "t.csv").write_bytes(end.join(rows).encode(encoding))
        periods = parse_periods("2013-11-04..2013-11-04")
        found = read_withdrawals([path], Areas(CHARGES["nmsa-fc"]), periods)
        return {str(series): figure for series, figure in found.mwh[periods[0]].items()}

    return mwh


def changed(number, old, new):
    return [row.replace(old, new) if at == number else row for at, row in enumerate([HEADER, *ROWS], 1)]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_line_ends_and_encodings(read, end, encoding):
    rows = [HEADER, *ROWS[:30], *(f"{row}relev\u00e9 \u2013" for row in ROWS[30:]), "\x1a"]
    assert read(rows, end, encoding) == MWH
    with pytest.raises(InputError, match="row 45: the mwh is blank"):
        read(changed(45, "1000.5", ""), end, encoding)


def test_windows_1252_that_shows_only_late(read):
    assert read([HEADER, *ROWS[::2], *(row.replace("Birch", "Lo\u00efc") for row in ROWS[1::2])], "\n", "cp1252") == {
        "Alder in WEST": 282,
        "Lo\u00efc in WEST": 24_012,
    }


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, *(f'{row}"one\n""two""\nthree"' for row in ROWS)],
        [HEADER, ROWS[0] + '5" pipe', *ROWS[1:]],
        [HEADER, *(f"{row}," for row in ROWS)],
        [HEADER, *ROWS[:9], *[""] * 300, *ROWS[9:]],
        [HEADER, *ROWS[:40], HEADER, *ROWS[40:], "Total,,,24294,", "Source: meters"],
        [HEADER, *ROWS, "2013-11-05 00:00,Alder,WEST,7,"],
        changed(41, "1000.5", '"1,000.5"'),
        changed(41, "1000.5", "1.0005E+03"),
        [row.replace(",", ";").replace(".", ",").replace("1000,", "1 000,") for row in [HEADER, *ROWS]],
    ],
    ids=[
        "breaks",
        "stray quote",
        "last comma",
        "blanks",
        "extras",
        "other day",
        "grouped",
        "exponent",
        "decimal comma",
    ],
)
def test_the_same_sums(read, rows):
    assert read(rows) == MWH


@pytest.mark.parametrize("number", range(21, 33, 2))
@pytest.mark.parametrize("fault", ["1,000,5", "1,000,5,5,5", '"1000.5', "10O0.5"])
def test_a_fault_is_refused_with_its_row(read, number, fault):
    with pytest.raises(InputError, match=f"row {number}: "):
        read(changed(number, "1000.5,", f"{fault},x"))


def test_one_enormous_line(read):
    with pytest.raises(InputError, match="1,000,000 characters in a row"), pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "BLOCK_BYTES", 2**18)
        read([HEADER, *ROWS * 200, "1" * 2**24])
