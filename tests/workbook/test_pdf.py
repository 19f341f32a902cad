import csv
import re
from collections import defaultdict

import pytest

from formula_rate import InputError
from formula_rate.workbook.cells import CellError, CellRef
from formula_rate.workbook.read.open import open_workbook
from formula_rate.workbook.read.pdf import read
from tests.pdfs import SCAN, Text, right, table, write_pdf

HEAD = ["Item", "Gas", "Electric"]
ROWS = [["Plant", "1,200", "3,400"], ["Reserve", "(500)", "(1,700)"]]
READ = [["Plant", 1200, 3400], ["Reserve", -500, -1700]]


@pytest.fixture
def printed(tmp_path):
    return lambda *pages, **options: open_workbook(write_pdf(tmp_path / "print.pdf", *pages, **options))


def grid(book, name=None):
    sheet = book.sheets[name or next(iter(book.sheets))]
    return [[cells[c].value if c in cells else None for c in range(1, max(cells) + 1)] for cells in sheet.rows.values()]


@pytest.mark.windows
@pytest.mark.parametrize("options", [{}, {"rotate": 90}, {"turned": True}, {"turned": True, "rotate": 90}])
def test_a_table_is_read_whichever_way_its_page_is_turned(printed, options):
    assert grid(printed(table([HEAD, *ROWS]), **options)) == [HEAD, *READ]


@pytest.mark.parametrize(
    ("text", "value", "rounding"),
    [
        ("1,234", 1234, 0.5),
        ("$ (1,234.50)", -1234.5, 0.005),
        ("1,234-", -1234, 0.5),
        ("13.00%", 0.13, 0.00005),
        ("2.09E+09", 2.09e9, 5e6),
        ("-", 0, 0),
        ("(5)", -5, 0.5),
        ("1,234*", 1234, 0.5),
        ("1,234 [2]", 1234, 0.5),
        ("1,234 1/", 1234, 0.5),
        ("######", CellError("###"), 0),
        ("#REF!", CellError("#REF!"), 0),
        ("007", "007", 0),
    ],
)
def test_a_figure_has_its_value_and_its_rounding(printed, text, value, rounding):
    book = printed(table([*ROWS, ["Other", "1,000", text]]))
    ref = CellRef("Page 1", 3, 3)
    assert (book.value(ref), book.rounding(ref)) == (value, pytest.approx(rounding))


def test_a_dollar_sign_at_the_edge_of_its_cell_joins_its_figure(printed):
    signs = [Text(x, y, "$") for x in (210, 305) for y in (60, 74)]
    assert grid(printed([*signs, *table(ROWS)])) == READ


def test_a_raised_footnote_mark_is_no_digit(printed):
    page = table(ROWS)
    page.insert(2, Text(300, 56.5, "2", 6))
    assert grid(printed(page)) == READ


def test_a_blank_keeps_the_figures_beside_it_in_their_columns(printed):
    assert grid(printed(table([HEAD, *ROWS, ["Meters", "", "12"]])))[-1] == ["Meters", None, 12]


def test_the_numbers_of_columns_are_not_negative_figures(printed):
    assert grid(printed(table([["Item", "(1)", "(2)"], *ROWS])))[0] == ["Item", "(1)", "(2)"]


def test_what_is_set_at_the_left_of_a_wide_column_stays_in_it(printed):
    page = [*table([["Item"], ["Plant", "1,200"], ["Meters"]]), Text(200, 60, "Gas"), Text(200, 88, "2,500")]
    assert grid(printed(page)) == [["Item", "Gas"], ["Plant", 1200], ["Meters", 2500]]


def test_a_label_that_runs_under_a_figure_does_not_change_it(printed):
    label = "A label of 1999 that is too long for its cell, 2000"
    assert grid(printed(table([*ROWS, [label, "7,000", "8,000"]])))[-1] == [label, 7000, 8000]


def test_cells_that_all_but_touch_stay_apart(printed):
    assert grid(printed([right(60, 60, "3"), Text(61, 60, "561.4 Dispatch"), right(300, 60, "900")])) == [
        [3, "561.4 Dispatch", 900]
    ]


def test_a_report_in_fixed_type_is_cut_at_its_spaces_and_dots(printed):
    page = [Text(40, 60, "Plant ........ 1,200 3,400"), Text(40, 74, "Reserve....... 1,500 1,700")]
    assert grid(printed(page)) == [["Plant", 1200, 3400], ["Reserve", 1500, 1700]]


@pytest.mark.parametrize("level", [90, 95.5, 101], ids=["top", "middle", "bottom"])
def test_a_wrapped_label_is_one_cell(printed, level):
    wrapped = [Text(40, 90, "Accumulated deferred"), Text(40, 101, "income taxes"), right(300, level, "9,000")]
    assert grid(printed([*table(ROWS), *wrapped]))[2:] == [["Accumulated deferred income taxes", 9000]]


def test_labels_that_are_drawn_a_column_at_a_time_stay_in_their_rows(printed):
    assert grid(printed(sorted(table(ROWS), key=lambda text: (text.x > 100) + (text.x > 320)))) == READ


def test_a_table_that_runs_over_a_page_is_one_sheet_without_its_repeated_headings_and_feet(printed):
    pages = [[*table([["Balances"], HEAD, row]), Text(280, 760, f"Page {n} of 2")] for n, row in enumerate(ROWS, 1)]
    book = printed(*pages)
    assert grid(book, "Pages 1-2") == [["Balances"], HEAD, *READ]
    assert [book.page(CellRef("Pages 1-2", row, 2)) for row in (3, 4)] == [1, 2]


def test_a_page_with_its_own_title_is_its_own_sheet(printed):
    book = printed(*(table([["Load"], [month], HEAD, *ROWS]) for month in ("May 2012", "June 2012")))
    assert grid(book, "Page 2") == [["Load"], ["June 2012"], HEAD, *READ]


def test_a_last_row_that_every_page_has_is_no_foot(printed):
    pages = [table([[f"Zone {n}"], HEAD, *ROWS, [], ["Meters", "12"]]) for n in range(3)]
    assert grid(printed(*pages), "Page 3")[-1] == ["Meters", 12]


def test_a_spreadsheets_own_row_numbers_are_not_line_numbers(printed):
    side = [right(30, 60 + 14 * n, str(n + 1)) for n in range(2)]
    top = [Text(x, 46, letter) for x, letter in ((100, "A"), (270, "B"), (370, "C"))]
    assert grid(printed([*top, *side, *table(ROWS)])) == READ


def test_decimal_commas_are_read_where_the_figures_show_them(printed):
    assert grid(printed(table([["Plant", "1.234.567", "1.200"], ["Share", "0,25", "3,5"]]))) == [
        ["Plant", 1234567, 1200],
        ["Share", 0.25, 3.5],
    ]


def test_a_watermark_and_a_script_change_nothing(printed):
    mark = b"BT /F 40 Tf 0.7 0.7 -0.7 0.7 250 700 Tm (DRAFT 2) Tj ET\n"
    script = "/OpenAction << /S /JavaScript /JS (while (true) {}) >>"
    assert grid(printed([*table(ROWS), mark], catalog=script)) == READ


@pytest.mark.parametrize(
    "page", [[SCAN], [SCAN, Text(40, 20, "Filed 6/14/2013")], [SCAN, Text(40, 60, "1,200", mode=3)]]
)
def test_a_scan_is_refused_even_with_a_stamp_or_recognised_text(printed, page):
    with pytest.raises(InputError, match=r"print\.pdf: this PDF has no text that can be read"):
        printed(page)


def test_a_scanned_page_among_others_is_remembered(printed):
    assert printed(table(ROWS), [SCAN], []).unread_pages == [2]


def test_a_locked_file_is_refused(printed):
    lock = f"/Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O <{'11' * 32}> /U <{'22' * 32}> >> /ID [<00> <00>]"
    with pytest.raises(InputError, match="needs a password"):
        printed(table(ROWS), trailer=lock)


def test_a_file_that_is_cut_short_is_refused(tmp_path):
    path = write_pdf(tmp_path / "print.pdf", table(ROWS))
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(InputError, match="damaged or cut short"):
        open_workbook(path)


@pytest.mark.parametrize(("limit", "said"), [("MOST_PAGES", "1 pages"), ("MOST_WORDS", "1 words")])
def test_a_file_past_a_limit_is_refused(printed, monkeypatch, limit, said):
    monkeypatch.setattr(read, limit, 1)
    with pytest.raises(InputError, match=f"past the limit of {said}"):
        printed(table(ROWS), table(ROWS))


def test_a_utilitys_own_print_gives_the_figures_of_its_workbook(shared):
    def letters(value):
        return re.sub(r"\W", "", str(value).removesuffix(".0").lower())

    book, columns = open_workbook(shared / "real/printed-tables.pdf"), defaultdict(list)
    for filed in csv.DictReader((shared / "real/printed-tables.csv").read_text().splitlines()):
        rows = book.sheets[f"Page {filed['page']}"].rows.values()
        own = [row for row in rows if letters(filed["row"]) in {letters(cell.value) for cell in row.values()}]
        figures = [(at, cell.value) for row in own for at, cell in row.items() if isinstance(cell.value, float)]
        columns[filed["page"], filed["cell"][0]].append(
            {at for at, f in figures if abs(f - float(filed["value"])) <= 0.5}
        )
    assert sum(map(len, columns.values())) == 585
    assert [key for key, places in columns.items() if not set.intersection(*places)] == []


def test_a_columns_number_at_its_left_edge_does_not_head_the_column_before(printed):
    numbers = [Text(40, 46, "Item"), Text(200, 46, "(1)"), Text(302, 46, "(2)")]
    assert grid(printed([*numbers, *table(ROWS)])) == [["Item", "(1)", "(2)"], *READ]
