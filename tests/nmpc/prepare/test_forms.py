import csv

import openpyxl
import pytest
from pytest import approx

from tests.form1_filing import Xbrl
from tests.preparing import BOOKS, FORM1, PAPERS, correction_2013, inputs_2014, lines, refusal, written
from tests.support import CASES, CLEAN, FACILITY, INPUTS, LATER, LINES, SAMPLES, known

AMENDMENT = SAMPLES / "later-edition-amendment.toml"
ADJUSTMENT = "line,value\nS10.L1,0\n"


def rows(path):
    """The rows of the tables of lines, by line."""
    table = list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
    header = next(row for row in table if row[:1] == ["line"])
    return {row[0]: dict(zip(header, row, strict=True)) for row in table if len(row) == len(header)}


def test_a_blank_form_lists_every_input_and_counts_none_as_zero(cli, tmp_path):
    cli("start", 2013, "-o", form := tmp_path / "form.csv")
    found, needed = rows(form), known(INPUTS).keys() - {"update_year"}
    assert all(found[a]["description"] and found[a]["source"] and not found[a]["value"] for a in needed)
    assert [found["S7.L2.1"][key] for key in ("sign", "unit", "source")] == ["negative", "dollars", "FF1 275.2k"]
    assert f"{len(needed)} inputs missing" in refusal(cli, "calc", form)
    assert lines(cli, form, INPUTS)["S4.L2.d"] == approx(LINES["S4.L2.d"])


@pytest.mark.parametrize("prior", [INPUTS, CLEAN])
def test_line_2_is_carried_into_line_1_with_last_years_values_alongside(prior, cli, tmp_path):
    cli("start", 2014, "--prior", prior, "--prior", FACILITY, "-o", form := tmp_path / "form.csv")
    found = rows(form)
    for column in "abcef":
        assert float(found[f"S4.L1.{column}"]["value"]) == approx(LINES[f"S4.L2.{column}"])
    assert float(found["RS17.prior_rr"]["value"]) == approx(known(CASES / "2013-facility-lines.csv")["RS17.rr"])
    assert (found["S7.L2.1"]["value"], found["S7.L2.1"]["last year"]) == ("", "-1288640517")


@pytest.mark.parametrize("layout", "BCD")
def test_any_filers_layout_serves_as_last_years_filing(layout, cli, tmp_path):
    prior = CASES / "other-layouts" / f"{layout}-clean.xlsx"
    audit = cli("audit", prior, "--json").json
    assert cli("start", audit["update_year"] + 1, "--prior", prior, "-o", form := tmp_path / "form.csv").status == 0
    assert float(rows(form)["S4.L1.a"]["value"]) == approx(audit["filed"]["htrr"])


def test_a_faulty_filing_is_carried_as_it_was_filed(cli, tmp_path):
    run = cli("start", 2014, "--prior", SAMPLES / "three-faults.xlsx", "-o", form := tmp_path / "form.csv")
    filed = cli("audit", SAMPLES / "three-faults.xlsx", "--json").json["filed"]
    assert float(rows(form)["S4.L1.a"]["value"]) == approx(filed["htrr"]) != LINES["S4.L2.a"]
    assert "carried as filed" in " ".join(run.out.split())


def test_the_workbook_is_filled_in_and_read_back(cli, tmp_path):
    expected = lines(cli, *(inputs := inputs_2014(cli, tmp_path)), written(tmp_path / "a.csv", ADJUSTMENT))
    book = openpyxl.load_workbook(inputs[0])
    cells = {cell.value: cell for sheet in book for row in sheet.iter_rows() for cell in row}
    tables = f"{BOOKS.read_text()}\n{ADJUSTMENT}\n{PAPERS.read_text().partition(chr(10))[2]}".split("\n\n")
    for header, *body in (list(csv.reader(table.strip().splitlines())) for table in tables):
        for offset, row in enumerate(body, 1):
            if header[0] == "line":
                sheet = cells[row[0]].parent
                column = next(c.column for cs in sheet.iter_rows() for c in cs if c.value == "value")
                sheet.cell(cells[row[0]].row, column, row[1])
                continue
            for column, text in enumerate(row, 1):
                cells[header[0]].parent.cell(cells[header[0]].row + offset, column, text)
    book.save(filled := tmp_path / "filled.xlsx")
    assert lines(cli, filled) == expected


def test_workpapers_roll_forward(cli, tmp_path):
    cli("export", *inputs_2014(cli, tmp_path), correction_2013(cli, tmp_path), "-o", filed := tmp_path / "2014.xlsx")
    cli("start", 2015, "--prior", filed, "-o", form := tmp_path / "2015.csv")
    text = form.read_text(encoding="utf-8-sig")
    assert "\nSenior notes due 2042,700000000,,,,500000000,700000000,21000000\n" in text
    assert "\n568-574 Maintenance,,14000000,," in text
    assert (rows(form)["WP6.loss_start"]["value"], rows(form)["WP6.loss_end"]["value"]) == ("18000000", "")
    assert "WPCOR" not in text
    assert "'Senior notes due 2042' has no 'Principal at end of year'" in refusal(cli, "calc", form)


def test_a_later_edition_and_its_amendment(cli, tmp_path):
    year = cli("calc", LATER, "--json").json["update_year"] + 1
    run = cli("start", year, "--prior", LATER, "-o", plain := tmp_path / "plain.csv")
    assert "inputs that this form lacks" in " ".join(run.out.split())
    assert {"roe", "S8.L19.cost"} & rows(plain).keys()
    cli("start", year, "--prior", LATER, "--amend", AMENDMENT, "-o", amended := tmp_path / "amended.csv")
    assert rows(amended)["S7.L5a.1"]["last year"]
    assert rows(amended)["edition"]["value"] == "2023"
    assert "S8.L19.cost" not in rows(amended)
    cli("import-form1", FORM1, "--amend", AMENDMENT, "-o", imported := tmp_path / "imported.csv")
    assert "edition" not in rows(imported)  # that Form 1 is of a year before the amendment
    assert "had gained schedules by 2020" in cli("start", 2024, "-o", tmp_path / "old.csv").out


def test_the_wrong_year_and_an_existing_form_are_refused(cli, tmp_path):
    form = tmp_path / "form.csv"
    assert "Give the one for 2014" in refusal(cli, "start", 2015, "--prior", INPUTS, "-o", form)
    assert "Give the one for 2014" in refusal(cli, "start", 2015, "--form1", FORM1, "-o", form)
    assert ".xlsx or .csv" in refusal(cli, "start", 2015, "-o", tmp_path / "form.pdf")
    assert cli("start", 2015, "-o", form).status == cli("start", 2015, "-o", form).status == 0
    assert "may hold figures that were typed in" in refusal(cli, "start", 2015, "-o", written(form, "mine"))
    assert form.read_text() == "mine"


def test_form_1_gives_signs_sums_and_citations_in_a_plain_table(cli, tmp_path):
    run = cli("import-form1", FORM1, "-o", path := tmp_path / "inputs.csv")
    found = {row["line"]: row for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines())}
    assert {a: found[a]["value"] for a in ("update_year", "S6P2.L24.1", "S8.L19.cap", "S9.L22.1", "S9.L12.1")} == {
        "update_year": "2014",
        "S6P2.L24.1": "-558608384",
        "S8.L19.cap": str(4_039_061_865 - 29_000_000 + 1_500_000),
        "S9.L22.1": "15288478",
        "S9.L12.1": "",
    }
    assert found["S6P2.L24.1"]["source"].startswith("FF1 219.25b; NMPC")
    assert "S9.L12.1" in run.out
    assert "Missing: S9.L12.1" in refusal(cli, "calc", path)


@pytest.mark.parametrize(("name", "year"), [("rge-2023", 2024), ("narragansett-2021", 2022)])
def test_the_real_filings_import(name, year, cli, tmp_path, shared):
    cited = list(csv.DictReader((shared / "data" / "form1-cells-cited.csv").read_text().splitlines()))
    column = next(heading for heading in cited[0] if name.partition("-")[0] in heading.lower())
    cells = {row[next(iter(row))]: float(row[column]) for row in cited if row[column]}
    xbrl = shared / "real" / f"{name}-form1.xbrl"
    run = cli("import-form1", xbrl, "-o", path := tmp_path / "inputs.csv")
    found = {address: float(row["value"]) for address, row in rows(path).items() if address != "line" and row["value"]}
    assert (found["update_year"], len(found)) == (year, 37)
    assert (found["S6P2.L1.1"], found["S6P2.L24.1"]) == (cells["207.58g"], -cells["219.25b"])
    assert (found["S7.L2.1"], found["S7.L4.1"]) == (-cells["275.2k"], cells["234.8c"])
    assert found["S9.L22.1"] == sum(cells.get(f"321.{line}b", 0) for line in range(84, 93))
    assert "not by NMPC" in run.out
    assert all(line.startswith("Missing") for line in refusal(cli, "calc", path).splitlines()[:-1])


def test_a_real_filing_gives_both_ends_of_the_year_to_workpaper_6(cli, tmp_path, shared):
    cli("start", 2024, "--form1", shared / "real" / "rge-2023-form1.xbrl", "-o", form := tmp_path / "form.csv")
    assert [rows(form)[f"WP6.loss_{end}"]["value"] for end in ("start", "end")] == ["4120190", "3676476"]


def test_a_match_names_its_rows_and_a_doubtful_one_its_candidates(cli, tmp_path):
    xbrl = Xbrl().tax("Property Tax", "School", 500).tax("Payroll Tax", "Employer taxes", 90).write(tmp_path)
    run = cli("import-form1", xbrl, "-o", path := tmp_path / "inputs.csv")
    found = rows(path)
    assert found["S9.L12.1"]["value"] == "500" and '"School, Property Tax" (500)' in found["S9.L12.1"]["source"]
    assert (found["S9.L42.1"]["value"], found["S9.L42.1"]["source"]) == ("", "FF1 263.3i")
    assert "Employer taxes" in found["S9.L42.1"]["why blank"] and "Employer taxes" in " ".join(run.out.split())
