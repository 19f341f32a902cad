"""The command, the kinds of file that it takes, and the use of what it writes."""

import docx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formula_rate import InputError, audit_workbook
from formula_rate.nmpc.amending.amend import read_tariff
from formula_rate.nmpc.amending.text.document import read_document
from tests.nmpc.amending.texts import OWN, SCHEDULE_1, _run, altered, as_word, by_hand
from tests.support import CLEAN, LINES, SAMPLES, table_with

CHANGED = altered(
    OWN,
    (r"^17 \| Sub.*\n18", "17 | Storms | $0 | Workpaper 18\n18 | Sub-Total (lines 10 thru 17)"),
    ("17 - 22", "18 - 22"),
    (r"^20 \|.*\n21(.*)\n22(.*)", r"20\1\n21\2\n22"),
    (r"(\(190\).*)#DIV/0! \(d\)", r"\1 13.00% (c)"),
)
EXPECTED = by_hand(LINES["S7.L4.1"] * (0.13 - LINES["S5.L19"]), other=700 - LINES["S1.L20"])
AUTHORITY = ["--docket", "EXAMPLE-1", "--effective", "2013-07-01"]


def test_the_command_says_what_changed_and_its_file_exports_and_audits(cli, tmp_path):
    (text := tmp_path / "tariff.txt").write_text(CHANGED)
    run = cli("amend", text, *AUTHORITY, "-o", amendment := tmp_path / "a.toml")
    assert run.status == 0
    assert "Schedule 1, line 17 (Storms): This line is new. It is an input (source: Workpaper 18)." in run.out
    inputs = table_with(tmp_path / "inputs.csv", S1_L17="700")
    assert cli("export", inputs, "--amend", amendment, "-o", workbook := tmp_path / "a.xlsx").status == 0

    def errors(path):
        return {f.line for f in audit_workbook(path, amendments=amendment).findings if f.severity == "error"}

    assert errors(workbook) == set()
    assert errors(CLEAN) >= {"S7.L4.4", "S1.L24"}


def test_word_with_tracked_changes(amend, tmp_path):
    result = amend(as_word(tmp_path / "tariff.docx", CHANGED, was=OWN))
    assert result.results(S1_L17="700") == EXPECTED
    assert "tracked changes, read as accepted" in result.found.notes[0]


@pytest.mark.parametrize("extension", ["rtf", "doc"])
def test_older_formats_through_libreoffice(amend, saved_again, tmp_path, extension):
    (path,) = saved_again(as_word(tmp_path / "tariff.docx", CHANGED, was=OWN), extension=extension)
    assert amend(path).results(S1_L17="700") == EXPECTED


def test_changes_within_a_cell_and_the_footer(tmp_path):
    document = docx.Document()
    number, label = document.add_table(1, 2).rows[0].cells
    for text, wrapper in [("1", ""), ("7", "del"), ("8", "ins")]:
        _run(number.paragraphs[0], text, wrapper)
    label.paragraphs[0].add_run("Old").font.strike = True
    label.paragraphs[0].add_run("Sub-Total").font.strike = False
    label.add_paragraph("of costs")
    document.sections[0].footer.paragraphs[0].text = "Page"
    document.save(path := tmp_path / "tariff.docx")
    assert read_document(path).rows == [["18", "Sub-Total of costs"], ["Page"]]


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
@pytest.mark.windows
def test_text_as_windows_saves_it(amend, tmp_path, encoding):
    text = CHANGED.replace(" | ", "\t\t").replace(" - ", "\N{NO-BREAK SPACE}\N{EN DASH} ").replace("\n", "\r\n\r\n")
    (path := tmp_path / "tariff.txt").write_bytes(text.encode(encoding))
    assert amend(path).results(S1_L17="700") == EXPECTED


def test_the_footer_gives_the_docket_and_the_date(cli, tmp_path):
    (text := tmp_path / "tariff.txt").write_text(
        SCHEDULE_1 + "Effective Date: 1/2/2020 - Docket #: ER00-1-000 - Page 1"
    )
    report = cli("amend", text, "-o", tmp_path / "a.toml", "--json").json
    assert (report["docket"], report["effective"], report["changes"]) == ("ER00-1-000", "2020-01-02", [])
    assert "No line differs" in cli("editions", "--amend", tmp_path / "a.toml").out


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"Dear Secretary,\n1 | Enclosed", AUTHORITY, "no schedule of Attachment 1 was found"),
        (b"%PDF-1.7", AUTHORITY, "Use the tariff's Word or RTF file"),
        (b"PK\x03\x04 cut short", AUTHORITY, "not a Word document"),
        ((SAMPLES / "clean-2013.xlsx").read_bytes(), AUTHORITY, "not a Word document"),
        (b"1 | Line | $0\n2\n" * 2000, AUTHORITY, "more than 3,000"),
        (SCHEDULE_1.encode(), [], "Pass --docket and --effective"),
        (SCHEDULE_1.encode(), ["--docket", "D", "--effective", "July 2023"], "names no day"),
    ],
    ids=["a letter", "pdf", "damaged", "a workbook", "too long", "no docket", "no day"],
)
def test_refusals(cli, tmp_path, content, options, message):
    (text := tmp_path / "tariff.docx").write_bytes(content)
    run = cli("amend", text, *options, "-o", tmp_path / "a.toml")
    assert (run.status, message in run.err, (tmp_path / "a.toml").exists()) == (2, True, False)


@pytest.mark.windows
def test_the_text_is_never_overwritten(cli, tmp_path):
    (text := tmp_path / "tariff.txt").write_text(SCHEDULE_1)
    assert cli("amend", text, *AUTHORITY, "-o", text).status == 2
    assert text.read_text() == SCHEDULE_1


CELLS = st.sampled_from(
    [
        *{cell: None for row in OWN.splitlines() for cell in row.split(" | ")},
        *["", "\n", "\n5a", '"]]', "Schedule 13", "Fixed", "150%", "(a)", "(b) = (a) * 2", "line 2 / 0", "-5%"],
    ]
)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, OWN.count(" | ")), CELLS), max_size=12))
def test_a_damaged_text_gives_a_valid_amendment_or_a_refusal(tmp_path_factory, damage):
    cells = OWN.split(" | ")
    for at, cell in damage:
        cells[at] = cell
    (path := tmp_path_factory.mktemp("text") / "tariff.txt").write_text(" | ".join(cells))
    try:
        assert read_tariff(path, "EXAMPLE-1", "2013-07-01").toml.count("[[") > 0
    except InputError as error:
        assert "[[" not in str(error), "it wrote an entry that it cannot load"
