"""Each limit from both sides, once it has been lowered. benchmarks/limits.py tries them at their own size."""

import re
import sqlite3
import zipfile

import openpyxl
import pytest

from formula_rate import InputError
from formula_rate.form1 import read as form1_reader
from formula_rate.form1 import xbrl
from formula_rate.nmpc import kinds
from formula_rate.nmpc.amending import amend
from formula_rate.nmpc.amending.text import document, word
from formula_rate.nmpc.billing.tables import withdrawals
from formula_rate.nmpc.calculation.loading import read_files
from formula_rate.nmpc.inputs import stacked
from formula_rate.review.saved import store
from formula_rate.tables import bundles, limits
from formula_rate.tables import kinds as general
from formula_rate.tables.extras import totals
from formula_rate.tables.long import coding
from formula_rate.tables.table import read_table
from formula_rate.workbook.read import first_rows, other_formats, worksheet
from tests.form1_filing import Xbrl
from tests.nmpc.amending.texts import SCHEDULE_10
from tests.support import CLEAN, FACILITY, INPUTS, ROOT, SAMPLES

MB = 2**20
KINDS = {name: kind for name, kind in (vars(general) | vars(kinds)).items() if isinstance(kind, kinds.Kind)}
PAID = ["date,amount", "2020-01-01,5", "2020-02-01,7", "2020-03-01,11"]
LOAD = ["time stamp,lse,zone,mwh", *(f"2013-11-04 {h:02}:00,{lse},WEST,1.5" for h in range(24) for lse in "ABC")]
DAY = "2013-11-04..2013-11-04"


@pytest.fixture
def both_sides(monkeypatch):
    """`read` passes where the limit is `exactly` what it needs, and is refused with `words` at one less."""

    def check(owner, name, exactly, read, words, unit=1):
        monkeypatch.setitem(vars(owner), name, exactly / unit if unit > 1 else exactly)
        found = read()
        monkeypatch.setitem(vars(owner), name, (exactly - 1) / unit if unit > 1 else exactly - 1)
        with pytest.raises(InputError, match=words):
            read()
        return found

    return check


@pytest.fixture
def command(cli):
    def run(*arguments):
        if (result := cli(*arguments)).status == 2:
            raise InputError(result.err)
        return result

    return run


def workbook(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row.split(","))
    book.save(path)
    return path


def test_the_manual_gives_each_kind_s_limit():
    manual = (ROOT / "docs" / "formats.md").read_text(encoding="utf-8").partition("## Limits")[2]
    for kind in KINDS.values():
        assert re.search(rf"(?im)^\|.*{re.sub('^an? (table of )?', '', kind.name)}.*\| {kind.rows:,}\b", manual), (
            kind.name
        )


@pytest.mark.parametrize("name", [name for name, kind in KINDS.items() if kind.required])
def test_rows_of_each_kind(name, saved, both_sides):
    kind = KINDS[name]
    columns = [*kind.required, *list(kind.optional)[:1]]
    path = saved(
        ",".join(columns), *(",".join([str(n)] * len(columns)) for n in (5, 7)), "", ",".join(["23"] * len(columns))
    )
    table = both_sides(
        kind, "rows", 3, lambda: read_table(path, kind), f"row 5: past the limit of 2 rows for {kind.name}"
    )
    assert [row.number for row in table.rows] == [2, 3, 5]


def test_rows_of_a_sheet(tmp_path, both_sides):
    path = workbook(tmp_path / "t.xlsx", PAID)
    both_sides(
        kinds.AMOUNTS, "rows", 3, lambda: read_table(path, kinds.AMOUNTS), "sheet 'Sheet', row 4: past the limit"
    )


@pytest.mark.parametrize(
    ("owner", "name", "exactly", "words", "unit"),
    [
        (kinds.AMOUNTS, "cells", 6, "row 4: past the limit of 5 filled cells", 1),
        (kinds.AMOUNTS, "mb", 52, "MB for a table of dated amounts", MB),
        (limits, "MOST_COLUMNS", 2, "row 1: past the limit of 1 columns", 1),
        (limits, "LONGEST_LINE", 14, "row 4: past the limit of 13 characters", 1),
        (limits, "MOST_LINES", 4, "3 rows, with the blank ones", 1),
    ],
)
def test_the_shape_of_a_text(tmp_path, both_sides, owner, name, exactly, words, unit):
    (path := tmp_path / "t.csv").write_bytes("".join(f"{row}\n" for row in PAID).encode())
    assert len(both_sides(owner, name, exactly, lambda: read_table(path, kinds.AMOUNTS), words, unit).rows) == 3


def test_empty_columns_do_not_count(amounts):
    assert len(amounts(*(row + "," * 16_000 for row in PAID))[0]) == 3


@pytest.mark.parametrize("container", ["csv", "xlsx"])
def test_a_figure_past_the_256th_column_is_read(saved, tmp_path, container):
    rows = [",".join(["date", *(f"note {n}" for n in range(300)), "amount"]), f"2020-01-01,{'x,' * 300}5"]
    path = saved(*rows) if container == "csv" else workbook(tmp_path / "t.xlsx", rows)
    assert read_table(path, kinds.AMOUNTS).rows[0].amount("amount") == 5


def test_no_limit_is_lowered():
    """These are what earlier releases read. benchmarks/limits.py runs such files."""
    for name in (
        "AMOUNTS",
        "LINE_MAP",
        "FORM1",
        "STATEMENTS",
        "BILLED",
        "CREDITS",
        "COSTS",
        "ALLOCATION",
        "WITHDRAWALS",
    ):
        assert KINDS[name].rows >= 1_000_000 and KINDS[name].cells >= 15_000_000 and KINDS[name].mb >= 100, name
    assert kinds.INPUTS.rows >= 150_000 and kinds.INPUTS.cells >= 600_000 and stacked.MOST_TABLES >= 10_000
    assert limits.MOST_COLUMNS >= 16_384 and limits.LONGEST_LINE >= 1_000_000 and limits.MOST_LINES >= 10_000_000
    assert coding.MOST_DISTINCT >= 1_000_000 and withdrawals.MOST_SUMS >= 500_000 and bundles.MAX_FILES >= 50_000
    assert xbrl.MAX_BYTES >= 100 * MB and xbrl.MAX_NODES >= 2_800_000
    assert 57_000 * worksheet.formula_cells("=" + "A1+" * 133) <= worksheet.MAX_CELLS


def test_input_tables_share_their_limit(command, both_sides):
    rows = sum(len(path.read_text().splitlines()) - 1 for path in (INPUTS, FACILITY))
    both_sides(
        kinds.INPUTS, "rows", rows, lambda: command("calc", INPUTS, FACILITY), "facility-inputs.csv, row 13: past"
    )


@pytest.mark.parametrize("container", ["csv", "xlsx"])
@pytest.mark.parametrize(("owner", "name", "exactly"), [(kinds.INPUTS, "rows", 5), (stacked, "MOST_TABLES", 2)])
def test_lists(saved, tmp_path, both_sides, container, owner, name, exactly):
    rows = ["List WP7.rents,amount", "Pole,5", "Duct,7", "List WP4.debts,amount", "One,9"]
    path = saved(*rows) if container == "csv" else workbook(tmp_path / "t.xlsx", rows)
    assert len(both_sides(owner, name, exactly, lambda: read_files([path]), r"row \d: past the")[0].lists) == 2


def test_a_filer_s_ledger_is_not_held_to_the_limit_of_input_tables(command, tmp_path, monkeypatch):
    book = openpyxl.load_workbook(CLEAN)
    ledger = book.create_sheet("Ledger")
    for row in [("Line", "Amount"), *((n, 100 + n) for n in range(1, 40))]:
        ledger.append(row)
    book.save(path := tmp_path / "update.xlsx")
    monkeypatch.setattr(stacked, "_SAMPLE", 10)
    monkeypatch.setitem(vars(kinds.INPUTS), "rows", 20)
    assert command("calc", path, "--json").json["summary"] == command("calc", CLEAN, "--json").json["summary"]


def test_sums_tried_for_totals(amounts, both_sides):
    # The total is of the run above it, which is the first to be tried.
    assert len(both_sides(totals, "MOST_SUMS_TRIED", 1, lambda: amounts(*PAID, "Total,23"), "row 5: past")[0]) == 3


def test_a_flood_of_problems_is_cut_short(cli, saved, monkeypatch):
    monkeypatch.setattr(limits, "MOST_PROBLEMS", 3)
    said = cli("calc", saved("line,value", "update_year,2013", *(f"X{n},1" for n in range(9)))).err.splitlines()
    assert len(said) == 4 and "row 5" in said[2] and "not checked" in said[3]


@pytest.mark.parametrize(
    ("owner", "name", "exactly", "words"),
    [
        (coding, "MOST_ROWS", 72, "71 rows of withdrawals"),
        (withdrawals, "MOST_SUMS", 3, "2 sums"),
    ],
)
def test_withdrawals(mwh, both_sides, owner, name, exactly, words):
    assert both_sides(owner, name, exactly, lambda: mwh(*LOAD, period=DAY), words)[0]["A in WEST"] == 36


def test_different_texts(mwh, both_sides):
    rows = ["time stamp,zone,mwh", *(f"2013-11-{d:02} {h:02}:00,WEST,1" for d in (4, 5, 6) for h in range(24))]
    assert both_sides(coding, "MOST_DISTINCT", 72, lambda: mwh(*rows, period=DAY), "71 different")[0] == {
        "Your load in WEST": 24
    }


def test_a_cross_tab(mwh, both_sides):
    rows = "lse,WEST,CAPITL,NORTH", "A,1,2,4", "B,8,16,32"
    assert (
        len(both_sides(kinds.WITHDRAWALS, "rows", 6, lambda: mwh(*rows), "row 3: past the limit of 5 figures")[0]) == 6
    )


def test_folders_and_archives(tmp_path, both_sides):
    (folder := tmp_path / "load").mkdir()
    (folder / "a.csv").write_text("a")
    with zipfile.ZipFile(folder / "b.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("c.csv", "c" * 600)
        archive.writestr("d.csv", "d" * 400)

    def sizes():
        found = []
        bundles.read_each([folder], lambda opened: found.append(opened.size))
        return found

    assert both_sides(bundles, "MAX_FILES", 3, sizes, "b.zip: past the limit of 2 files") == [1, 600, 400]


def test_an_archive_unpacked(tmp_path, both_sides):
    with zipfile.ZipFile(path := tmp_path / "b.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("c.csv", "c" * 1000)
    both_sides(bundles, "MAX_BYTES", 1000, lambda: bundles.read_each([path], id), "once it is unpacked")


@pytest.mark.parametrize(("name", "exactly"), [("rows", 11), ("cells", 161)])
def test_support_past_its_limit_is_not_passed_over_in_an_archive(command, tmp_path, both_sides, name, exactly):
    with zipfile.ZipFile(path := tmp_path / "support.zip", "w") as archive:
        archive.write(SAMPLES / "load-summary-2012.csv", "load.csv")
    both_sides(general.SUPPORT, name, exactly, lambda: command("audit", CLEAN, "--support", path), "load.csv, row 11")


def test_xbrl(tmp_path, both_sides, monkeypatch):
    data = (path := Xbrl().write(tmp_path)).read_bytes()
    both_sides(xbrl, "MAX_NODES", len(re.findall(b"[<=]", data)), lambda: form1_reader.read_form1(path), "tags")
    monkeypatch.undo()
    both_sides(form1_reader, "MAX_BYTES", len(data), lambda: form1_reader.read_form1(path), "larger than the limit")


@pytest.mark.parametrize(
    ("owner", "name", "exactly"),
    [(document, "MAX_BYTES", len(SCHEDULE_10)), (document, "MAX_ROWS", 5), (amend, "MAX_LINES", 4)],
)
def test_the_tariff_s_text(tmp_path, both_sides, owner, name, exactly):
    (path := tmp_path / "tariff.txt").write_bytes(SCHEDULE_10.encode())
    both_sides(owner, name, exactly, lambda: amend.read_tariff(path, "D", "2013-07-01", None), "Save a copy with only")


def test_a_word_file(tmp_path, both_sides):
    with zipfile.ZipFile(path := tmp_path / "tariff.docx", "w") as archive:
        archive.writestr("word/document.xml", xml := "<document><p><t>Words</t></p></document>")
    assert both_sides(word, "MAX_TREE_BYTES", len(xml), lambda: document.read_document(path), "large").rows == [
        ["Words"]
    ]


def test_a_saved_review(both_sides):
    path = ROOT / "tests" / "stored" / "review-1" / "illustrative.review"
    held = sqlite3.connect(":memory:")
    held.deserialize(path.read_bytes())
    size = sum(len(data) for [data] in held.execute("SELECT data FROM files"))
    held.close()

    def opened():
        with store.Store.of_bytes("r", path.read_bytes()).reading() as contents:
            return contents.record()

    assert both_sides(store, "MAX_BYTES", size, opened, "all the files of a review").filed.files["workbook"]


@pytest.mark.parametrize(
    ("given", "sample", "name"),
    [
        (["calc"], "billing/zone-load.csv", "a table of withdrawals, not an input table"),
        (["calc"], "preparing/form1-2013.csv", "a table of Form 1 cells"),
        (["calc"], "preparing/refunds.csv", "a table of dated amounts"),
        (["interest", "--to=2026-01-01"], "2013-inputs.csv", "an input table"),
        (["calc"], "billing/tots-costs.csv", "a table of costs"),
        (["audit", CLEAN, "--map"], "2013-inputs.csv", "an input table"),
    ],
)
def test_a_wrong_file_is_named(cli, given, sample, name):
    assert f"It looks like {name}" in cli(*given, SAMPLES / sample).err


def test_a_misspelt_header_is_no_other_kind(cli, saved):
    assert "looks like" not in cli("interest", "--to=2026-01-01", saved("date,amuont", "2020-01-01,5")).err


def test_a_wrong_text_is_refused_from_its_first_rows(cli, saved, tmp_path, monkeypatch):
    path = saved(*LOAD, '"a fault that only a full reading would meet')
    assert "looks like a table of withdrawals" in cli("calc", path).err
    monkeypatch.setitem(vars(kinds.INPUTS), "mb", 0)
    assert "looks like a table of withdrawals" in cli("calc", path).err
    assert "looks like an XML file" in cli("calc", Xbrl().write(tmp_path)).err


@pytest.mark.parametrize("given", [["calc"], ["interest", "--to=2026-01-01"]])
def test_a_wrong_workbook_is_refused_from_its_first_rows(cli, tmp_path, monkeypatch, given):
    path = workbook(tmp_path / "load.xlsx", LOAD)
    monkeypatch.setattr(first_rows, "LONG_BYTES", 100)
    monkeypatch.setattr("formula_rate.workbook.read.open.read_xlsx", None)
    assert "looks like a table of withdrawals" in cli(*given, path).err


def test_a_right_workbook_is_then_read_to_its_end(tmp_path, monkeypatch):
    path = workbook(tmp_path / "t.xlsx", ["date,amount", *(f"2020-01-01,{n}.5" for n in range(3000))])
    monkeypatch.setattr(first_rows, "LONG_BYTES", 100)
    assert read_table(path, kinds.AMOUNTS).rows[-1].text("amount") == "2999.5"


def test_a_wrong_file_of_another_format_is_not_converted(cli, monkeypatch):
    monkeypatch.setattr(other_formats, "convert", None)
    assert "no header row" in cli("interest", "--to=2026-01-01", ROOT / "tests" / "cases" / "clean-2013.ods").err
