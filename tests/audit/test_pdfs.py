"""PDFs as the filing, last year's, support and tables. LibreOffice prints the samples."""

import csv
import subprocess

import openpyxl
import pytest
from openpyxl.worksheet.properties import PageSetupProperties

from formula_rate import InputError, audit_workbook
from tests.nmpc.support.summaries import EVERY, LOAD, YEAR
from tests.pdfs import SCAN, table, write_pdf
from tests.support import CLEAN, LINES, raised

SAMPLES = CLEAN.parent
PRINTED = ("warning", None, "formulas not in a PDF")
ACCOUNTING = '_("$"* #,##0_);_("$"* \\(#,##0\\);_("$"* "-"??_);_(@_)'


def laid_out(source, path, is_coarse=False, changes=None):
    """Portrait with gridlines; or landscape, with short pages, repeated titles, dollar signs and two-place percents."""
    book = openpyxl.load_workbook(source)
    for (name, cell), formula in (changes or {}).items():
        book[name][cell] = book[name][cell].value + formula
    for sheet in book:
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.fitToHeight, sheet.page_setup.orientation = 0, "landscape" if is_coarse else "portrait"
        sheet.oddFooter.center.text, sheet.print_options.gridLines = "Page &P of &N", not is_coarse
        if is_coarse:
            sheet.print_title_rows, sheet.page_margins.bottom = "1:4", 3
            for cell in (cell for row in sheet.iter_rows() for cell in row):
                if "%" in cell.number_format:
                    cell.number_format = "0.00%"
                elif "#,##0" in cell.number_format and "." not in cell.number_format:
                    cell.number_format = ACCOUNTING
            for column in sheet.column_dimensions.values():
                column.width = 19 if 9 < column.width < 19 else column.width
    book.save(path)
    return path


@pytest.fixture(scope="module")
def prints(soffice, tmp_path_factory):
    folder = tmp_path_factory.mktemp("prints")
    books = [
        laid_out(CLEAN, folder / "clean.xlsx"),
        laid_out(CLEAN, folder / "coarse.xlsx", True),
        laid_out(SAMPLES / "clean-2014.xlsx", folder / "next.xlsx"),
        laid_out(SAMPLES / "three-faults.xlsx", folder / "faults.xlsx", True),
        laid_out(CLEAN, folder / "plug.xlsx", changes={("Schedule 1", "D24"): "+25"}),
    ]
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    subprocess.run([soffice, profile, "--headless", "--convert-to", "pdf", "--outdir", folder, *books], check=True)
    return {book.stem: book.with_suffix(".pdf") for book in books}


@pytest.mark.parametrize("name", ["clean", "coarse"])
def test_a_right_filing_is_not_accused_and_is_not_called_clean(prints, name):
    result = audit_workbook(prints[name])
    assert [(f.severity, f.line, f.cause) for f in result.findings] == [PRINTED]
    assert (result.verdict, result.to_dict()["unlocated"]) == ("warnings", [])
    assert result.filed["rr"] == round(LINES["S4.L2.d"])


def test_each_fault_is_found_on_its_page_and_priced_as_exactly_as_it_says(prints):
    exact = {f.line: f.impact_rr for f in audit_workbook(SAMPLES / "three-faults.xlsx").findings if f.impact_rr}
    errors = [f for f in audit_workbook(prints["faults"]).findings if f.severity == "error"]
    assert {f.line for f in errors} == exact.keys()
    for error in errors:
        assert abs(error.impact_rr - exact[error.line]) <= error.rr_within < 0.001 * abs(error.impact_rr)
        assert f"on page {error.page} of the PDF" in error.message
    assert next(error.page for error in errors if error.line == "S2.L15") == 2


def test_a_difference_just_past_the_rounding_is_an_error(prints):
    assert raised(audit_workbook(prints["plug"]), "error") == [("error", "S1.L17", "arithmetic")]


def test_last_years_print_ties_the_figures_that_are_carried_in(prints):
    for filing in (SAMPLES / "clean-2014.xlsx", prints["next"]):
        result = audit_workbook(filing, prior=prints["coarse"])
        assert [f for f in result.findings if f.kind == "prior"] == []
        assert "last year's filing" in result.to_dict()["checked"]["S4.L1.a"]


def test_two_printed_years_are_compared(prints, cli):
    drivers = cli("compare", prints["clean"], prints["next"], "--json").json["drivers"]
    change = audit_workbook(SAMPLES / "clean-2014.xlsx").filed["rr"] - LINES["S4.L2.d"]
    assert sum(driver["impact_rr"] for driver in drivers) == pytest.approx(change, abs=2)


def test_the_reports_are_written_without_a_marked_copy(prints, cli, tmp_path):
    run = cli("audit", prints["faults"], "--out", tmp_path / "out", "--save", tmp_path / "kept.review")
    assert (run.status, "to within about $" in run.out) == (1, True)
    written = {path.name.removeprefix("faults-") for path in (tmp_path / "out").iterdir()}
    assert {"report.html", "findings.json", "findings.xlsx", "map.csv"} <= written
    assert not any("marked" in name for name in written)


@pytest.mark.parametrize("more", [0, 25_000])
def test_twelve_monthly_pdfs_tie_the_billing_units_as_a_csv_does(tmp_path, more):
    def mwh(name, month):
        return LOAD[name][month] + (more if (name, month) == ("Subzone 29", YEAR[3]) else 0)

    with (path := tmp_path / "load.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["Month", "Name", "MWh"], *([m, n, mwh(n, m)] for m in YEAR for n in EVERY)])
    months = [
        write_pdf(
            tmp_path / f"load {number}.pdf",
            table(
                [["Transmission Owner Load"], [f"{m:%B %Y}"], ["Name", "MWh"], *([n, f"{mwh(n, m):,}"] for n in EVERY)]
            ),
        )
        for number, m in enumerate(YEAR)
    ]
    printed, typed = audit_workbook(CLEAN, support=months), audit_workbook(CLEAN, support=path)
    assert printed.to_dict()["checked"] == typed.to_dict()["checked"]
    assert raised(printed) == raised(typed) == ([("error", "S12.L5", "differs from the load summary")] if more else [])
    assert printed.tariff["bu"] == pytest.approx(LINES["S12.L17"] + more)


LOAD_ROWS = [["month", "mwh"], ["2013-09", "1,000"], ["2013-10", "2,500"]]


def test_a_billing_table_may_be_printed(cli, tmp_path):
    path = write_pdf(tmp_path / "load.pdf", table(LOAD_ROWS[:2]), table(LOAD_ROWS[2:]))
    run = cli("ntac", "--posted-rate", "0.80", "--load", path)
    assert (run.status, "$800.00  $2,000.00" in run.out, "read from a PDF" in run.out) == (0, True, True)


@pytest.mark.parametrize(
    ("page", "cause"),
    [
        ([SCAN], "no text that can be read on page 2"),
        (table([["", "", "1,200", "3,400"]] * 2), "on page 2 do not line up"),
    ],
)
def test_a_table_with_a_page_that_cannot_be_joined_to_it_is_refused(cli, tmp_path, page, cause):
    run = cli("ntac", "--posted-rate", "0.80", "--load", write_pdf(tmp_path / "load.pdf", table(LOAD_ROWS), page))
    assert (run.status, cause in " ".join(run.err.split())) == (2, True)


def test_form_1_and_inputs_are_refused_with_what_to_give(cli, tmp_path):
    path = write_pdf(tmp_path / "print.pdf", table([["cell", "value"], ["207.58g", "2,094,516,283"]]))
    with pytest.raises(InputError, match=r"Form 1 is not read from a PDF\. Give its XBRL file"):
        audit_workbook(CLEAN, form1=path)
    write_pdf(path, table([["line", "value"], ["update_year", "2013"], ["S6P2.L1.1", "2,094,516,283"]]))
    assert "figures are rounded" in cli("calc", path).err
