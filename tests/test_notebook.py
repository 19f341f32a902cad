"""The API takes what a notebook holds."""

import csv
import datetime
import io
import subprocess
import sys
from decimal import Decimal

import pandas as pd
import pytest

import formula_rate
from formula_rate import InputError, _on_disk, calculate
from formula_rate._on_disk import on_disk
from tests.support import CLEAN, FACILITY, INPUTS, LINES, ROOT, RR

TEXT = INPUTS.read_text(encoding="utf-8")
TYPED = {row["line"]: row["value"] for row in csv.DictReader(io.StringIO(TEXT))}


def frame(values=TYPED):
    return pd.DataFrame({"line": [*values], "value": [*values.values()]})


def saved_in_memory():
    pd.read_csv(INPUTS).to_excel(file := io.BytesIO(), index=False)
    return file  # at its end


@pytest.mark.parametrize(
    "given",
    [
        lambda: pd.read_csv(INPUTS),
        lambda: pd.read_csv(INPUTS).convert_dtypes(),
        lambda: pd.read_csv(INPUTS, index_col="line"),
        lambda: pd.read_csv(INPUTS, index_col=["source", "line"]),
        lambda: pd.read_csv(INPUTS, header=None),
        lambda: pd.read_csv(INPUTS, index_col="line").rename_axis(None).rename(columns={"value": "Amount ($)"}),
        lambda: frame().set_axis(["Line Address", "AMOUNT"], axis=1).iloc[::-1],
        lambda: pd.Series(TYPED, name=2013),
        lambda: TYPED,
        INPUTS.read_bytes,
        CLEAN.read_bytes,
        lambda: io.StringIO(TEXT),
        saved_in_memory,
    ],
)
def test_each_form_gives_the_same_result(given):
    assert calculate(given())["rr"] == pytest.approx(RR, abs=1e-4)


@pytest.mark.parametrize("form", [dict, pd.Series, frame])
@pytest.mark.parametrize("blank", [None, float("nan"), pd.NA, pd.NaT, Decimal("nan")])
def test_a_blank_is_missing(form, blank):
    with pytest.raises(InputError, match=r"(?s)S2\.L10.*1 input missing from inputs \("):
        calculate(form(TYPED | {"S2.L10": blank}))


@pytest.mark.parametrize("form", [dict, pd.Series, frame])
@pytest.mark.parametrize("value", [96400000.12345679, Decimal("0.1"), 1e-20 / 3, 0])
def test_no_digit_is_lost(form, value):
    assert calculate(form(TYPED | {"S2.L10": value}))["S2.L10"] == float(value)


@pytest.mark.parametrize("value", ["lots", True, float("inf"), 10**400, [1, 2], datetime.date(2013, 1, 1)])
def test_a_bad_value_is_named_by_its_row(value):
    with pytest.raises(InputError, match=r"inputs \(dict\), row 1 \(S2.L10\): the value .* is not a number"):
        calculate(TYPED | {"S2.L10": value})


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ([frame(TYPED | {"S99.L1": 5})], rf"^inputs \(DataFrame\), row {len(TYPED)}: "),
        ([pd.DataFrame({"line": ["roe"], "cost": [1]})], "In its headings, 'cost' is not understood"),
        ([TYPED, {"S2.L10": 5}], r"^input 2 \(dict\), row 0 \(S2.L10\): .* also in input 1 \(dict\), row 1"),
        ([TEXT.replace("96400000", "lots").encode()], "^inputs.csv, row 3: "),
        ([b""], "^inputs.csv: the file is empty"),
        ([[INPUTS]], "'list' is not a file"),
    ],
)
def test_a_message_names_the_input(given, words):
    with pytest.raises(InputError, match=words):
        calculate(*given)


def test_an_open_file_is_left_open_and_never_overwritten(tmp_path):
    (path := tmp_path / "filed.xlsx").write_bytes(CLEAN.read_bytes())
    with path.open("rb") as file, FACILITY.open(encoding="utf-8") as text:
        result = calculate(file, text)
        assert not file.closed
    with pytest.raises(InputError, match="one of the inputs"):
        result.export(path)
    with pytest.raises(InputError, match=r"^filed.xlsx: cannot be read .*closed"):
        calculate(file)
    with path.open(encoding="utf-8") as text, pytest.raises(InputError, match=r"^filed.xlsx: .*Open it with 'rb'"):
        calculate(text)


def test_a_copy_is_named_for_its_role_and_deleted():
    with pytest.raises(InputError, match=r"^workbook.xlsx: no$"), on_disk(CLEAN.read_bytes(), "workbook") as path:
        assert path.read_bytes() == CLEAN.read_bytes()
        raise InputError(f"{path}: no")
    assert not path.parent.exists()


def test_an_open_file_has_a_limit(monkeypatch):
    monkeypatch.setattr(_on_disk, "MAX_BYTES", len(TEXT) - 1)
    with pytest.raises(InputError, match="larger than the limit"):
        calculate(io.StringIO(TEXT))


def test_a_dict_needs_no_pandas():
    code = f"import sys, formula_rate; formula_rate.calculate({TYPED!r}); sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


def test_a_calculation_makes_a_dict_but_is_not_one():
    result = calculate(INPUTS)
    assert {line: dict(result)[line] for line in LINES} == pytest.approx(LINES)
    assert result and len(result) == len([*result]) and result != calculate(INPUTS) and result in {result}


def test_dir_lists_the_public_names():
    assert dir(formula_rate) == sorted(formula_rate.__all__)
