"""FERC Form 1: an XBRL filing (2021 on), or a table of cells for earlier years."""

import csv
import hashlib
import math
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from lxml import etree

from formula_rate._errors import InputError
from formula_rate._files import decode_text, read_bytes
from formula_rate._xml import SAFE, Element, local_name, refuse_doctype
from formula_rate.tables import table

NMPC_IDENTIFIER = "C001306"
# The filer names the rows of these pages, so a line number does not identify one.
FILER_NAMED_PAGES = ("232", "263", "278", "329")
_COLUMNS: table.Columns = {
    "cell": ("page.line column", "page.line", "reference", "form 1", "ff1", "line"),
    "value": ("amount",),
}
_CELL = re.compile(
    r"(?:ff1\s*)?(?:p(?:age)?\.?\s*)?(\d{3})(?:\.1(?=\W+\d))?\W+(?:l(?:ine)?\.?\s*)?0*(\d+)\W*(?:col(?:umn)?\W*)?([a-z])\W*"
)
Dimensions = frozenset[tuple[str, str]]
_PRIOR = frozenset({("Period", "Prior")})  # how cells.csv marks a column for the year before


@dataclass(frozen=True)
class Form1:
    path: Path
    sha256: str
    cells: dict[str, float | None]  # those that it settles; None is a cell that the filer left empty
    year: int | None = None
    respondent: str = ""
    identifier: str = ""


def terms(citation: str) -> list[tuple[int, str]]:
    """A line's `form1` sum, as signs and cells."""
    return [(-1 if sign == "-" else 1, cell) for sign, cell in re.findall(r"([-+]?)\s*(\d[\w.]*)", citation)]


def why_unsettled(cell: str) -> str:
    if cell.startswith(FILER_NAMED_PAGES):
        return "the filer names this page's rows, so a line number does not identify one"
    return "it is not in the file, or is there with two values" if cell in _concepts() else "it has no XBRL concept"


def read_form1(path: Path) -> Form1:
    data = read_bytes(path)
    digest = hashlib.sha256(data).hexdigest()
    is_xml = data[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")
    return _read_xbrl(data, path, digest) if is_xml else _read_table(data, path, digest)


@cache
def _concepts() -> dict[str, tuple[str, Dimensions]]:
    rows = csv.DictReader(Path(__file__).with_name("cells.csv").read_text(encoding="utf-8").splitlines())
    return {row["cell"]: (row["concept"], frozenset(re.findall(r"(\w+)=(\w+)", row["dimensions"]))) for row in rows}


def _read_xbrl(data: bytes, path: Path, digest: str) -> Form1:
    try:
        root = etree.fromstring(data, etree.XMLParser(**SAFE))
    except etree.XMLSyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: the XML is truncated or damaged. Download it again.") from None
    refuse_doctype(root, path)
    if local_name(root) != "xbrl":
        raise InputError(f"{path}: this is not an XBRL filing. Give the .xbrl file, not the page rendered from it.")

    def said(concept: str) -> str:
        return (root.findtext(f"{{*}}{concept}") or "").strip()

    if not re.fullmatch(r"\d{4}", said("ReportYear")):
        raise InputError(
            f"{path}: the filing states no report year, so it is not a FERC Form 1. Give the annual filing."
        )
    if said("ReportPeriod") not in ("", "Q4") or said("FormType") not in ("", "1", "1F", "1-F"):
        raise InputError(f"{path}: this is Form {said('FormType')} for {said('ReportPeriod')}. Give the annual Form 1.")
    year = int(said("ReportYear"))
    contexts = {
        context.get("id"): _dimensions(context) | period
        for context in root.iterchildren("{*}context")
        for covered, period in ((year, frozenset()), (year - 1, _PRIOR))
        if _covers(context, covered)
    }
    facts: dict[tuple[str, Dimensions], set[float]] = {}
    for fact in root.iterchildren(*{f"{{*}}{concept}" for concept, _ in _concepts().values()}):
        if fact.get("contextRef") in contexts and (text := (fact.text or "").strip()):
            facts.setdefault((local_name(fact), contexts[fact.get("contextRef")]), set()).add(_fact(text, fact, path))
    found = {cell: facts.get(key, set()) for cell, key in _concepts().items()}
    cells = {cell: min(values, default=None) for cell, values in found.items() if len(values) < 2}
    identifier = (root.findtext("{*}context/{*}entity/{*}identifier") or "").strip()
    return Form1(path, digest, cells, year, said("RespondentLegalName"), identifier)


def _fact(text: str, fact: Element, path: Path) -> float:
    if (
        re.fullmatch(r"[-+]?[\d.]+", text, re.ASCII)
        and text.count(".") < 2
        and text.strip("+-.")
        and math.isfinite(float(text))
    ):
        return float(text)
    raise InputError(f"{path}, line {fact.sourceline}: {local_name(fact)} is not a number. Download the filing again.")


def _covers(context: Element, year: int) -> bool:
    """Whether a context is the year's end, or the whole year."""
    dates = [(date.text or "").strip()[:10] for date in context.iterfind("{*}period/*")]
    return dates in ([f"{year}-12-31"], [f"{year}-01-01", f"{year}-12-31"])


def _dimensions(context: Element) -> Dimensions:
    members = context.iter("{*}explicitMember", "{*}typedMember")
    return frozenset(
        (m.get("dimension", "").rpartition(":")[2], (m.text or "").strip().rpartition(":")[2]) for m in members
    )


def _read_table(data: bytes, path: Path, digest: str) -> Form1:
    found = None
    if not table.workbook_in(data, path) and _CELL.match((text := decode_text(data, path)).lstrip('" ').lower()):
        delimiter = next((mark for mark in "\t;" if mark in text.partition("\n")[0]), ",")
        found = table.text_table(f"cell{delimiter}value\n{text}".encode(), path, _COLUMNS, {})
        for row in found.rows if found else ():
            row.number -= 1  # the header is not the user's
    found = found or table.read_table(path, _COLUMNS)
    cells: dict[str, float | None] = {}
    about: dict[str, str] = {}
    problems: list[str] = []
    for row in found.rows:
        try:
            _read_row(row, cells, about)
        except InputError as error:
            problems += error.problems
    if problems or not cells:
        raise InputError(*problems or [f"{path}: the table has no figures. Add rows such as 207.58g,2094516283."])
    return Form1(path, digest, cells, int(about["year"]) if "year" in about else None, about.get("respondent", ""))


def _read_row(row: table.Row, cells: dict[str, float | None], about: dict[str, str]) -> None:
    key = row.text("cell").lower()
    if key == "year" and not re.fullmatch(r"[0-9]{4}", row.text("value")):
        raise row.refusal(f"the year {row.text('value')!r} must have four digits.")
    if key in ("year", "respondent"):
        about[key] = row.text("value")
    elif (value := row.amount("value")) is not None:
        if not (match := _CELL.fullmatch(key)):
            raise row.refusal(f"{row.text('cell')!r} is not a Form 1 cell. Write page.line and column, like 207.58g.")
        if (cell := f"{match[1]}.{match[2]}{match[3]}") in cells:
            raise row.refusal(f"{cell} is repeated. Keep one.")
        cells[cell] = value
