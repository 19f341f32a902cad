"""Expected figures are LibreOffice's, or follow by hand from them."""

import json
from functools import cache

import openpyxl
import pytest

from formula_rate.audit.compare.attribution import path_shares
from formula_rate.audit.compare.explanation import compare
from formula_rate.audit.request import Request
from formula_rate.model.expr import Num, Ref, op
from formula_rate.model.graph import Graph
from formula_rate.nmpc import comparing
from tests.layouts import lay_out, random_style
from tests.support import CASES, CLEAN, CLEAN_2014, INPUTS, LATER, LINES, SAMPLES, TWICE, edited, table_with

OTHER = CASES / "other-layouts"
EXPECTED = json.loads((CASES / "expected.json").read_text()) | json.loads((OTHER / "expected.json").read_text())
AMENDMENT = SAMPLES / "later-edition-amendment.toml"


def load_side(path):
    return comparing.load_side(Request(path))


def compare_files(old, new, amendments=()):
    return comparing.compare_files(*(Request(path, amendments=amendments, is_other_year=True) for path in (old, new)))


@cache
def side(name):
    return load_side(next(path for folder in (SAMPLES, CASES, OTHER) if (path := folder / f"{name}.xlsx").exists()))


def change(old, new, key):
    return EXPECTED[f"{new}.xlsx"]["filed"][key] - EXPECTED[f"{old}.xlsx"]["filed"][key]


def impacts(comparison):
    return {driver.line: driver.impact_rr for driver in comparison.drivers}


def test_the_two_clean_years_add_up_within_a_cent(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = cli("compare", CLEAN, CLEAN_2014, "--json")
    drivers = run.json["drivers"]
    assert (run.status, run.json["format"], run.json["formulas"], list(tmp_path.iterdir())) == (0, 1, [], [])
    assert sum(d["impact_rr"] for d in drivers) == pytest.approx(change("clean-2013", "clean-2014", "rr"), abs=0.01)
    assert sum(d["impact_rate"] for d in drivers) == pytest.approx(change("clean-2013", "clean-2014", "rate"), abs=1e-9)
    assert {d["kind"] for d in drivers} == {"input"}  # so no remainder makes up the sum

    [credits] = [d for d in drivers if d["line"] == "S10.L7"]
    assert (credits["old"], credits["new"], credits["component"]) == (61_733_905, 67_265_920, "Credits and adjustments")
    assert credits["impact_rr"] == pytest.approx(-(67_265_920 - 61_733_905) * TWICE, abs=0.01)


def test_the_json_keeps_its_keys(cli):
    found = cli("compare", CLEAN, SAMPLES / "three-faults.xlsx", "--json").json
    assert list(found) == ["format", "old", "new", "drivers", "formulas", "notices"]
    assert list(found["old"]) == ["name", "edition", "update_year", "filed"]
    assert list(found["drivers"][0]) == ["line", "label", "kind", "component", "old", "new", "impact_rr", "impact_rate"]
    assert list(found["formulas"][0]) == ["line", "label", "changed_in", "old", "new"]
    assert found["new"]["filed"] == pytest.approx(EXPECTED["three-faults.xlsx"]["filed"])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("clean-2014", "C-clean"),
        ("C-iferror-hides", "B-wrong-name-and-plug"),
        ("B-clean", "D-clean"),
        ("three-faults", "later-edition"),
        ("later-edition", "D-equity-cap"),
        ("values-only", "D-text-number"),
    ],
)
def test_layouts_and_editions_add_up_with_nothing_unexplained(old, new):
    drivers = compare(side(old), side(new)).drivers
    assert sum(d.impact_rr for d in drivers) == pytest.approx(change(old, new, "rr"), abs=0.01)
    assert sum(d.impact_rate for d in drivers) == pytest.approx(change(old, new, "rate"), abs=1e-9)
    # Layout C rounds to the dollar, and counts 366 days in 2016.
    assert sum(abs(d.impact_rr) for d in drivers if d.kind == "other") < (500 if "C-" in old + new else 0.01)


@pytest.mark.parametrize("new", ["clean-2014", "D-cwc-and-sign"])
def test_looking_back_reverses_every_driver(new):
    forward, back = compare(side("clean-2013"), side(new)), compare(side(new), side("clean-2013"))
    assert {(d.name, d.kind): -d.impact_rr for d in back.drivers} == pytest.approx(
        {(d.name, d.kind): d.impact_rr for d in forward.drivers}, abs=0.01
    )
    assert "looks back in time" in back.notices[0]


def test_a_product_is_split_at_the_average_of_the_other_factor():
    graph = Graph({"a": None, "b": None, "y": op("*", Ref("a"), Ref("b"))})
    shares = path_shares(graph, {"a": 2, "b": 10}, {"a": 4, "b": 20}, ["y"])
    assert shares == {"a": [pytest.approx(2 * 15)], "b": [pytest.approx(10 * 3)]}


def test_only_the_move_below_a_cap_counts():
    graph = Graph({"a": None, "b": None, "y": op("+", op("min", Ref("a"), Num(5)), Ref("b"))})
    shares = path_shares(graph, {"a": 2, "b": 1}, {"a": 9, "b": 2}, ["y"])
    assert shares == {"a": [pytest.approx(3)], "b": [pytest.approx(1)]}


def test_input_tables_compare_in_any_row_order_and_from_excel(tmp_path):
    new = table_with(tmp_path / "new.csv", S10_L4="1086417", S10_L14="2404518")
    book = openpyxl.Workbook()
    header, *rows = (line.split(",")[:2] for line in new.read_text().splitlines())
    for row in (header, *reversed(rows)):
        book.active.append(row)
    book.save(tmp_path / "new.xlsx")
    due = pytest.approx({"S10.L4": 1_000_000 * TWICE, "S10.L14": 500_000 * TWICE}, abs=0.01)
    assert impacts(compare_files(INPUTS, new)) == due
    assert impacts(compare_files(CLEAN, tmp_path / "new.xlsx")) == due


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_another_layout_of_the_same_figures_is_no_change(seed, tmp_path):
    found = compare(side("clean-2013"), load_side(lay_out(random_style(seed)).save(tmp_path / "same.xlsx")))
    assert (found.drivers, found.formulas) == ([], [])


def test_an_error_is_a_driver_and_a_changed_formula():
    found = compare(side("clean-2013"), side("plug"))
    [driver], [formula] = found.drivers, found.formulas
    assert (driver.line, driver.kind, formula.line, formula.changed_in) == ("S9.L33.1", "error", "S9.L33.1", "workbook")
    assert driver.impact_rr == pytest.approx(2_500_000 * 0.13 * TWICE, abs=0.01)
    assert "+2500000" in formula.new and "2500000" not in formula.old


@pytest.mark.parametrize(("formula", "changed"), [("=D17+D18+D19+D20+D21+D22", []), ("=SUM(D17:D21)", ["S1.L17"])])
def test_a_fault_that_is_written_another_way_is_no_change(formula, changed, tmp_path):
    new = load_side(edited(CLEAN, tmp_path / "new.xlsx", {"Schedule 1!D24": formula}))
    assert [found.line for found in compare(side("short-sum"), new).formulas] == changed


def test_a_formula_that_is_right_only_this_year_changed_and_drives_nothing():
    found = compare(side("B-clean"), side("B-latent-no-cap"))
    assert (found.drivers, [formula.line for formula in found.formulas]) == ([], ["S8.L19.ratio"])


def test_a_later_edition_s_line_and_the_filer_s_addition_are_named():
    found = compare(side("clean-2014"), side("later-edition"))
    [amortization] = [d for d in found.drivers if d.component == "Amortization"]
    [added] = [d for d in found.drivers if d.kind == "addition"]
    assert (amortization.line, amortization.old) == ("S1.L17", None)
    assert "(Excess)/Deficient ADIT" in added.label and added.old == 0
    assert {f.line: f.changed_in for f in found.formulas}.items() >= {"S1.L18": "tariff", "S7.L6.5": "workbook"}.items()


def test_an_amendment_applies_to_the_year_of_its_own_edition(cli):
    found = cli("compare", CLEAN_2014, LATER, "--amend", AMENDMENT, "--json").json
    kinds = {d["line"]: d["kind"] for d in found["drivers"]}
    assert kinds["S7.L5a.1"] == "input" and set(kinds.values()) == {"input"}
    assert (found["old"]["edition"], found["new"]["edition"]) == ("2013", "2023")
    assert f"clean-2014.xlsx: {AMENDMENT.name} is not applied: it is for edition 2023." in found["notices"]
    total = sum(d["impact_rr"] for d in found["drivers"])
    assert total == pytest.approx(change("clean-2014", "later-edition", "rr"), abs=0.01)


def test_an_amendment_of_the_earlier_edition_does_not_recast_the_later_year(tmp_path):
    (path := tmp_path / "roe.toml").write_text(
        'format = 1\nedition = "2013"\ndocket = "EXAMPLE-2"\neffective = 2013-01-01\n'
        '[[line]]\naddress = "roe"\nvalue = "12%"\n'
    )
    found = compare_files(CASES / "roe.xlsx", LATER, [path])
    assert found.new.edition.name == "2023"
    assert [d for d in found.drivers if d.kind == "error"] == []


def test_a_total_stands_in_for_inputs_that_were_not_located(tmp_path):
    def drop_schedule_11(book):
        book.remove(book["Schedule 11"])

    cells = {"Schedule 4!L9": LINES["S4.L2.e"] + 1_000_000}
    found = compare_files(CLEAN, edited(CLEAN, tmp_path / "new.xlsx", cells, drop_schedule_11))
    assert any("could not be checked" in notice for notice in found.notices)
    assert [(d.line, d.kind) for d in found.drivers] == [("S4.L2.e", "input")]
    assert found.drivers[0].impact_rr == pytest.approx(1_000_000 * (TWICE - 1), abs=0.01)


def test_a_year_with_no_rate_is_refused(cli, tmp_path):
    run = cli("compare", CLEAN, edited(CLEAN, tmp_path / "broken.xlsx", {"Schedule 1!D31": "=1/0"}))
    assert (run.status, run.out) == (2, "")
    assert "broken.xlsx: no figure could be read for Schedule 4, line 2" in run.err


def test_the_chart_and_the_table_are_written_with_names_as_text(cli, tmp_path):
    new = edited(CLEAN, tmp_path / "a&b.xlsx", {"Schedule 10!D11": 1_086_417})
    run = cli("compare", CLEAN, new, "--out", tmp_path / "out")
    assert f"The RR rose by ${1_000_000 * TWICE:,.0f}" in run.out
    page = (tmp_path / "out" / "a&b-changes.html").read_text(encoding="utf-8")
    assert page.count('class="waterfall"') == 1 and "a&amp;b.xlsx" in page and "a&b" not in page
    assert "S10.L4,Bad Debt Expense,input" in (tmp_path / "out" / "a&b-drivers.csv").read_text(encoding="utf-8")


def test_each_workbook_takes_its_own_line_map(cli, tmp_path):
    (pins := tmp_path / "map.csv").write_text("line,sheet,cell\nS10.L4,Schedule 10,Z1\n")
    book = openpyxl.load_workbook(CLEAN, data_only=True)
    book["Schedule 10"]["Z1"] = LINES["S10.L4"] + 1000
    book.save(moved := tmp_path / "moved.xlsx")

    def bad_debt(*args):
        return [(d["old"], d["new"]) for d in cli("compare", *args, "--json").json["drivers"] if d["line"] == "S10.L4"][
            :1
        ]

    assert bad_debt(CLEAN, moved) == []
    assert bad_debt(CLEAN, moved, "--map", pins) == [(86_417, 87_417)]
    assert bad_debt(moved, CLEAN, "--old-map", pins) == [(87_417, 86_417)]
    assert "has no cells to pin" in cli("compare", CLEAN, INPUTS, "--map", pins).err
