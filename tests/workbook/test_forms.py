"""Workbooks as people really have them give the same audit, and the rest are refused by name."""

import re
import zipfile

import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula

from formula_rate import InputError, audit_workbook, inspect_workbook
from formula_rate.workbook.read import libreoffice, package, xlsx
from formula_rate.workbook.read.open import open_workbook
from formula_rate.workbook.write import package_editor
from tests.support import CASES, CLEAN, RR, SAMPLES, edited, raised, repacked, replaced

FAULTY = SAMPLES / "three-faults.xlsx"
USUAL, STRICT = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
NAMED_STYLES = b"".join(b'<cellStyle name="s%d" xfId="0"/>' % n for n in range(47_000))
BROKEN_NAMES = (
    b'<definedNames><definedName name="_xlnm.Print_Titles" localSheetId="0">#N/A</definedName>'
    b'<definedName name="gone">#REF!#REF!</definedName><definedName name="loop" '
    b'localSheetId="77">loop</definedName></definedNames>'
)


def by_pattern(pattern, replacement):
    def make(target):
        hits = []

        def change(_, data):
            data, count = re.subn(pattern, replacement, data)
            hits.append(count)
            return data

        repacked(FAULTY, target, change)
        assert any(hits)
        return target

    return make


def shared_formulas(target):
    first = (b">H9*J9</f>", b' t="shared" ref="L9:L12" si="7">H9*J9</f>')
    return replaced(
        FAULTY,
        target,
        first,
        (b">H10*J10</f>", b' t="shared" si="7"></f>'),
        (b">H11*J11</f>", b' t="shared" si="7"></f>'),
    )


def in_excel(change):
    return lambda target: edited(FAULTY, target, change=change)


def merge(book):
    for sheet in book:
        sheet.merge_cells("A1:C1")
    for row in range(17, 25):
        book["Schedule 1"].merge_cells(f"B{row}:C{row}")
        book["Schedule 1"].merge_cells(f"D{row}:E{row}")


def array_formula(book):
    book["Schedule 8"]["J28"] = ArrayFormula("J28", "=SUM(F24:F26*H24:H26)")


FORMS = {
    "macro-enabled": lambda t: replaced(
        FAULTY,
        t.with_suffix(".xlsm"),
        (b"openxmlformats-officedocument.spreadsheetml.sheet.main", b"ms-excel.sheet.macroEnabled.main"),
    ),
    "Strict OOXML": lambda t: replaced(
        FAULTY,
        t,
        (USUAL + b"spreadsheetml/2006/", STRICT + b"spreadsheetml/"),
        (USUAL + b"officeDocument/2006/relationships", STRICT + b"officeDocument/relationships"),
    ),
    "named styles": lambda t: replaced(FAULTY, t, (b"</cellStyles>", NAMED_STYLES + b"</cellStyles>")),
    "broken names and print titles": lambda t: replaced(FAULTY, t, (b"</sheets>", b"</sheets>" + BROKEN_NAMES)),
    "an empty fill and an unknown font family": by_pattern(
        rb"</fills>|<family val=\"\d+\"/>", lambda m: b"<fill/></fills>" if b"fills" in m[0] else b'<family val="99"/>'
    ),
    "unreadable styles": by_pattern(rb"<fonts", b"<<fonts"),
    "wrong dimensions": by_pattern(rb'<dimension ref="[^"]+"', b'<dimension ref="A1"'),
    "a far-off cell": by_pattern(
        rb"</sheetData>", b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    ),
    "protected sheets": by_pattern(rb"</sheetData>", b'</sheetData><sheetProtection password="CC1A" sheet="1"/>'),
    "1904 dates": by_pattern(rb"<workbookPr ", b'<workbookPr date1904="1" '),
    "zeros saved in place of values": by_pattern(rb"(</f><v>)[^<]*", rb"\g<1>0"),
    "shared formulas": shared_formulas,
    "merged cells": in_excel(merge),
    "an array formula": in_excel(array_formula),
    "an array over a range": lambda t: replaced(
        FAULTY,
        t,
        (b">H9*J9</f><v>-368", b' t="array" ref="L9:L12">H9:H12*J9:J12</f><v>-368'),
        *((b"<f>H%d*J%d</f><v>%s" % (n, n, v), b"<v>" + v) for n, v in ((10, b"-111"), (11, b"1727"), (12, b"-511"))),
    ),
    "a wrong extension": lambda t: repacked(FAULTY, t.with_suffix(".xls"), lambda _, data: data),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_audit_is_the_same_and_the_marked_copy_too(form, tmp_path):
    result = audit_workbook(FORMS[form](tmp_path / "case.xlsx"))
    marked = next(path for path in result.save(tmp_path / "out") if "marked" in path.name)
    for audit in (result, audit_workbook(marked)):
        assert [line for _, line, _ in raised(audit)] == ["S9.L12.4", "S8.L19.ratio", "S2.L15"]
        assert (audit.filed["rr"], audit.tariff["rr"]) == pytest.approx((542446433.386287, RR), abs=0.01)


@pytest.mark.parametrize("name", ["clean-2013.xls", "clean-2013.ods"])
@pytest.mark.windows
def test_without_libreoffice_older_formats_are_checked_by_their_values(name, monkeypatch):
    monkeypatch.setattr(libreoffice, "find_libreoffice", lambda: None)
    result = audit_workbook(CASES / name)
    assert raised(result) == [("warning", None, "formulas not read")]
    assert result.tariff["rr"] == pytest.approx(RR, abs=0.01)


def another_template(path):
    book = openpyxl.Workbook()
    book.active.title = "Attachment O"
    for number, label in enumerate(["Gross Revenue Requirement", "Revenue Credits", "Transmission Plant", "Total"], 1):
        book.active.append([number, label, 1e6 * number])
    book.save(path)


def other_zip(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("filing.xlsx", CLEAN.read_bytes())


REFUSED = {
    "password-protected": lambda p: p.write_bytes(
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600) + "EncryptedPackage".encode("utf-16-le")
    ),
    "truncated": lambda p: p.write_bytes(CLEAN.read_bytes()[:9000]),
    "empty": lambda p: p.write_bytes(b""),
    "a PDF": lambda p: p.write_bytes(b"%PDF-1.7\n"),
    "a web page": lambda p: p.write_text("<html>Sign in</html>"),
    "a zip archive": other_zip,
    "another utility's template": another_template,
    "no such file": lambda p: None,
    "a folder": lambda p: p.mkdir(),
    "entities": lambda p: replaced(CLEAN, p, (b"<sst ", b'<!DOCTYPE sst [<!ENTITY a "b">]><sst ')),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_file_that_cannot_be_used_gets_its_cause(cause, tmp_path, cli):
    REFUSED[cause](tmp_path / "case.xlsx")
    run = cli("audit", tmp_path / "case.xlsx", "--json")
    assert (run.status, run.out) == (2, "")
    assert cause in run.err.replace(str(tmp_path), "") and "case.xlsx" in run.err


@pytest.mark.parametrize(
    ("module", "limit", "words"), [(package, "MAX_UNPACKED_BYTES", "unpacks past"), (xlsx, "MAX_CELLS", "filled cells")]
)
def test_a_workbook_past_a_limit_is_refused(module, limit, words, monkeypatch):
    monkeypatch.setattr(module, limit, 500)
    with pytest.raises(InputError, match=words):
        audit_workbook(CLEAN)


def test_formulas_count_for_more_than_other_cells(monkeypatch):
    sheets = open_workbook(CLEAN).sheets.values()
    monkeypatch.setattr(xlsx, "MAX_CELLS", sum(len(sheet.cells) for sheet in sheets) + 1000)
    with pytest.raises(InputError, match="a formula counts as five"):
        open_workbook(CLEAN)


def test_a_sheet_too_large_to_parse_is_marked_by_comments_alone(monkeypatch, tmp_path):
    monkeypatch.setattr(package_editor, "_LARGEST_TREE", 1000)
    [marked] = [path for path in audit_workbook(FAULTY).save(tmp_path) if "marked" in path.name]
    assert openpyxl.load_workbook(marked)["Schedule 9"]["J19"].comment
    assert open_workbook(marked).sheets["Schedule 9"].cells == open_workbook(FAULTY).sheets["Schedule 9"].cells


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big.xlsx").open("wb") as file:
        file.truncate(101 * 2**20)
    with pytest.raises(InputError, match="limit of 100 MB"):
        inspect_workbook(tmp_path / "big.xlsx")


def test_a_formula_nested_past_the_limit_is_unconfirmed(tmp_path):
    path = replaced(CLEAN, tmp_path / "case.xlsx", (b">D17*D18<", b">" + b"(" * 3000 + b"D17*D18" + b")" * 3000 + b"<"))
    assert raised(audit_workbook(path)) == [("warning", "S2.L12", "formula not probed")]
