"""Totals, with a label and without one."""

import openpyxl
import pytest

from formula_rate import InputError
from formula_rate.nmpc.refunds.amounts import read_amounts
from tests.preparing import lines
from tests.support import table_with

HEAD, PAID = (
    "date,amount,description",
    ["2025-02-01,101000,January", "2025-05-15,43210,April", "2025-10-01,-60000,Part"],
)
DATED = [("2025-02-01", 101000), ("2025-05-15", 43210), ("2025-10-01", -60000)]
LOAD = ["Alder,WEST,8001.5", "Birch,WEST,3200", "Alder,N.Y.C.,1400", "Cedar,N.Y.C.,2537", "Birch,LONGIL,977"]
MWH = {"Alder in WEST": 8001.5, "Birch in WEST": 3200, "Alder in N.Y.C.": 1400, "Cedar in N.Y.C.": 2537}
MWH |= {"Birch in LONGIL": 977}


@pytest.mark.parametrize("on_top", [False, True])
@pytest.mark.parametrize(
    "total",
    [
        "Total,84210,",
        ",84210,",
        ",84210,Balance due",
        '2025-12-31,84210,"Total as of Dec 31, 2025"',
        '"Total as of Dec 31, 2025","$84,211",',
        'Grand total,"84,200",',
        "2025-12-31,144210,Total overcollected",
    ],
)
def test_a_total_does_not_double_the_principal(amounts, total, on_top):
    found, notices = amounts(HEAD, *([total, *PAID] if on_top else [*PAID, total]))
    assert found == DATED
    assert f"t.csv, row {2 if on_top else 5}: " in notices
    assert "is left out, as it is the total of" in notices


def test_a_total_that_disagrees_is_refused_with_both_figures(amounts):
    with pytest.raises(InputError, match=r"row 5: 'Total' looks like a total.* 94,210 .* rows 2 to 4 is 84,210"):
        amounts(HEAD, *PAID, "Total,94210,")


@pytest.mark.parametrize("description", ["Total for April", "Total Gas & Power refund", "Lump sum"])
def test_a_row_between_the_others_is_no_total_though_they_net_to_it(amounts, description):
    found, _ = amounts(HEAD, "2025-02-01,100000,", f"2025-05-15,40000,{description}", "2025-10-01,-60000,")
    assert [value for _, value in found] == [100000, 40000, -60000]


def test_a_sum_that_does_not_say_so_is_refused_by_name_until_it_is_vouched_for(amounts):
    with pytest.raises(InputError, match="row 5: '2025-12-31 Owed' equals the sum of the others"):
        amounts(HEAD, *PAID, "2025-12-31,84210,Owed")
    with pytest.raises(InputError, match="row 4: '2025-06-30 First half' equals the sum of the rows above it"):
        amounts(HEAD, *PAID[:2], "2025-06-30,144210,First half", PAID[2])
    assert len(amounts(HEAD, *PAID, "2025-12-31,84210,Owed (not a total)")[0]) == 4


@pytest.mark.parametrize("figures", [(30, 20, 50), (60210, 39911, 100000)])
def test_a_sum_that_may_be_chance_is_counted_and_pointed_out(amounts, figures):
    found, notices = amounts(HEAD, *(f"2025-0{month}-01,{figure}," for month, figure in enumerate(figures, 1)))
    assert tuple(value for _, value in found) == figures
    assert "row 4: '2025-03-01' equals the sum of the others, and is counted" in notices


@pytest.mark.parametrize("at", [0, 2, 5])
@pytest.mark.parametrize(
    "total",
    [
        "Total WEST,WEST,11201.5",
        "WEST Total,,11202",
        "Zone A total,A,11201.5",
        "Total NYC,J,3937",
        "Total Long Island,LONGIL,977",
        "All LSEs,WEST,11201.5",
        "Alder,Total,9401.5",
        'Grand Total,,"16,116"',
    ],
)
def test_a_total_is_not_billed_as_an_lse(mwh, total, at):
    found, notices = mwh("lse,zone,mwh", *LOAD[:at], total, *LOAD[at:])
    assert found == MWH
    assert f"row {at + 2}: " in notices


@pytest.mark.parametrize("name", ["Total Gas & Power", "TotalEnergies", "Total Energy", "All American Power"])
def test_a_company_may_be_called_total(mwh, name):
    assert mwh("lse,zone,mwh", *LOAD, f"{name},WEST,505")[0] == MWH | {f"{name} in WEST": 505}


def test_an_lse_that_is_the_sum_of_its_zone_is_refused(mwh):
    with pytest.raises(InputError, match="'Western NY' in WEST equals the sum of the others"):
        mwh("lse,zone,mwh", *LOAD, "Western NY,WEST,11201.5")


@pytest.mark.parametrize(
    "rows",
    [
        ["Row Labels,Sum of MWh", "WEST,30", "Alder,12.5", "Birch,17.5", "CAPITL,7", "Alder,7", "Grand Total,37"],
        ["LSE,Zone,Sum of MWh", "Alder,WEST,12.5", ",CAPITL,7", "Alder Total,,19.5", "Birch,WEST,17.5"],
        ["LSE,WEST,CAPITL,Total", "Alder,12.5,7,19.5", "Birch,17.5,,17.5", "Total,30,7,37"],
    ],
)
def test_pivot_tables_are_read(mwh, rows):
    assert mwh(*rows)[0] == {"Alder in WEST": 12.5, "Birch in WEST": 17.5, "Alder in CAPITL": 7}


@pytest.mark.parametrize(
    "rows",
    ["Total rents,3002\nTowers,2100\nLeases,902", "Towers,2100\nPer diem fees,902\nTotal,3000\n\nPer the ledger"],
)
def test_a_workpapers_list_may_have_a_total(cli, saved, tmp_path, rows):
    others = table_with(tmp_path / "inputs.csv", S10_L14=None)
    assert lines(cli, others, saved("List WP7.rents,Amount", rows))["S10.L14"] == 3002


def test_a_sheets_total_may_be_a_formula_with_no_saved_value(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Date", "Amount"], ["2025-02-01", 70], ["2025-03-01", 5], ["Total", "=SUM(B2:B3)"]):
        book.active.append(row)
    book.save(path := tmp_path / "t.xlsx")
    found, notices = read_amounts(path)
    assert [each.value for each in found] == [70, 5]
    assert "'Total' is left out" in notices[0]
