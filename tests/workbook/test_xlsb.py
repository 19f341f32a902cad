"""No free library writes .xlsb, so the few records of a workbook of values are written here, from [MS-XLSB]."""

import struct
import zipfile

import openpyxl
import pytest

from formula_rate import audit_workbook
from formula_rate.workbook.read import libreoffice
from tests.support import CLEAN, RR, raised

SCHEMAS = "http://schemas.openxmlformats.org"


def seven_bits(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + seven_bits(number >> 7)


def record(kind, body=b""):
    return seven_bits(kind) + seven_bits(len(body)) + body


def text(value):
    return struct.pack("<I", len(value)) + value.encode("utf-16-le")


def sheet_part(sheet, short):
    """With `short`, a cell that follows another leaves out its column."""
    data = record(129) + record(148, struct.pack("<4I", 0, sheet.max_row - 1, 0, sheet.max_column - 1)) + record(145)
    for index, row in enumerate(sheet.iter_rows(values_only=True)):
        data += record(0, struct.pack("<IIHHBI", index, 0, 300, 0, 0, 0))
        for column, value in enumerate(row):
            if value is None:
                kind, body = 1, b""
            else:
                kind, body = (6, text(value)) if isinstance(value, str) else (5, struct.pack("<d", value))
            if short and column:
                data += record(kind + 11, struct.pack("<I", 0) + body)
            else:
                data += record(kind, struct.pack("<II", column, 0) + body)
    return data + record(146) + record(130)


def relationships(kind, targets):
    kind = f"{SCHEMAS}/officeDocument/2006/relationships/{kind}"
    links = "".join(f'<Relationship Id="rId{n}" Type="{kind}" Target="{to}"/>' for n, to in enumerate(targets, 1))
    return f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{links}</Relationships>'


@pytest.fixture(params=["long records", "short records"])
def xlsb(tmp_path, request):
    sheets = openpyxl.load_workbook(CLEAN, data_only=True).worksheets
    parts = [f"worksheets/sheet{n}.bin" for n in range(1, len(sheets) + 1)]
    tabs = (record(156, struct.pack("<II", 0, n) + text(f"rId{n}") + text(s.title)) for n, s in enumerate(sheets, 1))
    types = (
        f'<Types xmlns="{SCHEMAS}/package/2006/content-types">'
        '<Default Extension="bin" ContentType="application/vnd.ms-excel.sheet.binary.macroEnabled.main"/>'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/></Types>'
    )
    with zipfile.ZipFile(path := tmp_path / "case.xlsb", "w") as archive:
        archive.writestr("[Content_Types].xml", types)
        archive.writestr("_rels/.rels", relationships("officeDocument", ["xl/workbook.bin"]))
        archive.writestr("xl/_rels/workbook.bin.rels", relationships("worksheet", parts))
        archive.writestr("xl/workbook.bin", record(131) + record(143) + b"".join(tabs) + record(144) + record(132))
        for part, sheet in zip(parts, sheets, strict=True):
            archive.writestr(f"xl/{part}", sheet_part(sheet, request.param == "short records"))
    return path


def test_it_is_read_through_libreoffice(xlsb, soffice):
    result = audit_workbook(xlsb)
    assert raised(result) == [("warning", None, "pasted values")]
    assert result.tariff["rr"] == pytest.approx(RR, abs=0.01)


def test_without_libreoffice_it_is_read_by_its_values(xlsb, monkeypatch):
    monkeypatch.setattr(libreoffice, "find_libreoffice", lambda: None)
    result = audit_workbook(xlsb)
    assert raised(result) == [("warning", None, "formulas not read")]
    assert result.tariff["rr"] == pytest.approx(RR, abs=0.01)
