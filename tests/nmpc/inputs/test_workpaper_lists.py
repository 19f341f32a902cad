"""Lists as people type them."""

import openpyxl
import pytest

from tests.preparing import lines, refusal, written
from tests.support import table_with

HEAD = "List WP7.rents,Amount,Source\n"


@pytest.fixture
def inputs(tmp_path):
    return table_with(tmp_path / "inputs.csv", S10_L14=None, S10_L4=None)


@pytest.fixture
def others(tmp_path):
    return table_with(tmp_path / "inputs.csv", S10_L14=None)


TWO = 'List WP7.rents,Amount\nTours é,"$1,200.50"\n#2 lease,300\n\nBad debt\nList WP4.debts,Amount\nA,(25)\nB,125\n'


@pytest.mark.parametrize(
    "data",
    [
        TWO.encode(),
        TWO.encode("utf-8-sig"),
        TWO.encode("cp1252"),
        TWO.replace("\n", "\r\n").encode("utf-16"),
        TWO.upper().encode(),
        f"Rents for 2012\n\n{TWO}\n,,\n".encode(),
        b"list wp7.rents;amount\nA;1.200,50\n;\nB; 300 \nlist wp4.debts;amount\nA;100\n",
        b"Amount\tList WP7.rents\n1500.5\tA\n# a comment\nAmount\tList WP4.debts\n100\tA\n",
    ],
)
def test_every_spelling_gives_the_same_lists(data, cli, inputs, tmp_path):
    (path := tmp_path / "lists.csv").write_bytes(data)
    values = lines(cli, inputs, path)
    assert (values["S10.L14"], values["S10.L4"]) == (1500.5, 100)


def test_lists_share_a_sheet_with_an_input_table(cli, inputs, tmp_path):
    book = openpyxl.Workbook()
    for row in (["List WP7.rents", "Amount"], [101, 5], ["B", 0], [], ["line", "value"], ["S10.L4", 9]):
        book.active.append(row)
    book.save(path := tmp_path / "lists.xlsx")
    values = lines(cli, inputs, path)
    assert (values["S10.L14"], values["S10.L4"]) == (5, 9)


def test_a_list_is_empty_only_when_it_says_so(cli, others, tmp_path):
    path = tmp_path / "list.csv"
    assert lines(cli, others, written(path, f"{HEAD}None\n"))["S10.L14"] == 0
    assert "Missing: S10.L14 (Transmission Rents). Source: Workpaper 7" in refusal(
        cli, "calc", others, written(path, HEAD)
    )


def test_a_company_may_be_called_total(cli, others, tmp_path):
    assert lines(cli, others, written(tmp_path / "list.csv", f"{HEAD}A,5\nTotal Gas Inc,7\n"))["S10.L14"] == 12


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEAD}A,5\nB,\n", "row 3: 'B' has no 'Amount'"),
        (f"{HEAD}A,5\n#2,\n", "row 3: '#2' has no 'Amount'"),
        (f"{HEAD}A,5\n,6\n", "row 3: the row has no name"),
        (f"{HEAD}A,5\nB,6\nTotal,21\n", "row 4: 'Total' looks like a total"),
        (f"{HEAD}A,5\nB,6\nTotal rents,21\n", "row 4: 'Total rents' looks like a total"),
        (f"{HEAD}A,5\na,5\n", "row 3: 'a' is also in row 2"),
        (f"{HEAD}A,5\n# B,6\n", "row 3: '# B' starts with #"),
        (f"{HEAD}A,5\nnone,\n", "row 3: a row named none"),
        (f"{HEAD}A,2,100,000\n", "row 2: 2,100 looks like one number split at a comma"),
        (f"{HEAD}A,n/a\n", "'n/a' is not a number"),
        (f"{HEAD}A,5%\n", "is not a percentage"),
        (f"{HEAD}A,5\nS10.L4,6\n", "row 3: S10.L4 is a line"),
        (f"{HEAD}A,5\n{HEAD}B,6\n", "row 3: the list WP7.rents is also in"),
        ("List WP7.rents,Acres\nA,5\n", "has no column 'Amount'"),
        ("List WP7.leases,Amount\nA,5\n", "there is no list WP7.leases. Use WP7.rents"),
        ("List WP13.rents,Amount\nA,5\n", "there is no workpaper WP13"),
        ("List WP1.identified,Actual gross cost\nA,5\n", "Missing: the list WP1.meters"),
        ("List WPBU.other,dec,jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,reason\nnone", "Missing: the list WPBU.load"),
        ("List WP9A.payments,Amount\nA,-5\n", "has the wrong sign"),
        ("List WPDEP.accounts,start,end\n350,1,1\n", "has no row for 352 Structures"),
        ("List WPDEP.accounts,start,end\n351,1,1\n", "'351' is not a row of WPDEP.accounts"),
        ("List WP10.properties,balance,planned\nA,5,soon\n", "'soon' is not a date"),
        (
            f"List WPBU.other,dec,jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,reason\nA{',1' * 12},\n",
            "row 2: 'A' has no 'Reason for exclusion'",
        ),
    ],
)
def test_what_could_be_misread_is_refused(text, message, cli, others, tmp_path):
    assert message in refusal(cli, "calc", others, written(tmp_path / "list.csv", text))
