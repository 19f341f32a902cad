"""Summaries with this year and last side by side. Schedule 4 has 305,775,035 last year and 329,959,786 this."""

import pytest

from tests.nmpc.make_up.test_rows import tab
from tests.support import RR, raised

LAST, WRONG = 305_775_035, 331_460_000
HEADINGS = [
    (2012, 2013),
    ("Last year", "This year"),
    ("2012/2013", "2013/2014"),
    ("CY2011", "CY2012"),
    ("FY13", "FY14"),
    ("Current", "Proposed"),
    ("Old", "New"),
]


def table(headings, old, new, others):
    rest = [["Billing units (MWh)", 37_812_455, 37_120_255, -692_200], ["Rate ($/MWh)", 8.3477, 9.1654, 0.8177]]
    return [["", *headings, "Change"], ["Revenue requirement", old, new, new - old], *rest * others]


@pytest.mark.parametrize("headings", HEADINGS, ids=str)
@pytest.mark.parametrize(
    ("old", "others", "across"),
    [(290e6, True, False), (LAST, False, False), (LAST, True, True)],
    ids=["told by the other results", "told by last year's figure", "years in rows"],
)
def test_this_years_figure_is_held_to_schedule_4(headings, old, others, across, audit):
    def audited(new):
        rows = table(headings, old, new, others)
        return audit(tab("YoY", ["Change from last year"], *(map(list, zip(*rows, strict=True)) if across else rows)))

    assert raised(audited(round(RR))) == []
    assert raised(result := audited(WRONG)) == [("warning", "S4.L2.d", "summary disagrees")]
    assert result.findings[0].cell == ("'YoY'!B4" if across else "'YoY'!C3")
    assert abs(result.findings[0].amount_rr) == pytest.approx(WRONG - RR, abs=0.01)


def test_a_workpaper_on_last_year_is_no_summary(audit):
    assert raised(audit(tab("WP 9", ["", "As filed", "As billed"], ["Revenue requirement", LAST, 301e6]))) == []


def test_headings_alone_can_tell_this_year(audit):
    assert len(raised(audit(tab("Summary", *table((2012, 2013), 290e6, WRONG, False))))) == 1


@pytest.mark.parametrize(
    "rows",
    [
        [["", 2010, 2011, 2012], ["Revenue requirement", 270e6, 290e6, LAST]],
        [["", 2011, 2012], ["Revenue requirement", 290e6, LAST]],
        [["", "Two years ago", "Last year"], ["Revenue requirement", 290e6, LAST]],
        [["", "Low", "High"], ["Revenue requirement", 310e6, 350e6], ["Billing units", 37_120_255, 37_120_255]],
        [["", "As filed", "At 10% ROE"], ["Revenue requirement", round(RR), 310e6]],
        [["Prior year"], ["", "As filed", "As billed"], ["Revenue requirement", LAST, 301e6]],
        [["Change from last year"], ["Revenue requirement", 24_184_751]],
        [["Prior year"], ["Revenue requirement", 290e6], ["Billing units", 37_812_455]],
        [["", "Low", "High"], ["Change in revenue requirement", 24e6, 26e6]],
    ],
)
def test_other_years_and_cases_are_not_this_years(rows, audit):
    assert raised(audit(tab("Summary", *rows))) == []
