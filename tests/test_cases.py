"""Workbooks with known answers, written apart from the product."""

import json

import pytest

from tests.support import CASES, FACILITY, INPUTS, LINES, SAMPLES, known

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


def test_the_replica_gives_every_known_line(cli):
    lines = cli("calc", INPUTS, FACILITY, "--json").json["lines"]
    expected = LINES | known(CASES / "2013-facility-lines.csv")
    assert {address: lines[address] for address in expected} == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("name", ["form1-transposed.xlsx", "prior-year-miscarried.xlsx"])
def test_a_fault_that_only_a_source_shows_is_not_alleged_without_it(name, cli):
    assert cli("audit", CASES / name, "--json").json["verdict"] == "clean"
