"""`audit --revises`."""

import json
from pathlib import Path

import pytest

from formula_rate.filing.matching import Matching
from formula_rate.review.revision.marks import Mark, paired
from formula_rate.review.revision.pins import followed
from formula_rate.workbook.cells import Book, Cell, CellRef, Sheet
from tests.support import CASES, CLEAN, CLEAN_2014, FACILITY, JARGON, SAMPLES, TWICE, edited, revised_faults

FAULTS = SAMPLES / "three-faults.xlsx"


def test_what_is_fixed_what_stands_what_is_new_and_what_else_moved(cli, tmp_path):
    new = revised_faults(tmp_path / "new.xlsx")
    (pins := tmp_path / "pins.csv").write_text("line,sheet,cell\nS9.L12.4,Schedule 9,J22\n")  # it was J19
    run = cli("audit", new, "--revises", FAULTS, "--map", pins, "--facility", FACILITY, "--json", "--out", tmp_path)
    assert run.status == 1
    assert run.json["revised"] == {"fixed": ["S2.L15"], "standing": ["S9.L12.4", "S8.L19.ratio"], "new": ["S1.L24"]}
    [moved] = run.json["revision"]["moved"]
    assert (moved["line"], moved["old"], moved["new"]) == ("S10.L4", 86_417, 1_086_417)
    assert moved["impact_rr"] == pytest.approx(1_000_000 * TWICE)
    assert json.loads((tmp_path / "new-findings.json").read_text()) == run.json
    page = (tmp_path / "new-revision.html").read_text(encoding="utf-8").partition("</style>")[2]
    assert "1 fixed, 2 standing, 1 new" in page and "!J19" in page and "!J22" in page and not JARGON.search(page)


def test_a_full_correction_exits_clean(cli):
    run = cli("audit", CLEAN, "--revises", FAULTS)
    assert run.status == 0 and "3 fixed, 0 standing, 0 new. The RR fell by $212,486,648" in run.out


def test_what_can_no_longer_be_checked_is_not_called_fixed(cli, tmp_path):
    found = cli("audit", CASES / "values-only.xlsx", "--revises", CASES / "latent-no-cap.xlsx", "--json").json
    assert (found["revised"]["fixed"], found["revision"]["unchecked"]) == ([], ["S8.L19.ratio"])

    cells = {"Schedule 4!D9": 5_000_000}
    part = edited(FAULTS, tmp_path / "part.xlsx", cells, lambda book: book.remove(book["Schedule 2"]))
    found = cli("audit", part, "--revises", FAULTS, "--json").json
    assert found["revised"]["fixed"] == [] and "S2.L15" in found["revision"]["unchecked"]


def test_another_year_is_no_revision(cli):
    run = cli("audit", CLEAN_2014, "--revises", CLEAN)
    assert run.status == 2 and "is for 2014 and clean-2013.xlsx for 2013" in run.err


def hidden(cell, label, value):
    return Mark("warning", "rents", "hidden", "hidden row", cell, label, value)


@pytest.mark.parametrize(
    ("old", "new", "pairs"),
    [
        ([hidden("B5", "Towers", 1), hidden("B6", "Poles", 2)], [hidden("B5", "Poles", 2)], {0: 1}),
        ([hidden("B5", "Towers", 1)], [hidden("B5", "Poles", 2)], {}),
        ([hidden("B5", "Towers", 1)], [hidden("B9", "Tower rents", 1)], {0: 0}),
        ([Mark("error", "roe", "stated")], [Mark("warning", "roe", "typed")], {0: 0}),
        ([Mark("error", "roe", "stated")], [Mark("note", "roe", "stated")], {}),
    ],
    ids=["moved up", "another item in its place", "relabelled", "still at fault", "only a note now"],
)
def test_a_finding_is_known_by_its_words_and_not_its_cell(old, new, pairs):
    assert paired(old, new) == pairs


def book(rows, name="Tab"):
    cells = {(r, c): Cell(v) for r, row in enumerate(rows, 1) for c, v in enumerate(row, 1) if v is not None}
    return Book(Path("book.xlsx"), "", {name: Sheet(name, cells)})


ROWS = [["Plant"], ["Total 2012", 1.0], ["Rents"], ["Total 2012", 2.0], [None, 3.5]]


@pytest.mark.parametrize(
    ("row", "other", "cell"),
    [
        (4, book([["New"], *ROWS]), "'Tab'!B5"),
        (4, book([[None, *row] for row in ROWS], "Renamed"), "'Renamed'!C4"),
        (4, book([["Plant"], ["Total 2013", 7.0], ["Rents"], ["Total 2013", 8.0]]), "'Tab'!B4"),
        (4, book(ROWS[:2]), "None"),
        (5, book([*ROWS[:4], [None, 9.5]]), "'Tab'!B5"),
        (5, book([*ROWS[:4], [None, 9.5], [None, 3.5]]), "None"),
    ],
    ids=["row added", "column added", "next year", "gone", "no words", "no words, and a double"],
)
def test_a_pin_follows_its_cell_or_is_dropped(row, other, cell):
    assert str(followed(CellRef("Tab", row, 2), Matching(book(ROWS), other))) == cell
