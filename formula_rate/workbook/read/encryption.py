"""Encrypted workbooks. Excel encrypts a protected one with a published password, and opens it without asking."""

import io
import re
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.workbook.read.package import password_protected
from formula_rate.workbook.read.signatures import COMPOUND, LABELLED

BUILT_IN_PASSWORD = "VelvetSweatshop"
MAX_XLS_BYTES = 40 * 2**20  # the library takes some fifteen times as much memory for that format
_ENTRY = 128  # bytes of each entry in a compound file's directory, which starts with the entry's name
_PACKAGE = "EncryptedPackage".encode("utf-16-le")
_LABEL = re.compile(b"|".join(name.encode("utf-16-le") for name in ("DRMEncryptedTransform", "\tDRMContent")))
_XLS = re.compile(rb"(?s)\x09\x08\x10\x00\x00\x06\x05\x00.{12}(?:\x86\x00\x00\x00)?\x2f\x00")  # BOF, then FilePass


def decrypted(data: bytes, path: Path) -> bytes:
    """The file as Excel would open it. One that needs a password or a sign-in is refused."""
    is_compound = data.startswith(COMPOUND)
    if data.startswith(LABELLED) or (is_compound and any(not m.start() % _ENTRY for m in _LABEL.finditer(data))):
        raise InputError(
            f"{path}: the workbook is encrypted under a sensitivity label or rights management, so it opens only in "
            "Excel, for those whom its owner allows. Ask for a copy saved with no such label or restriction."
        )
    if not (is_compound and (_PACKAGE in data or _XLS.search(data))):
        return data
    from msoffcrypto import OfficeFile
    from msoffcrypto.exceptions import InvalidKeyError

    try:
        file, plain = OfficeFile(io.BytesIO(data)), io.BytesIO()
        if not file.is_encrypted():
            return data
        file.load_key(BUILT_IN_PASSWORD, **({"verify_password": True} if file.format == "ooxml" else {}))
        if file.format == "ooxml" or len(data) <= MAX_XLS_BYTES:
            file.decrypt(plain)
            return plain.getvalue()
    except Exception as error:  # a broken file can fail anywhere in the library
        if isinstance(error, InvalidKeyError) and "verif" in str(error):
            raise password_protected(path) from None
        raise InputError(
            f"{path}: the workbook is encrypted, and is damaged or password-protected in a way that cannot be read. "
            "Download it again, or open it in Excel and save a copy with no protection."
        ) from None
    raise InputError(f"{path}: past the limit of {MAX_XLS_BYTES // 2**20} MB for a protected .xls. Save it as .xlsx.")
