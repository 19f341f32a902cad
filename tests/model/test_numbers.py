import math

import pytest
from hypothesis import given, seed
from hypothesis import strategies as st

from formula_rate.model.expr import round_excel
from formula_rate.model.numbers import parse_number
from formula_rate.model.units import show


@pytest.mark.parametrize(
    ("text", "number"),
    {
        "$1,234": 1234,
        "(1,234)": -1234,
        "($1,234.50)": -1234.5,
        "$ (1,234)": -1234,
        "-$5": -5,
        "1,234-": -1234,
        "\u22127": -7,
        "11.5%": 0.115,
        "(2.5%)": -0.025,
        "-": 0,
        " $ -   ": 0,
        "\u2014": 0,
        "1.5E+06": 1_500_000,
        "1\u00a0234\u00a0567": 1_234_567,
        ".35": 0.35,
    }.items(),
)
def test_numbers_read_as_people_mean_them(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize(
    "text", ["", "n/a", "12,34", "1,2345", "1.2.3", "(5", "--5", "-(5)", "$5%", "nan", "inf", "1e999", "5 MWh", "1_000"]
)
def test_anything_else_is_no_number(text):
    assert parse_number(text) is None


@seed(1)
@given(st.integers(-(10**13), 10**13), st.sampled_from(["{:,.2f}", "${:,.2f}", "{:.2f}", " {:,.2f} "]), st.booleans())
def test_any_amount_survives_being_written_out(cents, form, brackets):
    text = form.format(abs(cents) / 100)
    text = (f"({text})" if brackets else f"-{text}") if cents < 0 else text
    assert parse_number(text) == cents / 100
    assert parse_number(text.translate(str.maketrans(",.", ".,")), ",") == cents / 100


@seed(2)
@given(st.text() | st.text("0123456789.,()$%-+eE '"))
def test_any_text_gives_a_finite_number_or_none(text):
    number = parse_number(text)
    assert number is None or math.isfinite(number)


@pytest.mark.parametrize(
    ("number", "places", "rounded"), [(2.5, 0, 3), (-2.5, 0, -3), (1.005, 2, 1.01), (2.675, 2, 2.68), (1250, -2, 1300)]
)
def test_rounding_is_half_away_from_zero(number, places, rounded):
    assert round_excel(number, places) == rounded


def test_figures_are_shown_in_their_units():
    assert [show(-1234.5), show(0.115, "percent"), show(9.16545, "rate"), show(-0.2), show(None)] == [
        "-$1,235",
        "11.5000%",
        "$9.1655",
        "$0",
        "n/a",
    ]
