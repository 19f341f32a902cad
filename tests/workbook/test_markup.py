"""An ".xls" that is a web page or an XML Spreadsheet 2003, and locked workbooks, in every reader."""

import csv
import io
import quopri
from html import escape

import openpyxl
import pytest

from formula_rate import InputError, audit_workbook
from formula_rate.model.numbers import parse_number
from formula_rate.workbook.read import libreoffice
from formula_rate.workbook.read.open import open_workbook
from formula_rate.workbook.read.saved import ods, web_page, xml_2003
from tests.support import CLEAN, INPUTS, ROOT, RR, SAMPLES
from tests.workbook.test_encryption import encrypted

OFFICE = "urn:schemas-microsoft-com:office:spreadsheet"


def page(rows):
    body = "".join("<tr>" + "".join(f"<td>{escape(text)}" for text in row) for row in rows)
    return f"<html><head><title>Export 7</title></head><body><table>{body}</table></body></html>"


def archive(rows):
    body = quopri.encodestring(page(rows).encode()).decode()
    part = f"Content-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n{body}"
    return f'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\n{part}\n--b--\n'


def spreadsheet(rows, prologue=""):
    sheet = f'<Worksheet ss:Name="Data"><Table>{rows}</Table></Worksheet>'
    start = f'<?xml version="1.0"?>\n<?mso-application progid="Excel.Sheet"?>{prologue}'
    return f'{start}<Workbook xmlns="{OFFICE}" xmlns:ss="{OFFICE}">{sheet}</Workbook>'


def cell(kind, text, more=""):
    return f'<Cell {more}><Data ss:Type="{kind}">{text}</Data></Cell>'


def xml(rows):
    def typed(text):
        return cell("String", escape(text)) if (number := parse_number(text)) is None else cell("Number", number)

    return spreadsheet("".join(f"<Row>{''.join(map(typed, row))}</Row>" for row in rows))


def protected(rows, folder, password="VelvetSweatshop"):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([text if (number := parse_number(text)) is None else number for text in row])
    book.create_sheet("Filler")["A1"] = None  # the library cannot encrypt a very small file
    book.save(folder / "plain.xlsx")
    return encrypted(folder / "plain.xlsx", folder / "locked.xlsx", password).read_bytes()


BILL = "bill", "propel", "--rr=24000000", "--period=2013-11", "--tcc-revenue=0", "--outage-charges=0", "--withdrawals"
READERS = {
    "inputs": (INPUTS, ["calc"], "summary"),
    "amounts": (SAMPLES / "preparing/refunds.csv", ["interest", "--to=2026-01-01"], "total"),
    "load": (SAMPLES / "billing/customer-load.csv", ["ntac", "--posted-rate=1", "--load"], "months"),
    "withdrawals": (SAMPLES / "billing/withdrawals.csv", BILL, "periods"),
    "support": (SAMPLES / "load-summary-2012.csv", ["audit", CLEAN, "--support"], "evidence"),
    "form1": (
        SAMPLES / "other-utility-form1.csv",
        ["audit", SAMPLES / "other-utility-2025.xlsx", "--form1"],
        "form1_tied",
    ),
}


def rows_of(path):
    return list(csv.reader(io.StringIO(path.read_text(encoding="utf-8-sig"))))


@pytest.mark.parametrize("reader", READERS)
def test_each_reader_gives_what_it_gives_for_the_csv(cli, tmp_path, reader):
    sample, command, key = READERS[reader]
    rows, expected = rows_of(sample), cli(*command, sample, "--json").json[key]
    forms = page(rows).encode("utf-16"), archive(rows).encode(), xml(rows).encode(), protected(rows, tmp_path)
    for data in forms:
        (path := tmp_path / "export.xls").write_bytes(data)
        assert expected and cli(*command, path, "--json").json[key] == expected


@pytest.mark.parametrize("reader", READERS)
def test_each_reader_names_a_sensitivity_label(cli, tmp_path, reader):
    names = "StrongEncryptionTransform", "DRMEncryptedTransform\0\0\0\0"
    labelled = protected([["a"]], tmp_path, "a secret").replace(*(name.encode("utf-16-le") for name in names))
    for data in (labelled, b".pfile\x02\0\0\0\x81\x8d"):
        (path := tmp_path / "export.xlsx").write_bytes(data)
        assert "sensitivity label" in " ".join(cli(*READERS[reader][1], path).err.split())


@pytest.fixture
def values(tmp_path):
    def read(text):
        (path := tmp_path / "export.xls").write_text(text, encoding="utf-8")
        [sheet] = open_workbook(path).sheets.values()
        return {place: each.value for place, each in sheet.cells.items()}

    return read


def test_a_web_page_s_cells_keep_their_places(values):
    assert values(
        "<h1>Ledger</h1><script>var a = '<td>9'</script><table>"
        "<tr><td rowspan=2>A &amp; B<td colspan=2>007<td>(1,234.50)<sup>1</sup>"
        "<tr><td>&nbsp;<td x:num='0.12345'>12%<td><b>two</b><br>lines</table>"
    ) == {(1, 1): "Ledger", (2, 1): "A & B", (2, 2): "007", (2, 4): -1234.5, (3, 3): 0.12345, (3, 4): "two lines"}


def test_a_web_page_with_decimal_commas(values):
    assert values("<table><tr><td>1.234<td>5,25</table>") == {(1, 1): 1234, (1, 2): 5.25}


def test_an_xml_spreadsheet_s_cells_keep_their_places(values):
    first = cell("String", "a", 'ss:MergeAcross="1"') + cell("DateTime", "2025-01-01T12:00:00.000")
    second = cell("Number", "1.5E3", 'ss:Index="4"') + cell("DateTime", "1899-12-31T06:00:00.000")
    found = values(spreadsheet(f'<Row>{first}</Row><Row ss:Index="5">{second}</Row>'))
    assert found == {(1, 1): "a", (1, 3): 45658.5, (5, 4): 1500, (5, 5): 0.25}


def test_an_xml_spreadsheet_s_formulas_are_read_with_the_values_that_it_saved(soffice, tmp_path, monkeypatch):
    row = cell("Number", 2) + cell("Number", 7, 'ss:Formula="=RC[-1]*3"')
    (path := tmp_path / "export.xls").write_text(spreadsheet(f"<Row>{row}</Row>"))
    found = open_workbook(path).sheets["Data"].cells[1, 2]
    assert (found.formula, found.value) == ("=A1*3", 7)
    monkeypatch.setattr(libreoffice, "find_libreoffice", lambda: None)
    assert open_workbook(path).formulas_unread


def test_a_filing_as_an_xml_spreadsheet_is_audited(tmp_path):
    def row(values):
        typed = (("String", escape(v)) if isinstance(v, str) else ("Number", "" if v is None else v) for v in values)
        return f"<Row>{''.join(cell(*each) for each in typed)}</Row>"

    sheets = "".join(
        f'<Worksheet ss:Name="{sheet.title}"><Table>{"".join(map(row, sheet.values))}</Table></Worksheet>'
        for sheet in openpyxl.load_workbook(CLEAN, data_only=True)
    )
    (path := tmp_path / "filing.xls").write_text(spreadsheet("").replace("<Worksheet", f"{sheets}<Worksheet"), "utf-8")
    result = audit_workbook(path)
    assert result.tariff["rr"] == pytest.approx(RR, abs=0.01) and result.save(tmp_path / "out")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<html><body><h1>Sign in</h1><table><tr><td>Name<td>Password</table>", "no table of figures"),
        (page([["a", "1"], ["b", "2"]]).partition("</table>")[0], "truncated"),
        (xml([["a", "1"]])[:-20], "truncated"),
        (spreadsheet(f"<Row>{cell('String', '&a;')}</Row>", '<!DOCTYPE Workbook [<!ENTITY a "b">]>'), "XML"),
    ],
)
def test_what_is_not_whole_is_refused(values, text, words):
    with pytest.raises(InputError, match=words):
        values(text)


@pytest.mark.parametrize(("module", "write"), [(web_page, page), (xml_2003, xml)])
def test_the_limit_on_cells_holds(values, monkeypatch, module, write):
    monkeypatch.setattr(module, "MAX_CELLS", 4)
    assert len(values(write([["a", "1"]] * 2))) == 4
    with pytest.raises(InputError, match="filled cells"):
        values(write([["a", "1"]] * 3))


def test_an_ods_past_the_limit_is_refused_before_it_is_parsed(monkeypatch):
    monkeypatch.setattr(ods, "MAX_CELLS", 500)
    monkeypatch.setattr(ods, "_cells", None)
    with pytest.raises(InputError, match="filled cells"):
        open_workbook(ROOT / "tests" / "cases" / "clean-2013.ods")
