import openpyxl
import pytest
from pytest import approx

import formula_rate
from formula_rate.nmpc.calculation.workpaper_tab import WorkpaperTab
from formula_rate.nmpc.workpapers import workpaper_keys
from tests.preparing import correction_2013, inputs_2014, lines, refusal, written
from tests.support import CLEAN, LATER, SAMPLES, edited, raised, table_with


@pytest.fixture
def inputs(cli, tmp_path):
    return [*inputs_2014(cli, tmp_path), correction_2013(cli, tmp_path)]


def cells(result):
    papers = result._replica.edition.workpapers
    assert tuple(papers) == workpaper_keys()
    return {address: ref for paper in papers.values() for address, ref in WorkpaperTab(paper).cells().items()}


def test_libreoffice_agrees_on_every_line_before_and_after_every_input_moves(inputs, tmp_path, recalculated):
    result = formula_rate.calculate(*inputs)
    result.export(path := tmp_path / "update.xlsx")
    edition, values, places = result._replica.edition, result.to_dict()["lines"], cells(result)
    assert places.keys() == {address for address in values if address.startswith("WP")}
    typed = [a for a in places if edition.lines[a].kind == "input" and edition.lines[a].unit not in ("date", "days")]
    changes = {a: values[a] * (1 + index % 7 / 1000) for index, a in enumerate(typed) if ".revenues." not in a}
    changes["WP5.revenues.amount.3"] = 81e6
    moved = edited(path, tmp_path / "moved.xlsx", {f"{places[a].sheet}!{places[a].a1}": v for a, v in changes.items()})
    expected = values, formula_rate.calculate(*inputs, overrides=changes).to_dict()["lines"]
    assert abs(expected[0]["S4.L2.d"] - expected[1]["S4.L2.d"]) > 1e5
    formulas = openpyxl.load_workbook(path)
    assert [a for a, r in places.items() if edition.lines[a].formula and formulas[r.sheet][r.a1].data_type != "f"] == []
    for copy, due in zip(recalculated(path, moved), expected, strict=True):
        book = openpyxl.load_workbook(copy, data_only=True)
        found = {address: book[ref.sheet][ref.a1].value or 0 for address, ref in places.items()}
        found = {a: openpyxl.utils.datetime.to_excel(v) if hasattr(v, "year") else v for a, v in found.items()}
        assert found == approx({address: due[address] for address in places}, rel=1e-9, abs=1e-5)
        assert book["Contents"]["C8"].value == approx(due["S4.L2.d"], rel=1e-10)


def test_the_export_audits_clean_and_keeps_its_workpapers_when_exported_again(cli, inputs, tmp_path):
    first, second = tmp_path / "first.xlsx", tmp_path / "second.xlsx"
    assert cli("export", *inputs, "-o", first).status == cli("export", first, "-o", second).status == 0
    assert lines(cli, second) == approx(lines(cli, *inputs), rel=1e-12, abs=1e-6)
    for path in (first, second):
        audit = formula_rate.audit_workbook(path, prior=CLEAN)
        assert (audit.verdict, raised(audit), audit.unlocated) == ("clean", [], ())
    texts = {cell.value for row in openpyxl.load_workbook(second)["Workpaper BU"].iter_rows() for cell in row}
    assert {"Entity 4", "Grandfathered agreement credited through WR"} <= texts


@pytest.fixture
def rents(cli, tmp_path):
    paper = written(tmp_path / "rents.csv", 'List WP7.rents,Amount,Source\n=1+1,100,@x\n"<b>, é",20,\n')
    assert cli("export", table_with(tmp_path / "in.csv", S10_L14=None), paper, "-o", tmp_path / "a.xlsx").status == 0
    return tmp_path / "a.xlsx"


def test_names_stay_text(rents):
    sheet = openpyxl.load_workbook(rents)["Workpaper 7"]
    assert [(sheet[at].value, sheet[at].data_type) for at in ("A7", "D7", "A8")] == [
        ("=1+1", "s"),
        ("@x", "s"),
        ("<b>, é", "s"),
    ]


def test_a_figure_changed_in_the_workable_file_is_read(cli, rents, tmp_path):
    assert lines(cli, edited(rents, tmp_path / "b.xlsx", {"Workpaper 7!C8": 50}))["S10.L14"] == 150


@pytest.mark.parametrize("change", [{"Workpaper 7!A9": "Below the sum", "Workpaper 7!C9": 5}, {"Workpaper 7!C11": 125}])
def test_a_total_that_misses_a_row_or_is_typed_over_is_refused(change, cli, rents, tmp_path):
    assert "but Workpaper 7 gives" in refusal(cli, "calc", edited(rents, tmp_path / "b.xlsx", change))


def test_a_typed_list_replaces_the_workbooks(cli, rents, tmp_path):
    run = cli("calc", rents, written(tmp_path / "new.csv", "List WP7.rents,Amount\nC,7\n"), "--json")
    assert run.json["lines"]["S10.L14"] == 7
    assert any("The workpaper's is used" in notice for notice in run.json["notices"])


def test_workpapers_follow_a_later_edition_whose_depreciation_rates_are_not_in_hand(cli, tmp_path):
    meters = "List WP1.meters,count,cost,installation\nA,10,600,400\nList WP1.identified,plant\nnone\n"
    figures = "line,value\nWP1.reserve,500\nWPTRA.state_rate,5%\nWPTRA.state_date,2024-01-01\n"
    paper, amend = tmp_path / "papers.csv", ["--amend", SAMPLES / "later-edition-amendment.toml"]
    assert "Missing: WP1.rate" in refusal(cli, "calc", LATER, written(paper, meters + figures), *amend)
    written(paper, f"{meters}{figures}WP1.rate,4%\n")
    cli("export", LATER, paper, *amend, "-o", path := tmp_path / "later.xlsx")
    assert cli("audit", path, *amend, "--json").json["verdict"] == "clean"
    values = lines(cli, path, *amend)
    assert values["S9.L5.5"] == approx(400)
    assert values == approx(lines(cli, LATER, paper, *amend))


@pytest.fixture
def long_lists(cli, tmp_path):
    """Long enough for an audit to take each list as its totals."""
    rows = ["List WP7.rents,Amount", *(f"Tower {n},{n}" for n in range(1, 151))]
    rows += ["List WP5.revenues,amount,credited,expenses,tsc", *(f"Item {n},1000,100,20,{n}" for n in range(1, 151))]
    inputs = table_with(tmp_path / "in.csv", S10_L14=None, S10_L7=None)
    paper = written(tmp_path / "lists.csv", "\n".join(rows))
    assert cli("export", inputs, paper, "-o", tmp_path / "a.xlsx").status == 0
    return tmp_path / "a.xlsx"


def test_long_lists_support_their_inputs(long_lists):
    audit = formula_rate.audit_workbook(long_lists)
    assert (audit.verdict, raised(audit)) == ("clean", [])
    assert {audit.to_dict()["checked"][a] for a in ("S10.L7", "S10.L14")} == {"supported by its workpaper's rows"}


@pytest.mark.parametrize(("line", "due"), [("S10.L7", 880 * 150 - 11_325), ("S10.L14", 11_325)])
def test_an_input_that_is_typed_over_is_held_to_its_long_list(line, due, long_lists, tmp_path):
    """1 to 150 add up to 11,325."""
    sheet = openpyxl.load_workbook(long_lists)["Schedule 10"]
    number = line.rpartition("L")[2]
    [row] = (row for row in sheet.iter_rows() if str(row[0].value) == number)
    [cell] = (cell for cell in row if cell.data_type == "f")
    audit = formula_rate.audit_workbook(edited(long_lists, tmp_path / "b.xlsx", {f"Schedule 10!{cell.coordinate}": 7}))
    [error] = (finding for finding in audit.findings if finding.severity == "error")
    assert (error.line, error.tariff_value) == (line, approx(due))


def test_a_row_of_a_long_list_that_cannot_be_read_is_named(long_lists, tmp_path):
    audit = formula_rate.audit_workbook(edited(long_lists, tmp_path / "b.xlsx", {"Workpaper 7!C90": "tbd"}))
    assert any("not worked out again" in f.message and "90" in f.message for f in audit.findings)
