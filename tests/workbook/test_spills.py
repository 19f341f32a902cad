"""Dynamic arrays, LET and LAMBDA, and borrowed functions. The expected values are worked by hand from LEDGER."""

import re

import pytest
import xlsxwriter

from formula_rate.workbook.cells import CellError, parse_area
from formula_rate.workbook.engine.make_up import MakeUps
from formula_rate.workbook.engine.recalculate import recalculate
from formula_rate.workbook.engine.trials import Engine, Trial
from formula_rate.workbook.formulas.wiring import Wiring
from formula_rate.workbook.read.open import open_workbook
from tests.workbook.books import LEDGER, at, engine_for

NAMES = {
    ("", "NET"): "_xlfn.LAMBDA(_xlpm.x,_xlop.y,IF(_xlfn.ISOMITTED(_xlpm.y),_xlpm.x,_xlpm.x-_xlpm.y))",
    ("", "OF"): "_xlfn.LAMBDA(_xlpm.x,SUMIF(S!$A$2:$A$5,_xlpm.x,S!$B$2:$B$5))",
    ("", "FOREVER"): "_xlfn.LAMBDA(_xlpm.x,Forever(_xlpm.x)+Forever(_xlpm.x))",
}


def stored(formula):
    """With x, y and f as a file marks variables."""
    return re.sub(r"\b([xyf])\b", r"_xlpm.\1", formula)


def weights(taken):
    return {ref.a1: weight for ref, weight in taken}


def what_if(engine, cell, **changes):
    changes = {at(a1): float(value) for a1, value in changes.items()}
    return engine.run([Trial([at(cell)], list(engine.wiring.dependents.after(changes)), changes)])[0][0]


@pytest.mark.parametrize(
    ("formula", "value", "parts"),
    [
        ('=SUM(_xlfn._xlws.FILTER(B2:B5,LEFT(A2:A5,3)="456"))', 400100, {"B2": 1, "B5": 1}),
        ("=SUM(FILTER(B:B,A:A=456))", 400100, {"B2": 1, "B5": 1}),
        ("=SUM(FILTER(B2:B5*C2:C5,A2:A5>456))", 30500, {"B3": 0.25, "B4": 1}),
        ('=SUM(FILTER(A2:C3,A1:C1="Amount"))', 2100, {"B2": 1, "B3": 1}),
        ("=SUM(FILTER(B2:B5,A2:A5=999,0))", 0, {}),
        ("=SUM(SUMIF(A2:A5,UNIQUE(A2:A5),B2:B5))", 432100, {"B2": 1, "B3": 1, "B4": 1, "B5": 1}),
        ("=SUM(UNIQUE(A2:A5,,TRUE))", 1022, {"A3": 1, "A4": 1}),
        ("=INDEX(SORT(A2:C5,3,-1),1,2)", 30000, {"B4": 1}),
        ("=INDEX(SORT(A2:C5,{1,2},{1,-1}),1,2)", 400000, {"B5": 1}),
        ("=INDEX(SORTBY(B2:B5,A2:A5,-1,C2:C5),3)", 400000, {"B5": 1}),
        ("=SUM(TAKE(B2:B5,-1))-SUM(DROP(B2:B5,-3))", 399900, {"B5": 1, "B2": -1}),
        ("=SUM(CHOOSECOLS(VSTACK(A2:C2,A4:C4),-2))", 30100, {"B2": 1, "B4": 1}),
        ("=_xlfn.SINGLE(B2:B5)+@SORT(B2:B5)", 2100, {"B3": 1, "B2": 1}),
        ("=LET(x,B2:B3,y,SUM(x),y-B4)", -27900, {"B2": 1, "B3": 1, "B4": -1}),
        ("=LAMBDA(x,y,x-y)(B3,B2)", 1900, {"B3": 1, "B2": -1}),
        ("=LET(y,B2,f,LAMBDA(x,x+y),LET(y,B5,f(B3)))", 2100, {"B3": 1, "B2": 1}),
        ("=Net(B4,B2)+Net(Of(457))", 31900, {"B4": 1, "B2": -1, "B3": 1}),
        ("=SUM(MAP(A2:A5,B2:B5,LAMBDA(x,y,IF(x=456,0,y))))", 32000, {"B3": 1, "B4": 1}),
        ("=SUM(MAP({457,565},Of))", 32000, {"B3": 1, "B4": 1}),
        ("=SUM(BYROW(B2:C3,LAMBDA(x,PRODUCT(x))))", 550, {"B2": 0.5, "B3": 0.25}),
        ("=MAX(BYCOL(A2:B3,_xleta.SUM))", 2100, {"B2": 1, "B3": 1}),
        ("=REDUCE(B5,B2:B3,LAMBDA(x,y,x-y))", 397900, {"B5": 1, "B2": -1, "B3": -1}),
        ("=SUM(SCAN(0,B2:B3,LAMBDA(x,y,x+y)))", 2200, {"B2": 2, "B3": 1}),
    ],
)
def test_a_formula_is_evaluated_and_followed(formula, value, parts):
    engine = engine_for({"E3": stored(formula)}, names=NAMES)
    assert recalculate(engine).confirmed == {at("E3")} and engine.book.value(at("E3")) == value
    assert weights(engine.taken(at("E3"))) == parts
    for cell in (cell for cell in parts if cell[0] == "B" and "SORT" not in formula):
        assert what_if(engine, "E3", **{cell: engine.book.value(at(cell)) + 8}) == value + 8 * parts[cell]


@pytest.mark.parametrize(
    "formula",
    ["=Forever(1)", "=LAMBDA(x,x)+1", "=LET(f,LAMBDA(x,x(x)),f(f))", "=SUM(SEQUENCE(1E6,1E4))", "=SUM(A1#)"],
)
def test_what_cannot_be_told_is_unconfirmed(formula):
    assert recalculate(engine_for({"E1": (stored(formula), 7)}, names=NAMES)).unconfirmed == {at("E1")}


@pytest.fixture
def spilled(tmp_path):
    """E2# is the rows of account 456, and F2# is half of each."""

    def make(saved=(100, 400000), **typed):
        with xlsxwriter.Workbook(tmp_path / "case.xlsx") as book:
            sheet = book.add_worksheet("S")
            for row, values in enumerate([*LEDGER, [456, 7, 1]]):
                sheet.write_row(row, 0, values)
            for column, formula, by in (("E", "=FILTER(B2:B5,A2:A5=456)", 1), ("F", "=ANCHORARRAY(E2)/2", 2)):
                sheet.write_dynamic_array_formula(f"{column}2:{column}{len(saved) + 1}", formula, None, saved[0] / by)
                sheet.write_column(f"{column}3", [value / by for value in saved[1:]])
            book.define_name("Halves", "=_xlfn.ANCHORARRAY(S!$F$2)")
            for cell, formula, value in (
                ("H1", "=SUM(E2:E3)", sum(saved[:2])),
                ("H2", "=SUM(E2#)", sum(saved)),
                ("H3", "=SUM(Halves)", sum(saved) / 2),
                ("H4", "=COUNT(E:E)", len(saved)),
            ):
                sheet.write_formula(cell, formula, None, value)
            for cell, value in typed.items():
                sheet.write(cell, value)
        return Engine(Wiring(open_workbook(tmp_path / "case.xlsx")))

    return make


def test_a_sum_of_a_spill_is_made_of_its_source_rows(spilled):
    engine = spilled()
    assert not recalculate(engine).unconfirmed
    for cell, weight in (("H1", 1), ("H2", 1), ("H3", 0.5)):
        made = MakeUps(engine, ())[at(cell)]
        assert {ref.a1: made.weights[ref] for ref in made.leaves} == {"B2": weight, "B5": weight}


def test_a_spill_is_tried_over_wider_ranges(spilled):
    engine, wider = spilled(), (parse_area("S", "B3:B6"), parse_area("S", "A3:A6"))
    assert [weights(engine.taken(at(cell))) for cell in ("E2", "E3")] == [{"B2": 1}, {"B5": 1}]
    assert [weights(engine.taken(at(cell), wider)) for cell in ("E2", "E3")] == [{"B5": 1}, {"B6": 1}]
    wider = tuple(area._replace(top=2) for area in wider)
    assert weights(engine.taken(at("E2"), wider, whole=True)) == {"B2": 1, "B5": 1, "B6": 1}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"B5": 500}, [600, 600, 300, 2]),
        ({"A3": 456}, [2100, 402100, 201050, 3]),
        ({"A2": 1}, [400000, 400000, 200000, 1]),
        ({"A2": 1, "A5": 1}, [*[CellError("#CALC!")] * 3, 0]),
    ],
    ids=["an amount", "it grows", "it shrinks", "it is empty"],
)
def test_a_what_if_goes_through_a_spill(changes, expected, spilled):
    engine = spilled()
    assert [what_if(engine, f"H{row}", **changes) for row in (1, 2, 3, 4)] == expected


def test_a_spill_that_would_be_blocked_has_no_answer(spilled):
    assert what_if(spilled(E4="Total"), "H2", A3=456) is None


def test_a_spill_that_was_saved_otherwise_is_not_confirmed(spilled):
    assert recalculate(spilled((100, 400001))).stale == {at("E3"): 400000}
    short = recalculate(spilled((100,)))
    assert at("E2") in short.unconfirmed and not short.stale


# 31 January and 31 March 2023, a Friday, as the 1904 system counts them.
DAYS = {"E1": 43495, "E2": 43554, "E3": "5"}


@pytest.mark.parametrize(
    ("formula", "value", "date_1904"),
    [
        ("=DAYS360(E1,E2)", 60, True),
        ("=YEARFRAC(E1,E2)", 60 / 360, True),
        ("=WEEKDAY(E2)", 6, True),
        ("=WORKDAY(E2,1)", 43557, True),
        ('=DATEVALUE("2023-03-31")', 43554, True),
        ("=SUMSQ(B2,E3)", 10000, False),
        ("=STDEV(A2,A3,E3)", 0.5**0.5, False),
    ],
)
def test_what_a_library_cannot_know_is_confirmed_but_never_called_stale(formula, value, date_1904):
    result = recalculate(engine_for(DAYS | {"F1": (formula, value), "F2": (formula, value + 1)}, date_1904=date_1904))
    assert (result.confirmed, result.unconfirmed) == ({at("F1")}, {at("F2")})


def test_other_borrowed_results_are_still_proved():
    assert recalculate(engine_for({"F1": ("=SUMSQ(B2,C4)", 7)}, date_1904=True)).stale == {at("F1"): 10001}
