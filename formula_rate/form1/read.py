"""FERC Form 1: an XBRL filing (2021 on), or a table of cells for earlier years."""

import hashlib
import math
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from formula_rate._errors import InputError
from formula_rate._files import decode_text, first_bytes, read_bytes
from formula_rate.form1.cells import catalogue
from formula_rate.form1.grids import Address, Box, Dimensions, address_of, box_at
from formula_rate.form1.pages import Form1Page, read_pages
from formula_rate.form1.xbrl import MAX_BYTES, Fact, Instance, one_fact, text_lines
from formula_rate.tables import kinds, table
from formula_rate.tables.limits import enough
from formula_rate.workbook.read.signatures import is_pdf, markup_format

_CELL = re.compile(
    r"(?:ff1\s*)?(?:p(?:age)?\.?\s*)?(\d{3})(?:\.1(?=\W+\d))?\W+(?:l(?:ine)?\.?\s*)?0*(\d+)\W*(?:col(?:umn)?\W*)?([a-z])\W*"
)
_ELECTRIC_PAGES = (219, 336)  # they have no other department, so a fact that names none is the electric one
_SYSTEM = "NameOfTransmissionSystemAxis"  # pages 400 and 401 are printed once for each system


class Reported(NamedTuple):
    """What a filing has in one cell."""

    value: float | None = None  # None if the cell is empty, or in doubt
    margin: float = 0.5  # how far it may have been rounded
    doubt: str = ""
    candidates: tuple[float, ...] = ()  # what it may be, if it is in doubt
    footnotes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Form1:
    path: Path
    sha256: str
    cells: dict[str, float | None]  # those that it settles; None is a cell that the filer left empty
    year: int | None = None
    respondent: str = ""
    identifier: str = ""
    notices: tuple[str, ...] = ()  # of a table
    # Only an XBRL filing has the rest.
    unclear: dict[str, tuple[str, list[float]]] = field(default_factory=dict)  # by cell: why, and what it may be
    margins: dict[str, float] = field(default_factory=dict)  # how far a cell may have been rounded
    footnotes: dict[str, list[str]] = field(default_factory=dict)
    pages: dict[str, Form1Page] = field(default_factory=dict)
    common_plant: list[str] = field(default_factory=list)  # the lines of page 356's text
    instance: Instance | None = field(default=None, repr=False, compare=False)

    def amount(self, cell: str) -> float:
        """Zero where the filing has no figure."""
        return self.cells.get(cell) or 0.0

    def reported(self, address: Address) -> Reported:
        """Any printed cell, read when it is asked for."""
        if self.instance is None:
            return self._tabled.get(address, Reported(doubt="the table of Form 1 cells does not give it"))
        if box := box_at(address):
            return _reported(address, box, self.instance.facts(box.concept))
        return Reported(doubt="no such cell is read from an XBRL filing")

    @cached_property
    def _tabled(self) -> dict[Address, Reported]:
        return {address_of(name): Reported(value) for name, value in self.cells.items()}


def read_form1(path: Path) -> Form1:
    if is_pdf(first_bytes(path, 1024)):
        raise InputError(
            f"{path}: Form 1 is not read from a PDF. Give its XBRL file from FERC's eCollection, or type the cells "
            "that are needed in a table with the columns cell and value, such as 207.58g,2094516283."
        )
    data = read_bytes(path, MAX_BYTES) if (is_xml := _is_xml(path)) else table.table_bytes(path, kinds.FORM1)
    digest = hashlib.sha256(data).hexdigest()
    return _read_xbrl(Instance(data, path), digest) if is_xml else _read_table(data, path, digest)


def _is_xml(path: Path) -> bool:
    head = first_bytes(path, 4096)
    # A web page that is not named as a workbook is the filing as it was rendered, and is told to give the XBRL.
    is_rendered = markup_format(head) == "html" and not path.suffix.lower().startswith(".xl")
    if table.is_workbook_or_pdf(head) and not is_rendered:
        return False
    return head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")


def _read_xbrl(instance: Instance, digest: str) -> Form1:
    blocks = (fact.text for fact in instance.facts("CommonUtilityPlantAndExpensesDescriptionTextBlock"))
    form1 = Form1(
        instance.path,
        digest,
        {},
        instance.year,
        instance.said("RespondentLegalName"),
        instance.identifier,
        pages=read_pages(instance),
        common_plant=[line for block in dict.fromkeys(blocks) for line in text_lines(block)],
        instance=instance,
    )
    for name in (name for own, cell in catalogue().items() for name in (own, cell.year_before) if name):
        box = box_at(address := address_of(name))
        assert box, name
        facts = instance.facts(box.concept)
        if bad := next((fact for fact in facts if math.isnan(fact.number) and fact.dimensions == box.dimensions), None):
            raise InputError(
                f"{instance.path}, line {bad.line}: {box.concept} is not a number. Download the filing again."
            )
        found = _reported(address, box, facts)
        if found.footnotes:
            form1.footnotes[name] = list(found.footnotes)
        if found.doubt:
            form1.unclear[name] = found.doubt, list(found.candidates)
        else:
            form1.cells[name], form1.margins[name] = found.value, found.margin
    return form1


def _reported(address: Address, box: Box, facts: list[Fact]) -> Reported:
    facts = [fact for fact in facts if fact.before == box.before]
    found = [fact for fact in facts if {pair for pair in fact.dimensions if pair[0] != _SYSTEM} == box.dimensions]
    if not found and address.page in _ELECTRIC_PAGES:
        but_department = {pair for pair in box.dimensions if pair[0] != "UtilityTypeAxis"}
        found = [fact for fact in facts if fact.dimensions == but_department]
    notes = tuple(dict.fromkeys(note for fact in found for note in fact.footnotes if note))
    if found and (fact := one_fact(found)):
        return Reported(fact.number, fact.margin, footnotes=notes)
    if found:
        values = tuple(sorted({fact.number for fact in found}))
        return Reported(doubt="the filing gives it different values", candidates=values, footnotes=notes)
    if wider := _unallotted(box.dimensions, facts):
        why = "the filing has the figure without saying which department or class it is for"
        return Reported(doubt=why, candidates=tuple(wider))
    return Reported()


def _unallotted(dimensions: Dimensions, facts: list[Fact]) -> list[float]:
    """The figures that lack one of a cell's dimensions, and are not just the total of the cells beside it."""
    axes = dict(dimensions).keys()
    found = set()
    for wide in (fact for fact in facts if fact.dimensions < dimensions and abs(fact.number) > 0):
        parts = {f.dimensions: f.number for f in facts if f.dimensions > wide.dimensions}
        beside = [number for key, number in parts.items() if dict(key).keys() <= axes]
        if all(abs(wide.number - total) > 1 + len(beside) for total in (sum(beside), *beside)):
            found.add(wide.number)
    return sorted(found)


def _read_table(data: bytes, path: Path, digest: str) -> Form1:
    if not table.is_workbook_or_pdf(data) and _CELL.match((text := decode_text(data, path)).lstrip('" ').lower()):
        delimiter = next((mark for mark in "\t;" if mark in text.partition("\n")[0]), ",")
        found = table.tidied(table.Search(kinds.FORM1).in_file(f"cell{delimiter}value\n{text}".encode(), path))
        for row in found.rows:
            row.number -= 1  # the header is not the user's
    else:
        found = table.read_table(path, kinds.FORM1)
    cells: dict[str, float | None] = {}
    about: dict[str, str] = {}
    problems: list[str] = []
    for row in found.rows:
        if enough(problems):
            break
        try:
            _read_row(row, cells, about)
        except InputError as error:
            problems += error.problems
    if problems or not cells:
        raise InputError(*problems or [f"{path}: the table has no figures. Add rows such as 207.58g,2094516283."])
    year = int(about["year"]) if "year" in about else None
    return Form1(path, digest, cells, year, about.get("respondent", ""), notices=tuple(found.notices))


def _read_row(row: table.TableRow, cells: dict[str, float | None], about: dict[str, str]) -> None:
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
