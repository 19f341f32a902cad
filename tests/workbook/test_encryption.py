"""Protected workbooks, encrypted by LibreOffice and by msoffcrypto."""

import io

import openpyxl
import pytest
from msoffcrypto import OfficeFile
from msoffcrypto.format.ooxml import OOXMLFile

from formula_rate import audit_workbook
from formula_rate._errors import InputError
from formula_rate.workbook.read import encryption, package
from formula_rate.workbook.read.open import open_workbook
from tests.support import CLEAN, INPUTS, RR, SAMPLES, replaced


def encrypted(source, target, password="VelvetSweatshop"):
    with target.open("wb") as file:
        OOXMLFile(io.BytesIO(source.read_bytes())).encrypt(password, file)
    return target


def test_the_built_in_password_opens_a_workbook_and_it_is_marked_up(tmp_path, cli):
    path = encrypted(SAMPLES / "three-faults.xlsx", tmp_path / "case.xlsx")
    run = cli("audit", path, "--json", "--cross-check", "--out", tmp_path / "out")
    assert run.json["tariff"]["rr"] == pytest.approx(RR)
    marked = openpyxl.load_workbook(next((tmp_path / "out").glob("*marked*.xlsx")))
    assert marked["Schedule 2"]["D22"].comment


def test_a_table_may_be_protected_too(tmp_path, cli):
    assert cli("export", INPUTS, "-o", tmp_path / "plain.xlsx").status == 0
    run = cli("calc", encrypted(tmp_path / "plain.xlsx", tmp_path / "inputs.xlsx"), "--json")
    assert run.json["summary"]["rr"] == pytest.approx(RR)


def test_a_protected_xls_opens(recalculated, tmp_path, monkeypatch):
    [plain] = recalculated(CLEAN, extension="ods")
    protection = b"<office:spreadsheet>", b'<office:spreadsheet table:structure-protected="true">'
    [path] = recalculated(replaced(plain, tmp_path / "case.ods", protection), extension="xls")
    assert OfficeFile(io.BytesIO(path.read_bytes())).is_encrypted()
    result = audit_workbook(path)
    assert (result.verdict, result.filed["rr"]) == ("clean", pytest.approx(RR))
    monkeypatch.setattr(encryption, "MAX_XLS_BYTES", 500)
    with pytest.raises(InputError, match="for a protected"):
        open_workbook(path)


def test_the_limits_hold_for_what_is_inside(tmp_path, monkeypatch):
    monkeypatch.setattr(package, "MAX_UNPACKED_BYTES", 500)
    with pytest.raises(InputError, match="unpacks past"):
        open_workbook(encrypted(CLEAN, tmp_path / "case.xlsx"))


def test_each_lock_has_its_own_message(tmp_path):
    data = encrypted(CLEAN, path := tmp_path / "case.xlsx", "a secret").read_bytes()
    names = "StrongEncryptionTransform", "DRMEncryptedTransform\0\0\0\0"  # as MS-OFFCRYPTO names the two storages
    labelled = data.replace(*(name.encode("utf-16-le") for name in names))
    for content, words in ((data, "is password-protected"), (labelled, "sensitivity label"), (data[:3000], "damaged")):
        path.write_bytes(content)
        with pytest.raises(InputError, match=words):
            open_workbook(path)
