"""Tables, captions and load summaries read a date alike."""

import pytest

from formula_rate.filing.captions.periods import period_in
from formula_rate.nmpc.support.load.times import named_months, of_text, without_months
from formula_rate.tables.dates import parse_date


@pytest.mark.parametrize(
    ("text", "year"),
    [("Dec-99", 1999), ("Dec-00", 2000), ("Dec '35", 2035), ("December 31st, 2012", 2012), ("Dec-31-2012", 2012)],
)
def test_every_reader_gives_one_month(text, year):
    (in_title,) = named_months(f"Load for {text}")
    for found in (parse_date(text, months=True), period_in(f"Balance at {text}"), of_text(text), in_title):
        assert (found.year, found.month) == (year, 12)


@pytest.mark.parametrize("text", ["Account 201112", "Dec 31", "Market 2011-12"])
def test_a_caption_takes_no_month_from_what_may_be_something_else(text):
    assert not (period := period_in(text)) or period.month is None


def test_a_number_before_a_month_stays_in_the_heading():
    assert without_months("Subzone 1 Jan 2012") == "Subzone 1"
