import csv

import openpyxl
import pytest

from formula_rate import InputError, calculate
from tests.support import INPUTS, RR, table_with

TEXT = INPUTS.read_text()
FORMS = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16 with tabs": TEXT.replace(",", "\t").encode("utf-16"),
    "Windows-1252": TEXT.replace("illustrative", "illustrative \u2013 \u00a7").replace("\n", "\r\n").encode("cp1252"),
    "semicolons and decimal commas": TEXT.replace(",", ";").replace(";0.", ";0,").encode(),
    "a title and blank rows": ("NMPC inputs,,\n\n" + TEXT.replace("\n", "\n,,\n")).encode(),
    "capitals and spaces": TEXT.upper().replace(",", " , ").encode(),
    "other column order": "\n".join(",".join(row[::-1]) for row in csv.reader(TEXT.splitlines())).encode(),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.windows
def test_a_table_reads_the_same_however_it_was_saved(form, tmp_path):
    (tmp_path / "in.csv").write_bytes(FORMS[form])
    assert calculate(tmp_path / "in.csv")["rr"] == pytest.approx(RR, abs=1e-4)


def test_a_table_may_be_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Inputs for 2013"])
    for number, (line, value, source) in enumerate(csv.reader(TEXT.splitlines())):
        book.active.append([None, line, float(value) if number % 2 else value, source])
    book.save(tmp_path / "in.xlsx")
    assert calculate(tmp_path / "in.xlsx")["rr"] == pytest.approx(RR, abs=1e-4)


def test_accountants_spellings_are_read(tmp_path):
    result = calculate(
        table_with(tmp_path / "in.csv", S2_L10="$96,400,000", S10_L1="(1,482,300)", S8_L46_rate="7.1%", S2_TRA=" - ")
    )
    assert result["rr"] == pytest.approx(RR, abs=1e-4)


def test_missing_inputs_are_all_listed_with_their_sources(tmp_path, cli):
    run = cli("calc", table_with(tmp_path / "in.csv", S9_L26_1=None, S10_L7="", S2_L13=None), "--json")
    assert (run.status, run.out) == (2, "")
    for words in ("S9.L26.1", "FF1 323.197b", "S10.L7", "Workpaper 5", "S2.L13", "3 inputs missing", "in.csv"):
        assert words in run.err


@pytest.mark.parametrize(
    ("changes", "row", "words"),
    [
        ({"S9_L99_1": "5"}, 88, "not a line"),
        ({"S6P2_L24_1": "556208714"}, 19, "must be negative"),
        ({"S10_L7": "-5"}, 66, "must be positive"),
        ({"S8_L32_rate": "35"}, 40, "write 35% or 0.35"),
        ({"S9_L1_1": "12%"}, 42, "not a percentage"),
        ({"S9_L1_1": "TBD"}, 42, "not a number"),
        ({"S9_L1_1": "43,87"}, 42, "not a number"),
        ({"S1_L24": "5"}, 88, "is calculated"),
        ({"S4_L1_f": "0"}, 10, "divides by S4.L1.f"),
        ({"S8_L32_rate": "100%"}, 40, "which is zero"),
        ({"update_year": "13"}, 2, "four-digit year"),
    ],
)
def test_a_bad_row_is_named(changes, row, words, tmp_path):
    with pytest.raises(InputError, match=rf"in\.csv, row {row}\b") as refusal:
        calculate(table_with(tmp_path / "in.csv", **changes))
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TEXT + "roe,0.1,\nS8.L19.cost,0.1,\n", "row 89: S8.L19.cost is repeated"),
        (TEXT.replace("96400000", "96,400,000"), "row 3: 96,400 looks like one number"),
        (TEXT.replace("S2.L13,3218450,ill", 'S2.L13,3218450,"ill'), "quotation mark is not closed"),
        ("line;value\nS2.L10;96.400\n", "could be 96.4 or 96400"),
        ("address of line,figure\nS2.L10,5\n", "no header row"),
    ],
)
def test_nothing_doubtful_is_guessed(text, words, tmp_path):
    (tmp_path / "in.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        calculate(tmp_path / "in.csv")


def test_a_true_but_unusual_sign_can_be_confirmed(tmp_path):
    (tmp_path / "in.csv").write_text(
        TEXT.replace("S10.L4,86417,illustrative", "S10.L4,-86417,a recovery; sign confirmed")
    )
    assert calculate(tmp_path / "in.csv")["S1.L20"] == -86417


def test_an_overridden_stated_value_is_announced(tmp_path):
    [notice] = calculate(table_with(tmp_path / "in.csv", S8_L19_cost="10.3%")).notices
    assert "10.3000%" in notice and "11.5000%" in notice
