"""Illustrative filings, amendments, texts of the tariff and saved reviews of an exact size, for limits.py."""

import random
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

from benchmarks.limit_tables import INPUTS, ROOT, Command, padded
from tests.form1_filing import Xbrl
from tests.nmpc.amending.texts import OWN

WORD = '<w:document xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"><w:body>{}</w:body></w:document>'


def _filing(folder: Path, rows: int, name: str) -> Path:
    filing = Xbrl().fact("ElectricPlantInService", 2094516283)
    for number in range(rows):
        filing.row("232", f"{name} {number}", 1000 + number)
    return filing.write(folder)


def _imported(path: Path) -> Command:
    return ["import-form1", path, "-o", path.with_suffix(".csv")]


def xbrl_bytes(folder: Path, size: int) -> Command:
    comment = b"<!--" + b" " * 1000 + b"-->"  # the parser refuses 10 MB of spaces in a row
    return _imported(padded(_filing(folder, size // 2600, "Deferral " * 130), size, comment))


def xbrl_tags(folder: Path, count: int) -> Command:
    """The rest are empty tags, which take the most room for their bytes."""
    top, _, end = (path := _filing(folder, count // 140, "Deferral")).read_bytes().rpartition(b"</")
    rest = count - top.count(b"<") - top.count(b"=") - 1
    assert rest >= 0
    path.write_bytes(top + b"<a/> " * rest + b"</" + end)
    return _imported(path)


def _amended(folder: Path, entries: str) -> Path:
    (path := folder / "amendment.toml").write_text(
        f'format = 1\ndocket = "EXAMPLE-1"\neffective = 2013-07-01\n{entries}'
    )
    return path


def amendment(folder: Path, size: int) -> Command:
    entries = (
        f'[[line]]\naddress = "S10.L{100 + n}"\nlabel = "Item"\nformula = "L4 + {n}"\n' for n in range(size // 72)
    )
    return ["calc", INPUTS, "--json", "--amend", padded(_amended(folder, "".join(entries)), size)]


def amendment_formula(folder: Path, length: int) -> Command:
    formula = " + ".join(["S9.L26.1"] * (length // 11 - 1)) + " + 1."
    entry = f'[[line]]\naddress = "S10.L100"\nlabel = "Item"\nformula = "{formula.ljust(length, "0")}"\n'
    return ["calc", INPUTS, "--json", "--amend", _amended(folder, entry)]


def _amend(path: Path) -> Command:
    return ["amend", path, "--docket", "EXAMPLE-1", "--effective", "2013-07-01", "-o", path.with_suffix(".toml")]


def _text(folder: Path, more: str) -> Path:
    (path := folder / "tariff.txt").write_text(OWN + more, encoding="utf-8")
    return path


def tariff_bytes(folder: Path, size: int) -> Command:
    return _amend(padded(_text(folder, ("These words stand for a definition. " * 45 + "\n") * (size // 1700)), size))


def tariff_rows(folder: Path, rows: int) -> Command:
    return _amend(_text(folder, "These words stand for a definition.\n" * (rows - OWN.count("\n"))))


def tariff_lines(folder: Path, lines: int) -> Command:
    own = sum(row.partition(" |")[0][:1].isdigit() for row in OWN.splitlines())
    added = "".join(
        f"{n % 50 + 1} | Item {n} | $0 | Workpaper 7\n"
        if n % 50
        else f"Attachment 1 | Schedule {13 + n // 50} | Line No.\n1 | Item {n} | $0 | Workpaper 7\n"
        for n in range(lines - own)
    )
    return _amend(_text(folder, added))


def tariff_in_word(folder: Path, size: int) -> Command:
    """The rest are empty paragraphs."""
    text = "".join(f"<w:p><w:r><w:t>{row.replace('&', '&amp;')}</w:t></w:r></w:p>" for row in OWN.splitlines())
    empty = "<w:p><w:pPr><w:jc w:val='left'/></w:pPr></w:p>"
    count, rest = divmod(size - len(WORD.format(text).encode()), len(empty))
    with zipfile.ZipFile(folder / "tariff.docx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("word/document.xml", WORD.format(text + empty * count + " " * rest))
    return _amend(folder / "tariff.docx")


def review(folder: Path, size: int) -> Command:
    """A stored review, with support files added: each an archive with a scan in it, which is no table."""
    from formula_rate.review.saved.store import Contents

    path = Path(shutil.copy(ROOT / "tests" / "stored" / "review-1" / "illustrative.review", folder))
    with closing(sqlite3.connect(path)) as connection, connection:
        record = (contents := Contents(connection)).record()
        rest = size - int(connection.execute("SELECT total(length(data)) FROM files").fetchone()[0])
        for number in range(5):
            with zipfile.ZipFile(scan := folder / f"{number}.zip", "w") as archive:
                archive.writestr("scan.pdf", b"%PDF" + random.Random(number).randbytes((rest + number) // 5 - 118))
            record.filed.files.setdefault("support", []).append(contents.attach(scan.name, scan.read_bytes()))
        contents.write(record)
    return ["letters", path, "--out", folder / "letters"]
