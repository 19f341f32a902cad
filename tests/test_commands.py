"""Every command once, in a process of its own, on files named as a user might name them."""

import csv
import io
import json
import os
import shutil
import subprocess
import urllib.request

import openpyxl
import pytest
import typer
from pytest import approx

from formula_rate.cli import _app
from tests.nmpc.amending.texts import OWN, altered
from tests.support import CASES, LINES, PROGRAM, ROOT, RR, SAMPLES, TWICE, left_behind, word_text

pytestmark = pytest.mark.windows
EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))
ODD = "Régie d'été [1] & Łódź"  # no one code page has all of its letters
OUT = os.path.join("Sortie à part", "")  # noqa: PTH118  (with the separator that completion leaves at the end)


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(SAMPLES, tmp_path / ODD)
    (tmp_path / "temporary").mkdir()
    yield tmp_path / ODD
    assert left_behind(tmp_path / "temporary") == []


@pytest.fixture
def options(folder):
    paths = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    return {"cwd": folder, "env": os.environ | {"TMPDIR": str(folder.parent / "temporary"), "PYTHONPATH": paths}}


@pytest.fixture
def run(options, request):
    """Runs the command that the test is named for, and gives what it prints."""

    def command(*args, status=0):
        name = request.node.name.removeprefix("test_").replace("_", "-")
        done = subprocess.run([*PROGRAM, name, *map(str, args)], capture_output=True, text=True, **options)
        assert done.returncode == status, done.stderr
        return json.loads(done.stdout) if "--json" in args else done.stdout

    return command


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def numbers(path):
    book = openpyxl.load_workbook(path, data_only=True)
    return [value for sheet in book for row in sheet.values for value in row if isinstance(value, int | float)]


def test_no_command_is_left_out():
    commands = typer.main.get_command(_app([])).commands
    assert "audit" in commands and [c for c in commands if f"test_{c.replace('-', '_')}" not in globals()] == []


def test_audit(run, folder):
    workbook = (folder / "three-faults.xlsx").rename(folder / f"{ODD}.xlsx")
    assert "$542,446,433" in run(workbook, "--out", OUT, status=1)
    found = json.loads((folder / OUT / f"{ODD}-findings.json").read_bytes())
    expected = EXPECTED["three-faults.xlsx"]
    assert (found["filed"], found["tariff"]) == (approx(expected["filed"]), approx(expected["tariff"]))
    assert sorted([f["line"]] for f in found["findings"] if f["severity"] == "error") == sorted(expected["errors"])
    assert "Łódź" in (folder / OUT / f"{ODD}-report.html").read_text(encoding="utf-8")
    assert approx(expected["filed"]["rr"]) in numbers(folder / OUT / f"{ODD}-marked.xlsx")


def test_inspect(run):
    """With the second engine and the second reader, each in its own process."""
    warning, *notes = run("three-faults.xlsx", "--cross-check", "--json")["findings"]
    assert (warning["cell"], warning["cause"]) == ("'Schedule 2'!D22", "differs from its citation")  # the dropped term
    assert [note["cause"] for note in notes if "agree" in note["message"]] == ["cross-check", "second reading"]


def test_compare(run, folder):
    change = f"${EXPECTED['clean-2014.xlsx']['filed']['rr'] - RR:,.0f}"
    assert f"The RR rose by {change}" in run("clean-2013.xlsx", "clean-2014.xlsx", "--out", OUT)
    assert change in next((folder / OUT).glob("*.html")).read_text(encoding="utf-8")


def test_letters(run, folder):
    run("three-faults.xlsx", "--published", "2013-06-14", "--date", "2013-07-01", "--out", OUT)
    letter = word_text(next((folder / OUT).glob("*preliminary-challenge*.docx")).read_bytes())
    assert "'Schedule 9'!J19" in letter and "July 1, 2013" in letter


def test_deadlines(run, folder):
    found = run(2014, "-o", "échéances.ics", "--json")
    assert {row["key"]: row["date"] for row in found["deadlines"]}["filing"] == "2014-06-16"  # the 14th is a Saturday
    lines = (folder / "échéances.ics").read_bytes().split(b"\r\n")
    assert b"DTSTART;VALUE=DATE:20140616" in lines and not {*b"\r\n"} & {*b"".join(lines)}


def test_start(run, folder):
    run(2014, "--prior", "clean-2013.xlsx", "-o", "année.xlsx")
    assert approx(LINES["S4.L2.a"]) in numbers(folder / "année.xlsx")


def test_import_form1(run, folder):
    run(os.path.join("preparing", "form1-2013.csv"), "-o", "année.csv")  # noqa: PTH118
    data = (folder / "année.csv").read_bytes()
    assert {row["line"]: row["value"] for row in table(data.decode("utf-8-sig"))}["S7.L13.1"] == "69135678"
    assert b"\r\r" not in data


def test_calc(run):
    found = {row["line"]: float(row["value"]) for row in table(run("2013-inputs.csv", "--csv")) if row["line"] in LINES}
    assert found == approx(LINES)


def test_explain(run):
    assert f"${RR:,.0f}" in run("rr", "2013-inputs.csv")


def test_export(run, folder):
    run("2013-inputs.csv", "-o", folder / OUT / "année.xlsx")
    assert approx(RR) in numbers(folder / OUT / "année.xlsx")


def test_package(run, folder):
    run("2013-inputs.csv", "--out", OUT)
    assert approx(RR) in numbers(folder / OUT / "annual-update-2013.xlsx")
    assert f"{RR:,.0f}" in (folder / OUT / "annual-update-2013.html").read_text(encoding="utf-8")


def test_correct(run):
    files = ["--corrected", "preparing/2013-corrected.csv", "--billed", "preparing/2013-billed.csv"]
    assert run("clean-2013.xlsx", *files, "--json")["rr_change"] == approx(-500_000 * TWICE)


def test_interest(run, folder):
    (folder / "a.csv").write_bytes("date,amount,source\r\n7/1/2025,365,§ 35.19a\r\n".encode("cp1252"))
    assert run("a.csv", "--to", "2025-07-11", "--json")["interest"] == approx(365 * 0.075 * 10 / 365)


def test_tsc(run):
    bills = table(run("2013-inputs.csv", "--credits", "billing/tsc-credits.csv", "--period", "2013-09", "--csv"))
    credits = 90_000 + 2_400_000 + 1_150_200 + 203_900 + 318_600 + 97_500 + 58_300
    rate = (RR + LINES["S4.L2.e"] - 12 * credits) / LINES["S4.L2.f"]
    assert [float(row["rate"]) for row in bills] == [approx(rate, abs=5e-5)]


def test_ntac(run, folder):
    """The night on which the clocks went back has 25 hours."""
    hours = table((folder / "billing" / "own-load.csv").read_text(encoding="utf-8"))
    [bill] = table(run("--posted-rate", "0.85", "--load", "billing/own-load.csv", "--csv"))
    assert len(hours) == 25 and float(bill["charge"]) == approx(0.85 * sum(float(h["mwh"]) for h in hours), abs=0.005)


def test_bill(run, folder):
    (folder / "shares.csv").write_text("zone,percent\nWEST,100%\n")
    (folder / "load.csv").write_text("month,lse,zone,mwh\n2013-11,Énergie,WEST,30\n2013-11,Cedar,WEST,10\n", "utf-16")
    terms = ["--rr", 12_000_000, "--period", "2013-11", "--tcc-revenue", 0, "--outage-charges", 0]
    rows = table(run("nmsa-fc", *terms, "--allocation", "shares.csv", "--withdrawals", "load.csv", "--csv"))
    assert {row["lse"]: float(row["charge"]) for row in rows if row["charge"]} == {"Énergie": 750_000, "Cedar": 250_000}


def test_editions(run):
    assert "effective 2013-07-01 (Docket ER14-543)" in run()


def test_amend(run, folder):
    text = altered(OWN, (r"^17 \| Sub.*\n18", "17 | Storms | $0 | Workpaper 18\n18 | Sub-Total (lines 10 thru 17)"))
    (folder / "tarif.txt").write_text(text, "cp1252", newline="\r\n")
    said = run("tarif.txt", "--docket", "EXAMPLE-1", "--effective", "2013-07-01", "-o", "modifié.toml")
    assert "line 17 (Storms): This line is new" in said and "Storms" in (folder / "modifié.toml").read_text("utf-8")


def test_serve(options):
    with subprocess.Popen([*PROGRAM, "serve", "--no-browser"], stdout=subprocess.PIPE, text=True, **options) as server:
        try:
            url = server.stdout.readline().split()[-1]
            assert url.startswith("http://127.0.0.1:")
            visit = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
            with visit(url, b"sample=faults") as page, visit(f"{page.url}files/findings.json") as findings:
                assert json.load(findings)["filed"] == approx(EXPECTED["three-faults.xlsx"]["filed"])
            again = [*PROGRAM, "serve", "--no-browser", "--port", url.rstrip("/").rpartition(":")[2]]
            assert subprocess.run(again, capture_output=True, timeout=120, **options).returncode == 2
        finally:
            server.terminate()
