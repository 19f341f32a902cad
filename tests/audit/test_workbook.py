"""The workbook itself, and the tabs behind its inputs."""

import pytest

from benchmarks.ledgers import cell, with_ledger
from formula_rate import audit_workbook, calculate, inspect_workbook
from formula_rate.workbook.formulas import wiring
from formula_rate.workbook.read.open import open_workbook
from tests.support import CASES, CLEAN, CLEAN_2014, LINES, TWICE, edited, raised, replaced, table_with

RR_2014 = 343465684.28753
LINK = (b">SUM(D4:D6)</f><v>86971<", b">[1]Ledger!$A$1</f><v>86971<")


def only(result):
    [finding] = [finding for finding in result.findings if finding.severity != "note"]
    return finding


def test_a_text_number_in_a_workpaper_is_an_error_at_that_cell(audit):
    result = audit({"WP 4!D5": "17,394"}, CLEAN_2014)
    finding = only(result)
    assert (finding.severity, finding.line, finding.cell) == ("error", "S10.L4", "'WP 4'!D5")
    assert finding.impact_rr == pytest.approx(-17394 * TWICE)
    assert result.tariff["rr"] == pytest.approx(RR_2014, abs=0.01)


def test_a_text_number_that_still_counts_is_a_warning(audit):
    assert raised(audit({"Schedule 2!D17": "96400000"})) == [("warning", "S2.L10", "number stored as text")]


@pytest.mark.parametrize(
    "total",
    [
        "SUM(D4:D6)",
        "SUMPRODUCT((D4:D6&gt;0)*D4:D6)",
        "SUBTOTAL(109,D4:D6)",
        'SUMIFS(D4:D6,D4:D6,"&gt;1,000")',
        "SUM(D4:OFFSET(D7,-1,0))",
        'SUM(INDIRECT("D4:D6"))',
        pytest.param("D4+D5+D6" + "+F4" * 257, id="260 terms"),
    ],
)
def test_a_stale_workpaper_total_is_an_error_there(total, tmp_path):
    changes = (b"<v>17394</v>", b"<v>7394</v>"), (LINK[0], f">{total}</f><v>86971<".encode())
    finding = only(audit_workbook(replaced(CLEAN_2014, tmp_path / "case.xlsx", *changes)))
    assert (finding.severity, finding.cell, finding.cause) == ("error", "'WP 4'!D7", "stale value")
    assert finding.impact_rr == pytest.approx(10000 * TWICE)


def test_a_fault_down_a_whole_ledger_is_priced_in_full_without_a_finding_for_each_row(audit):
    ledger = {f"Ledger!A{row}": "1,000" if row % 2 else 1000 for row in range(1, 401)}
    result = audit(ledger | {"WP 4!D5": "=17394-400000+SUM(Ledger!A1:A400)"}, CLEAN_2014)
    errors = [finding for finding in result.findings if finding.severity == "error"]
    assert len(errors) == 31 and "170 more places" in " ".join(error.message for error in errors)
    assert sum(error.impact_rr for error in errors) == pytest.approx(-200_000 * TWICE)
    assert result.tariff["rr"] == pytest.approx(RR_2014, abs=0.01)


def test_a_stale_running_balance_is_one_error_priced_at_its_end(tmp_path):
    rows = (cell("A", n, 11) + cell("B", n, 10 * n, f"A{n}+B{n - 1}" if n > 1 else "A1") for n in range(1, 101))
    path = with_ledger(tmp_path / "ledger.xlsx", rows, "B100")
    path = replaced(path, tmp_path / "case.xlsx", (b"96400000+0*SUM", b"96399000+SUM"))
    [finding] = [finding for finding in audit_workbook(path).findings if finding.kind == "stale"]
    assert finding.severity == "error" and "99 more places" in finding.message
    assert "is $96,400,000, and not $96,400,100" in finding.message


def test_with_no_saved_values_a_figure_that_rests_on_an_unproved_formula_is_incomplete(audit):
    ledger = {"Ledger!A1": 456, "Ledger!B1": 17394}
    assert audit(ledger | {"WP 4!D5": "=SUMIF(Ledger!A1:A2,456,Ledger!B1:B2)"}, CLEAN_2014).verdict == "clean"
    # LibreOffice tries a wildcard on numbers too, and Excel does not.
    result = audit(ledger | {"WP 4!D5": '=SUMIF(Ledger!A1:A2,"45*",Ledger!B1:B2)'}, CLEAN_2014)
    assert (result.verdict, result.filed["rr"]) == ("incomplete", None)


def test_faults_in_a_vast_ledger_are_still_traced_to_their_input(audit, monkeypatch):
    monkeypatch.setattr(wiring, "_VAST", 2)
    ledger = {"Ledger!A1": 17000, "Ledger!A2": "394", "Ledger!A3": 0, "WP 4!D5": "=SUM(Ledger!A1:A3)"}
    finding = only(audit(ledger, CLEAN_2014))
    assert (finding.line, finding.impact_rr) == ("S10.L4", pytest.approx(-394 * TWICE))


def hide_row(book):
    book["WP 4"].row_dimensions[5].hidden = True


def hide_column(book):
    book["WP 4"].column_dimensions["D"].hidden = True


def hide_sheet(book):
    book["WP 4"].sheet_state = "veryHidden"


@pytest.mark.parametrize(
    ("cells", "change", "cause", "amount"),
    [
        ({"WP 4!D7": "=SUM(D4:D6)+25000"}, None, "amount added", 25000),
        ({"Other!E10": "='WP 4'!D7-25000"}, None, "amount added", -25000),
        ({"WP 4!D7": "=SUM(D4:D5)"}, None, "short range", -40587),
        ({}, hide_row, "hidden row", 17394),
        ({}, hide_column, "hidden column", 86971),
        ({}, hide_sheet, "hidden sheet", 86971),
    ],
)
def test_a_weakness_behind_an_input_is_a_priced_warning(cells, change, cause, amount, audit):
    finding = only(audit(cells, CLEAN_2014, change))
    assert (finding.severity, finding.line, finding.cause, finding.impact_rr) == ("warning", "S10.L4", cause, 0)
    assert finding.amount_rr == pytest.approx(amount * TWICE)


def test_what_does_not_reach_the_rate_is_at_most_a_note(audit):
    result = audit({"Scratch!A1": "=1/0", "Scratch!A2": "=A1", "Scratch!B1": "1,000", "Scratch!B2": "=SUM(B1)+777"})
    assert raised(result) == []
    assert [finding.cell for finding in result.findings if finding.kind == "error-value"] == ["'Scratch'!A1"]


def test_a_link_to_another_file_is_a_warning_and_is_not_followed(tmp_path):
    result = audit_workbook(replaced(CLEAN_2014, tmp_path / "case.xlsx", LINK), cross_check=True)
    assert raised(result) == [("warning", "S10.L4", "external link")]
    assert result.tariff["rr"] == pytest.approx(RR_2014, abs=0.01)


def test_the_second_engine_is_never_given_a_link(tmp_path):
    other = edited(CLEAN, tmp_path / "other.xlsx", {"Ledger!A1": 5})
    link = f">'{tmp_path}/[{other.name}]Ledger'!A1</f><v>86971<".encode()
    result = inspect_workbook(replaced(CLEAN_2014, tmp_path / "case.xlsx", (LINK[0], link)), cross_check=True)
    assert any("engines agree" in finding.message for finding in result.findings)  # with the 5, they would differ


def test_the_cross_check_reports_where_the_engines_first_differ(tmp_path):
    # Excel's SUM skips a number stored as text; the formulas library adds it.
    path = replaced(CASES / "text-number.xlsx", tmp_path / "case.xlsx", (b">8,120,338<", b">8120338<"))
    findings = audit_workbook(path, cross_check=True).findings
    assert [finding.cell for finding in findings if finding.cause == "engines differ"] == ["'Schedule 11'!D20"]


@pytest.mark.parametrize(
    ("setting", "cause"),
    [(b'calcMode="manual"', "manual calculation"), (b'fullPrecision="0"', "precision as displayed")],
)
def test_calculation_settings_are_warned_of(setting, cause, tmp_path):
    path = replaced(CLEAN, tmp_path / "case.xlsx", (b"<calcPr ", b"<calcPr " + setting + b" "))
    assert raised(audit_workbook(path)) == raised(inspect_workbook(path)) == [("warning", None, cause)]


def test_a_line_that_adds_260_terms_is_checked(tmp_path):
    path = replaced(CLEAN, tmp_path / "case.xlsx", (b">D17*D18<", b">D17*D18" + b"+Z99" * 259 + b"<"))
    assert raised(audit_workbook(path)) == []


def test_a_circular_reference_is_named(tmp_path):
    path = replaced(CLEAN, tmp_path / "case.xlsx", (b">D17*D18<", b">D17*D18+0*D22<"))
    for result in (audit_workbook(path), inspect_workbook(path)):
        assert only(result).cause == "circular reference" and "D19" in only(result).message


@pytest.mark.parametrize("path", [CLEAN, CLEAN_2014])
def test_inspect_is_quiet_on_a_clean_workbook(path, cli):
    report = cli("inspect", path, "--json").json
    assert report["findings"] == [] and report["confirmed"] == report["formulas"] > 300


def test_inspect_reports_a_stale_value_only_where_it_starts(cli):
    run = cli("inspect", CASES / "stale.xlsx", "--json")
    assert (run.status, run.json["stale"]) == (1, 1)
    assert [finding["cell"] for finding in run.json["findings"]] == ["'Schedule 6 Pg 1'!D31"]


@pytest.mark.parametrize("formula", [b"MYMACRO(D17)", b"D17*RAND()", b"Table1[Plant]"])
def test_a_cell_that_cannot_be_evaluated_is_unconfirmed_and_never_stale(formula, tmp_path):
    result = inspect_workbook(replaced(CLEAN, tmp_path / "case.xlsx", (b">D17*D18<", b">" + formula + b"<")))
    assert (result.unconfirmed, result.stale) == (1, 0)


@pytest.mark.parametrize(("name", "formulas"), [("utility-report-many-styles", 1821), ("gas-cost-model", 2679)])
def test_real_workbooks_are_counted_whole_and_none_is_called_stale(name, formulas, shared):
    result = inspect_workbook(shared / "real" / f"{name}.xlsx")
    assert (result.formulas, result.stale) == (formulas, 0)
    assert result.confirmed + result.unconfirmed == formulas


def test_a_typed_total_that_its_rows_do_not_make_is_priced(tmp_path):
    rents = LINES["S10.L14"]
    rows = [("Poles", 1e6), ("Land", rents - 0.75e6), ("Less: refunds", 0.25e6), ("Total rents", rents + 5000)]
    cells = {f"Rents!{c}{n}": value for n, row in enumerate(rows, 1) for c, value in zip("AB", row, strict=True)}
    result = audit_workbook(edited(CLEAN, tmp_path / "case.xlsx", cells | {"Schedule 10!D21": "=Rents!B4"}))
    assert raised(result) == [("warning", "S10.L14", "typed total")]
    assert result.findings[0].amount_rr == pytest.approx(-5000 * TWICE)


def test_an_exported_workpaper_is_worked_out_again(tmp_path):
    rents = tmp_path / "rents.csv"
    rents.write_text("List WP7.rents,amount\nPoles,1000000\nLand,500000\n")
    calculate(table_with(tmp_path / "inputs.csv", S10_L14=None), rents).export(book := tmp_path / "case.xlsx")
    assert audit_workbook(book).to_dict()["checked"]["S10.L14"] == "supported by its workpaper's rows"

    def type_over(found):
        [total] = [c for row in found["Workpaper 7"].iter_rows() for c in row if str(c.value).startswith("=SUM")]
        total.value = 1_400_000

    result = audit_workbook(edited(book, tmp_path / "typed.xlsx", change=type_over))
    assert raised(result) == [("error", "S10.L14", "differs from its workpaper")]
    assert result.findings[0].impact_rr == pytest.approx(100_000 * TWICE)


def test_the_cross_check_reads_the_typed_numbers_again(monkeypatch):
    def second_reading():
        findings = inspect_workbook(CLEAN, cross_check=True).findings
        return next(f for f in findings if f.cause in ("second reading", "readers differ"))

    assert "agree" in second_reading().message

    def misread(path):
        book = open_workbook(path)
        book.sheets["Schedule 9"].cells[33, 4].value = 7.0
        return book

    monkeypatch.setattr("formula_rate.audit.opening.open_workbook", misread)
    assert (second_reading().severity, second_reading().cell) == ("warning", "'Schedule 9'!D33")
