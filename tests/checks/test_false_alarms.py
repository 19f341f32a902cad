"""Habits of real workbooks that are no fault, each beside a fault that is like it."""

import pytest

from formula_rate.checks.workbook.run import observe
from formula_rate.workbook.engine.recalculate import recalculate
from tests.workbook.books import at, engine_for


def causes(engine):
    return [seen.cause for seen in observe(engine.wiring, recalculate(engine))]


def programs(lighting=7000, name="Subtotal"):
    heating = [["Furnaces", 10_000], ["Ducts", 20_000], [f"{name} heating", 30_000]]
    return [*heating, ["Lamps", 3000], ["Fixtures", 4000], [f"{name} lighting", lighting]]


@pytest.mark.parametrize("total", ["=B3+B6", "=SUM(B3,B6)"])
@pytest.mark.parametrize("rows", [programs(), programs(7500), programs(name="All")])
def test_a_grand_total_of_typed_sub_totals(rows, total):
    assert causes(engine_for({}, [*rows, ["Grand total", total]])) == []


def test_sub_totals_may_stand_over_their_details():
    rows = [["Heating", 30_000], ["Furnaces", 10_000], ["Ducts", 20_000], ["Lighting", 7000], ["Lamps", 3000]]
    assert causes(engine_for({}, [*rows, ["Fixtures", 4000], ["Total", "=B1+B4"]])) == []


def test_a_row_after_the_last_sub_total_is_still_left_out():
    assert causes(engine_for({}, [*programs(), ["Training", 5000], ["Total", "=B3+B6"]])) == ["short range"]


@pytest.mark.parametrize(("total", "found"), [(37_000, []), (36_000, ["typed total"])])
def test_a_typed_grand_total_counts_each_amount_once(total, found):
    assert causes(engine_for({"C9": "=B7"}, [*programs(), ["Total", total]])) == found


@pytest.mark.parametrize("credit", [-4000, 4000])
def test_a_less_row_is_deducted_once_whatever_its_sign(credit):
    rows = [["Rents", 30_000], ["Fees", 9000], ["Less refunds", credit], ["Total", 35_000]]
    assert causes(engine_for({"C9": "=B4"}, rows)) == []


@pytest.mark.parametrize("tolerance", [None, 0.001])
def test_a_sum_that_includes_itself_is_circular_and_not_stale(tolerance):
    found = causes(engine_for({"B6": ("=SUM(B2:B6)", 432_100)}, iteration_tolerance=tolerance))
    assert "circular reference" in found and "stale value" not in found


def test_a_name_in_another_file_is_not_this_workbooks_name():
    names = {("", "RATE"): "[7]Old!$Z$9", ("", "SHARE"): "S!$C$2"}
    engine = engine_for({"E1": ("=Budget.xlsx!Rate", 3), "E2": ("='Budget 2.xlsx'!Share", 3)}, names=names)
    links = {seen.cell: seen.facts["link"] for seen in observe(engine.wiring, recalculate(engine))}
    assert links == {at("E1"): "Budget.xlsx!Rate", at("E2"): "'Budget 2.xlsx'!Share"}


@pytest.mark.parametrize(("amount", "found"), [(0, []), (50, ["hidden row"])])
def test_a_hidden_zero(amount, found):
    engine = engine_for({"B3": amount, "B6": "=SUM(B2:B5)"})
    engine.book.sheets["S"].hidden_rows.add(3)
    assert causes(engine) == found


@pytest.mark.parametrize(
    ("formula", "is_hidden"),
    [
        ("=IFERROR(B5/C5,0)", False),
        ('=IFERROR(B5/D5,"")', False),
        ("=IF(ISERROR(B5/SUM(D2:D5)),0,B5/SUM(D2:D5))", False),
        ("=IFERROR(B5/A1,0)", True),
        ("=IFERROR(F1/B5,0)", True),
        ("=IFERROR(B5/SUMIF(A2:A5,12,B2:B5),0)", True),
    ],
)
def test_a_plain_division_guard(formula, is_hidden):
    assert ("hidden error" in causes(engine_for({"E1": formula, "F1": "=1/C5"}))) == is_hidden
