"""What a formula reads, takes and swallows today. The expected values are worked by hand from LEDGER."""

import pytest

from formula_rate.workbook.engine.recalculate import recalculate
from tests.workbook.books import at, engine_for

LOOKUP = "VLOOKUP(999,A:B,2,FALSE)"


@pytest.mark.parametrize("saved", [True, False])
@pytest.mark.parametrize(
    ("formula", "error"),
    [
        (f"=IFERROR({LOOKUP},0)", "#N/A"),
        (f"=B2*_xlfn.IFNA({LOOKUP},0)", "#N/A"),
        (f"=IF(ISNA({LOOKUP}),0,{LOOKUP})", "#N/A"),
        ("=IF(ISERROR(B2/C5),0,B2/C5)", "#DIV/0!"),
        ("=IF(NOT(ISERR(B2+A1)),B2+A1,0)", "#VALUE!"),
        ("=IF(ISNUMBER(MATCH(999,A2:A5,0)),1,0)", "#N/A"),
        ("=_xlfn.XLOOKUP(999,A2:A5,B2:B5,0)", "#N/A"),
        ("=IFERROR(Gone!#REF!*2,0)", "#REF!"),
        ("=IFERROR(INDIRECT(\"'No such tab'!A1\"),0)", "#REF!"),
        ("=IFERROR(C5/B2,0)", None),
        (f"=IF(B2>0,0,IFERROR({LOOKUP},0))", None),
        ('=IF(ISNUMBER(SEARCH("x",A1)),1,0)', None),
        ("=IFERROR(MYMACRO(B2),0)", None),
    ],
)
def test_an_error_that_is_swallowed_today_is_named(formula, error, saved):
    swallowed = recalculate(engine_for({"E1": (formula, 0) if saved else formula})).swallowed
    assert {ref.a1: str(found) for ref, found in swallowed.items()} == ({"E1": error} if error else {})


@pytest.mark.parametrize(
    ("formula", "cells"),
    [
        ("=SUM(B2:OFFSET(B6,-1,0))", "B2 B3 B4 B5"),
        ("=SUM(OFFSET(A1,1,1,E1,1))", "B2 B3 E1"),
        ('=INDIRECT("B"&E1+1)', "B3 E1"),
        ('=SUM(INDIRECT("S!B4:B5"))', "B4 B5"),
        ("=SUM(B2:INDEX(B2:B4,E1))", "B2 B3 B4 E1"),
        ("=OFFSET(B6,-MYMACRO(E1),0)", "E1"),
    ],
)
def test_offset_and_indirect_are_followed(formula, cells):
    engine = engine_for({"B6": formula, "E1": "=1+1"})
    recalculate(engine)
    assert sorted(ref.a1 for ref in engine.wiring.precedents(at("B6"))) == cells.split()
    assert engine.wiring.dependents.get(at(cells.split()[0])) == [at("B6")]


@pytest.mark.parametrize(
    ("formula", "weights"),
    [
        ("=B2-B3+2*B4", {"B2": 1, "B3": -1, "B4": 2}),
        ("=-SUM(B1:B3)/1000", {"B2": -0.001, "B3": -0.001}),
        ("=SUBTOTAL(9,B2:B3)+_xlfn.AGGREGATE(9,6,B4:B4)", {"B2": 1, "B3": 1, "B4": 1}),
        ("=SUMIF(A:A,456,B:B)", {"B2": 1, "B5": 1}),
        ("=SUM(SUMIFS(B2:B5,A2:A5,{457,565}))", {"B3": 1, "B4": 1}),
        ("=SUMPRODUCT(B2:B5,C2:C5)", {"B2": 0.5, "B3": 0.25, "B4": 1}),
        ('=SUMPRODUCT((LEFT(A2:A5,2)="45")*B2:B5)', {"B2": 1, "B3": 1, "B5": 1}),
        ("=VLOOKUP(457,A:B,2,FALSE)", {"B3": 1}),
        ('=HLOOKUP("amount",A1:C5,4,0)', {"B4": 1}),
        ("=LOOKUP(500,A2:A4,B2:B4)-_xlfn.XLOOKUP(565,A2:A5,B2:B5)", {"B3": 1, "B4": -1}),
        ("=INDEX(B2:B5,MATCH(565,A2:A5,0))", {"B4": 1}),
        ('=OFFSET(A1,1,1)+INDIRECT("B3")', {"B2": 1, "B3": 1}),
        (f"=IF(B2>0,CHOOSE(2,B3,B4),B5)+IFERROR({LOOKUP},B2)", {"B4": 1, "B2": 1}),
        ("=ROUND(AVERAGE(B2:B3),-2)", {"B2": 0.5, "B3": 0.5}),
        ("=C2*B3", {"B3": 0.5}),
        ("=SUMIF(A2:A5,999,B2:B5)", {}),
        ("=B2*B3", None),
        ("=B2/B3", None),
        ("=B2+25000", None),
        ("=SQRT(B2)", None),
        ("=A1", None),
    ],
)
def test_the_cells_that_make_up_a_result(formula, weights):
    taken = engine_for({"E1": formula}).taken(at("E1"))
    assert (taken if taken is None else {ref.a1: weight for ref, weight in taken}) == weights
