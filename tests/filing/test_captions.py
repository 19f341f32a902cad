import pytest

from formula_rate.filing.captions.caption import Captions
from formula_rate.filing.captions.periods import CaptionPeriod, period_in, timeless
from formula_rate.filing.captions.references import form1_cells, workpaper_places
from formula_rate.workbook.engine.make_up import MakeUps
from tests.workbook.books import at, engine_for


def caption(rows, a1):
    return Captions(engine_for({}, rows).book)[at(a1)]


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("FF1 336.10f", "336.10f"),
        ("Total (FF1 351.4.h)", "351.4h"),
        ("p. 207, line 58, col. (g)", "207.58g"),
        ("Page 321 Ln 112", "321.112"),
        ("FF1 321.84-86b", "321.84b 321.85b 321.86b"),
        ("FF1 263 lines 2 & 9 (h)", "263.2h 263.9h"),
        ("112.16c - 112.3c", "112.16c 112.3c"),
        ("Account 282.1 deferred taxes", ""),
        ("$1,207.58 a month", ""),
    ],
)
def test_form_1_references(text, cells):
    assert " ".join(map(str, form1_cells(text))) == cells


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("Workpaper 5, Line  11", ("5", "11", "")),
        ("Workpaper. 6, Line 16b", ("6", "16", "b")),
        ("FF1 351.1.h, Workpaper 16, Line 15, Column f", ("16", "15", "f")),
        ("Workpaper 8, Section I, Line 16", ("8", "16", "")),
        ("WP-9A", ("9a", "", "")),
    ],
)
def test_workpaper_references(text, place):
    assert workpaper_places(text) == [place]


@pytest.mark.parametrize(
    ("text", "period"),
    [
        ("2012", CaptionPeriod(2012)),
        ("FY12 actual", CaptionPeriod(2012)),
        ("Balance at 12/31/11", CaptionPeriod(2011, 12)),
        ("December 31, 2012", CaptionPeriod(2012, 12)),
        ("Nov-12", CaptionPeriod(2012, 11)),
        ("Beginning balance 2012", CaptionPeriod(2011, 12)),
        ("Prior Year", CaptionPeriod(back=1)),
        ("End of year", CaptionPeriod(back=0)),
        ("2012 less 2011", None),
        ("Account 2012.5", None),
    ],
)
def test_periods(text, period):
    assert period_in(text) == period


def test_captions_of_two_years_differ_in_nothing_else():
    assert timeless("Electric, balance at Dec 31, 2011") == timeless("Electric (current year)") != timeless("Gas 2011")


def test_a_row_of_a_form_1_tab():
    rows = [["Page", "Line", "Col", "Description", 2012, 2011], [336, 10, "f", "General Plant", 13_904, 13_209]]
    found = caption(rows, "F2")
    assert (found.label, found.period, *map(str, found.form1)) == ("General Plant", CaptionPeriod(2011), "336.10f")


def test_a_table_that_runs_across():
    rows = [["Year", "Rents", "Bad debt"], [2011, 5000, 6000], [2012, 7000, 8000]]
    assert (caption(rows, "C2").label, caption(rows, "C2").period) == ("Bad debt", CaptionPeriod(2011))
    assert caption(rows, "C2").likeness == caption(rows, "C3").likeness != caption(rows, "B3").likeness


def test_a_section_ends_at_its_total_and_a_blank_amount_starts_none():
    rows = [["Excluded items"], ["One", 5000], ["Total", 5000], ["Two", 6000], ["Memo"], ["Three", 7000]]
    assert [caption(rows, a1).section for a1 in ("B2", "B3", "B4", "B6")] == [*["Excluded items"] * 2, "", ""]


def test_tables_side_by_side_keep_their_own_labels():
    rows = [["Rents", 5000, None, "Bad debt", 6000]]
    assert [caption(rows, a1).words for a1 in ("B1", "E1")] == [("Rents",), ("Bad debt",)]


def test_a_make_up_counts_a_cell_over_every_route():
    engine = engine_for({"E1": ("=SUM(B2:B3)", 2100), "E2": ("=E1-B2+B3", 4000), "E3": ("=-E2", -4000)})
    make_up = MakeUps(engine, ())[at("E3")]
    assert {leaf.a1: make_up.weights[leaf] for leaf in make_up.leaves} == {"B2": 0, "B3": -2}
    assert make_up.head == at("E2")


def test_a_circle_is_followed_once():
    engine = engine_for({"E1": ("=E2", 5), "E2": ("=E1", 5)})
    assert MakeUps(engine, ())[at("E1")].leaves == [at("E2")]


@pytest.mark.parametrize(
    ("first", "second", "is_alike"),
    [
        (["Invoice 10432", 454], ["Invoice 98001", 454], True),
        (["JE-20130114", 454], ["JE-77000001", 454], True),
        (["Invoice 10432", 454], ["Invoice 10432", 456], False),
        (["Invoice 10432", 454], ["Refund 10432", 454], False),
        (["Rent for 2012", 454], ["Rent for 2013", 454], False),
        (["Account 454-6150", 454], ["Account 454-6160", 454], False),
        (["Account 454615", 454], ["Account 454616", 454], False),
        (["Paid 1/31/1989", 454], ["Paid 1/31/1988", 454], False),
    ],
)
def test_rows_of_a_ledger_are_alike_only_but_for_a_serial_number(first, second, is_alike):
    rows = [["Description", "Account", "Amount"], [*first, 10.5], [*second, 20.5], *[["Rent", 454, 1.5]] * 200]
    captions = Captions(engine_for({}, rows).book)
    assert (captions.alike(at("C2")) == captions.alike(at("C3"))) == is_alike


def test_like_rows_under_other_headings_are_not_alike():
    rows = [["Description", "2012"], *[["Rent", 1.5]] * 200, ["Description", "2013"], ["Rent", 1.5]]
    captions = Captions(engine_for({}, rows).book)
    assert [captions.alike(at(a1)) for a1 in ("B2", "B201", "B203")] == [at("B2"), at("B2"), at("B203")]
