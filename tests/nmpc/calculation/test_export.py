import random

import openpyxl
import pytest

from formula_rate import InputError, audit_workbook, calculate
from formula_rate.audit.opening import open_filing
from formula_rate.audit.request import Request
from formula_rate.nmpc.rate import NMPC
from tests.printing import printed_points
from tests.support import CASES, CLEAN_2014, FACILITY, INPUTS, LINES, RR, TWICE, edited, known, raised

EQUITY_RATIOS = (0.35, 0.499, 0.501, 0.7)


def cells_of(path):
    return open_filing(Request(path), NMPC).filing.cells


@pytest.fixture(scope="module")
def exports(tmp_path_factory):
    """Random inputs on both sides of the equity cap, each with its workbook."""
    found = []
    for seed, ratio in enumerate(EQUITY_RATIOS):
        rng = random.Random(seed)
        inputs = {line: value * rng.uniform(0.7, 1.3) for line, value in (known(INPUTS) | known(FACILITY)).items()}
        inputs["S8.L19.cap"] = (inputs["S8.L17.cap"] + inputs["S8.L18.cap"]) * ratio / (1 - ratio)
        inputs |= {"update_year": 2008 + 5 * seed, "S2.TRA": -1e6 * seed, "RS17.in_service": f"{2008 + 5 * seed}-02-15"}
        result = calculate(INPUTS, FACILITY, overrides=inputs)
        result.export(path := tmp_path_factory.mktemp("export") / f"random{seed}.xlsx")
        found.append((result, path, cells_of(path)))
    return found


def test_libreoffice_gives_every_line(exports, recalculated):
    for (result, _, cells), copy in zip(exports, recalculated(*(path for _, path, _ in exports)), strict=True):
        book = openpyxl.load_workbook(copy, data_only=True)
        shown = {a: book[ref.sheet][ref.a1].value for a, ref in cells.items() if not a.endswith("in_service")}
        assert shown.keys() >= LINES.keys() | {"RS17.rr", "RS20.rr"}
        assert shown == pytest.approx({address: result.lines[address] for address in shown}, rel=1e-9, abs=1e-6)


def test_formulas_gives_every_line(exports):
    import formulas

    for result, path, cells in exports:
        solved = {
            str(key).upper(): value
            for key, value in formulas.ExcelModel().loads(str(path)).finish().calculate().items()
        }
        shown = {a: solved[f"'[{path.name}]{ref.sheet}'!{ref.a1}".upper()].value[0][0] for a, ref in cells.items()}
        assert shown == pytest.approx({address: result.lines[address] for address in shown}, rel=1e-9, abs=1e-6)


def test_calculated_cells_are_live_with_saved_values_and_inputs_are_shaded(exports):
    result, path, cells = exports[0]
    live, saved = openpyxl.load_workbook(path), openpyxl.load_workbook(path, data_only=True)
    kinds = result.to_frame()["kind"]
    for address in LINES:
        cell = live[cells[address].sheet][cells[address].a1]
        assert (cell.data_type == "f") == (kinds[address] == "formula"), address
        assert (cell.fill.fgColor.rgb == "FFFFF2CC") == (kinds[address] == "input"), address
        assert saved[cells[address].sheet][cells[address].a1].value == pytest.approx(result.lines[address])
    assert live.sheetnames[:3] == ["Contents", "Schedule 1", "Schedule 2"]
    assert all(sheet.sheet_properties.pageSetUpPr.fitToPage for sheet in live)


def test_the_rate_follows_a_changed_input(tmp_path, recalculated):
    calculate(INPUTS).export(path := tmp_path / "out.xlsx")
    cells = cells_of(path)
    [copy] = recalculated(edited(path, tmp_path / "changed.xlsx", {f"Schedule 10!{cells['S10.L4'].a1}": 86417 + 1000}))
    rr = openpyxl.load_workbook(copy, data_only=True)["Schedule 4"][cells["S4.L2.d"].a1].value
    assert rr == pytest.approx(RR + 1000 * TWICE, abs=1e-3)


def test_an_export_audits_clean_and_reads_back_whole(tmp_path):
    result = calculate(INPUTS, FACILITY)
    result.export(path := tmp_path / "out.xlsx")
    assert audit_workbook(path).findings == ()
    assert calculate(path).lines == pytest.approx(result.lines)


def test_an_override_survives_the_round_trip_but_is_no_excuse_in_an_audit(tmp_path):
    calculate(INPUTS, overrides={"roe": "12%"}).export(path := tmp_path / "out.xlsx")
    assert calculate(path)["roe"] == 0.12
    assert raised(audit_workbook(path)) == [("error", "S8.L19.cost", "stated value changed")]


@pytest.mark.parametrize(
    ("source", "rr"),
    [
        (CLEAN_2014, 343465684.28753),
        (CASES / "plug.xlsx", RR),
        (CASES / "roe.xlsx", RR),
        (CASES / "values-only.xlsx", RR),
    ],
)
def test_a_filed_workbook_is_regenerated_clean(source, rr, tmp_path, cli):
    assert cli("export", source, "-o", tmp_path / "out.xlsx").status == 0
    result = audit_workbook(tmp_path / "out.xlsx")
    assert result.verdict == "clean" and result.filed["rr"] == pytest.approx(rr, abs=0.01)


def test_a_source_that_looks_like_a_formula_stays_text(tmp_path):
    (tmp_path / "in.csv").write_text(
        INPUTS.read_text().replace(
            "96400000,illustrative", "96400000,=1+1 Workpaper 8, Section I, Line 16".replace("=", '"=') + '"'
        )
    )
    calculate(tmp_path / "in.csv").export(tmp_path / "out.xlsx")
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "out.xlsx")["Schedule 2"] for cell in row]
    assert [cell.data_type for cell in cells if "1+1" in str(cell.value)] == ["s"]


@pytest.mark.windows
def test_an_input_is_never_overwritten(tmp_path):
    (path := tmp_path / "filed.xlsx").write_bytes(CLEAN_2014.read_bytes())
    with pytest.raises(InputError, match="one of the inputs"):
        calculate(path).export(path)
    assert path.read_bytes() == CLEAN_2014.read_bytes()


def test_every_schedule_prints_at_a_readable_size(cli, tmp_path):
    assert cli("export", INPUTS, "-o", tmp_path / "out.xlsx").status == 0
    _, *schedules = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert [sheet.title for sheet in schedules if printed_points(sheet) < 8] == []
