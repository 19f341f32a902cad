"""Workbooks with known answers, written apart from the product."""

import json

import pytest

from formula_rate import audit_workbook
from tests.support import CASES, CLEAN, FACILITY, INPUTS, LINES, SAMPLES, TWICE, edited, known, raised

WORKBOOKS = [
    pytest.param(folder, name, case, id=name)
    for folder in (CASES, CASES / "other-layouts")
    for name, case in json.loads((folder / "expected.json").read_text()).items()
]


def find(folder, name):
    return folder / name if (folder / name).exists() else SAMPLES / name


@pytest.mark.parametrize(("folder", "name", "case"), WORKBOOKS)
def test_the_audit_gives_the_known_answer(folder, name, case, cli, request):
    args = [find(folder, arg) if arg.endswith(".xlsx") else arg for arg in case["args"]]
    if "--form1" in args:
        args[-1] = request.getfixturevalue("shared") / "cases" / args[-1]
    if not name.endswith(".xlsx"):
        request.getfixturevalue("soffice")
    run = cli("audit", find(folder, name), *args, "--json")
    report = run.json
    errors, warnings = ([f for f in report["findings"] if f["severity"] == s] for s in ("error", "warning"))

    assert run.status == bool(case["errors"])
    assert report["unlocated"] == []
    for side in ("filed", "tariff"):
        for key, expected in case.get(side, {}).items():
            assert report[side][key] == pytest.approx(expected, abs=1e-4 if key == "rate" else 2), (side, key)
    assert {f["line"] for f in errors} <= {line for lines in case["errors"] for line in lines}
    assert len({f["line"] for f in errors}) == len(errors)
    for found, wanted in ((errors, case["errors"]), (warnings, case["warnings"] or [])):
        assert all(any(not lines or f["line"] in lines for f in found) for lines in wanted)
    if not case["errors"] and case["warnings"] == []:
        assert warnings == []
    assert sum(f["impact_rr"] for f in report["findings"]) == pytest.approx(
        report["filed"]["rr"] - report["tariff"]["rr"], abs=0.01
    )


ODD = json.loads((CASES / "odd-layouts" / "expected.json").read_text())


@pytest.mark.parametrize("name", ODD)
def test_an_odd_layout_raises_just_what_was_planted(name):
    """Each impact is the workbook's RR less that of its faultless twin, both as LibreOffice calculates them."""
    result, case = audit_workbook(CASES / "odd-layouts" / name), ODD[name]
    assert result.unlocated == ()
    assert [[f.line, f.cell] for f in result.findings if f.severity == "error"] == case["errors"]
    assert sorted(f.line for f in result.findings if f.severity == "warning") == sorted(case["warnings"])
    assert sum(f.impact_rr for f in result.findings) == pytest.approx(case["impact_rr"], abs=0.02)


def test_totals_over_accounts_that_are_not_shown_are_not_passed_in_silence(tmp_path):
    cells = {f"Rate Schedule 20!{column}{row}": None for column in "BDFH" for row in range(35, 39)}
    cells |= {"Rate Schedule 20!D18": 38_950_000, "Rate Schedule 20!D26": 804_640}
    result = audit_workbook(edited(CASES / "odd-layouts" / "facility-tabs.xlsx", tmp_path / "case.xlsx", cells))
    assert raised(result) == [("warning", "RS20.total_plant", "accounts not located")]


def test_a_word_in_place_of_a_formula_is_priced_as_the_zero_that_a_sum_takes_it_for(tmp_path):
    result = audit_workbook(edited(CLEAN, tmp_path / "case.xlsx", {"Schedule 1!D21": "tbd"}))
    assert raised(result) == [("error", "S1.L14", "typed over")]
    assert result.findings[0].impact_rr == pytest.approx(-LINES["S1.L14"] * TWICE)


def test_the_replica_gives_every_known_line(cli):
    lines = cli("calc", INPUTS, FACILITY, "--json").json["lines"]
    expected = LINES | known(CASES / "2013-facility-lines.csv")
    assert {address: lines[address] for address in expected} == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("name", ["form1-transposed.xlsx", "prior-year-miscarried.xlsx"])
def test_a_fault_that_only_a_source_shows_is_not_alleged_without_it(name, cli):
    assert cli("audit", CASES / name, "--json").json["verdict"] == "clean"


@pytest.mark.parametrize(
    "path",
    [
        SAMPLES / "three-faults.xlsx",
        *(CASES / "other-layouts" / name for name in ("B-sign-lost.xlsx", "B-tra-dropped.xlsx", "D-equity-cap.xlsx")),
        CASES / "odd-layouts" / "reserve-added.xlsx",
    ],
    ids=lambda path: path.name,
)
def test_typing_in_the_corrected_formulas_gives_the_tariffs_rr(path, tmp_path, recalculated):
    result = audit_workbook(path)
    cells = {f.cell.replace("'", ""): f.corrected_formula for f in result.findings if f.severity == "error"}
    [mended] = recalculated(edited(path, tmp_path / "case.xlsx", cells))
    after = audit_workbook(mended)
    assert raised(after, "error") == [] and after.filed["rr"] == pytest.approx(result.tariff["rr"], abs=0.01)
