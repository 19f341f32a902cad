"""What is called stale, what is left unconfirmed, and what stays within bounds."""

import random

import pytest

from formula_rate.checks.workbook import circles
from formula_rate.workbook.cells import Area
from formula_rate.workbook.engine.recalculate import recalculate
from formula_rate.workbook.engine.trials import Trial
from formula_rate.workbook.formulas.evaluate import evaluator
from tests.workbook.books import at, engine_for


def test_where_excel_and_libreoffice_differ_nothing_is_stale_and_nothing_is_made_up():
    formula = '=IFERROR(VLOOKUP("457",A2:B5,2,FALSE),0)'  # 0 in Excel, and 2000 in LibreOffice
    engine = engine_for({"E1": (formula, 0), "E2": (formula, 2000), "E3": formula, "E4": "=IFERROR(E3,0)"})
    result = recalculate(engine)
    assert (result.confirmed, result.stale, list(result.swallowed)) == ({at("E1")}, {}, [at("E1")])
    assert (engine.book.value(at("E3")), engine.book.value(at("E4"))) == (None, None)


@pytest.mark.windows
def test_a_function_that_is_not_ours_is_stale_only_on_the_word_of_two_libraries():
    result = recalculate(engine_for({"E1": ("=SUMSQ(B2:B3)", 7), "E2": ("=NOSUCH(B2)", 7)}))
    assert (result.stale, result.unconfirmed) == ({at("E1"): 4_010_000}, {at("E2")})


@pytest.mark.parametrize(
    ("tolerance", "saved", "confirmed", "stale"),
    [
        (0.001, 11.1115, True, False),
        (0.001, 11.13, False, False),
        (0.001, 50, False, True),
        (None, 11.1115, False, True),
    ],
)
def test_a_circle_is_held_to_the_workbooks_own_tolerance(tolerance, saved, confirmed, stale):
    cells = {"E1": ("=B2+E2", 100 + saved), "E2": ("=E1*0.1", saved), "E3": ("=B2*2", 200.0005)}
    result = recalculate(engine_for(cells, iteration_tolerance=tolerance))
    assert (at("E2") in result.confirmed, at("E2") in result.stale) == (confirmed, stale)
    assert at("E3") in result.stale  # it is on no circle


def test_a_circle_through_a_long_range_is_found():
    engine = engine_for({"E1": ("=SUM(F1:F900)", 0), "F777": ("=E1", 0), "F5": ("=B2", 100)})
    assert [set(seen.covers) for seen in circles.check(engine.wiring)] == [{at("E1"), at("F777")}]


@pytest.mark.parametrize("terms", [260, 1400])
def test_a_sum_of_many_terms_is_checked(terms):
    formula, due = "=" + "+".join(f"A{row}" for row in range(1, terms + 1)), terms * (terms + 1) / 2
    rows = [[row] for row in range(1, terms + 1)]
    result = recalculate(engine_for({"C1": (formula, due), "C2": (formula, 5)}, rows))
    assert (result.confirmed, result.stale) == ({at("C1")}, {at("C2"): due})


def test_when_time_runs_out_the_copies_over_long_ranges_are_left_and_trials_still_run(monkeypatch):
    ticks = iter(range(10**9))
    monkeypatch.setattr(evaluator.time, "monotonic", lambda: next(ticks) / 10)
    copies = {f"C{row}": ("=SUMPRODUCT(A1:A2000,A1:A2000)", 2000) for row in range(1, 500)}
    engine = engine_for(copies | {"D600": ("=SUM(A1:A2000)", 2000), "D601": ("=A1*2", 2)}, [[1]] * 2000)
    result = recalculate(engine)
    assert result.stopped and result.unconfirmed and not result.stale
    assert {at("D600"), at("D601")} <= result.confirmed
    assert engine.run([Trial([at("D601")], [at("D601")], {at("A1"): 4.0})]) == [[8.0]]


def test_readers_and_what_they_read_are_those_that_a_plain_search_finds():
    rng, areas = random.Random(3), {}
    for row in range(1, 60):
        (top, bottom), (left, right) = (sorted(rng.choices(range(1, most), k=2)) for most in (300, 4))
        areas[at(f"H{row}")] = Area("S", top, left, bottom, right)
    wiring = engine_for({ref.a1: f"=SUM({area})" for ref, area in areas.items()}, [[1, 2, 3]] * 300).wiring
    for cell in Area("S", 1, 1, 300, 3).cells():
        assert set(wiring.dependents.get(cell)) == {ref for ref, area in areas.items() if area.holds(*cell[1:])}
    assert all(list(wiring.precedents(ref)) == list(area.cells()) for ref, area in areas.items())
