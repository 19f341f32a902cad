import csv

import pytest
from hypothesis import given, seed
from hypothesis import strategies as st

from formula_rate import InputError, calculate
from formula_rate.nmpc.catalogue import base_edition, catalogue
from formula_rate.tariff.interest_rates import interest_rates
from tests.support import FACILITY, INPUTS, LINES, RR, TWICE, table_with


@pytest.mark.parametrize("name", catalogue())
def test_every_line_has_its_label_citation_and_definition(name):
    edition = base_edition(name)
    for address, line in list(edition.lines.items())[1:]:
        assert line.label and line.section, address
        assert line.formula or line.source or line.published, address
        if line.kind == "input" and not line.schedule.startswith("RS"):
            assert address in edition.reaching, address


@pytest.mark.parametrize(
    ("text", "address"),
    {
        "Schedule 9, line 12, column 4": "S9.L12.4",
        "sch 6 page 2 line 3": "S6P2.L3.5",
        "Schedule 6, page 1 of 2, Line 28": "S6P1.L28",
        "Schedule 4, Line 2, Col (g)": "S4.L2.g",
        " s8.l19.COST ": "S8.L19.cost",
        "htrr": "S4.L2.a",
        "ROE": "S8.L19.cost",
    }.items(),
)
def test_a_line_may_be_named_in_words(text, address):
    assert base_edition("2013").find(text) == address


@seed(5)
@given(st.text() | st.text("SLP0123456789. ,schedulin"))
def test_any_text_is_a_line_or_a_refusal(text):
    edition = base_edition("2013")
    try:
        assert edition.find(text) in edition.lines
    except InputError as error:
        assert repr(text) in str(error)


def test_a_line_with_columns_asks_for_one():
    with pytest.raises(InputError, match=r"S9\.L12\.1, S9\.L12\.2"):
        base_edition("2013").find("S9.L12")


def test_equity_under_the_cap_is_used_as_it_is():
    result = calculate(INPUTS, overrides={"debt": 550, "preferred_stock": 50, "common_equity": 400})
    assert [result[f"S8.L{n}.ratio"] for n in (17, 18, 19)] == pytest.approx([0.55, 0.05, 0.40])


def test_equity_over_the_cap_goes_to_debt():
    result = calculate(INPUTS, overrides={"debt": 350, "preferred_stock": 50, "common_equity": 600})
    assert [result[f"S8.L{n}.ratio"] for n in (17, 18, 19)] == pytest.approx([0.45, 0.05, 0.50])


def test_the_optional_lines_count_when_given():
    assert calculate(INPUTS, overrides={"S2.TRA": -1000})["rr"] == pytest.approx(RR - 1000, abs=1e-4)
    assert calculate(INPUTS, overrides={"S9.excluded_reliability": 1000})["S9.L23.5"] == LINES["S9.L23.5"] - 1000
    assert calculate(INPUTS, overrides={"S12.fitzpatrick": 1000})["bu"] == LINES["S4.L2.f"] - 1000


def test_a_leap_year_has_its_own_days_and_rates():
    result = calculate(INPUTS, overrides={"update_year": 2008})
    assert [result[a] for a in ("S3.L48.5", "S3.L46.6", "S3.L37.2", "S3.L47.2", "S3.L52.2")] == [
        29,
        91,
        0.0825,
        0.0776,
        0.0677,
    ]


def test_a_quarter_that_ferc_has_not_published_is_a_missing_input(tmp_path):
    with pytest.raises(InputError) as refusal:
        calculate(table_with(tmp_path / "in.csv", update_year="2027"))
    assert sum("FERC interest rate for" in problem for problem in refusal.value.problems) == 6  # January to June 2027
    assert "S3.L47.2" in str(refusal.value) and "S3.L42.2" not in str(refusal.value)


def test_the_built_in_rates_are_fercs(shared):
    rows = csv.DictReader((shared / "data" / "ferc-interest-rates.csv").read_text().splitlines())
    expected = {(int(row["quarter"][:4]), int(row["quarter"][-1])): float(row["annual_rate_pct"]) / 100 for row in rows}
    assert {key: found.rate for key, found in interest_rates().items()} == pytest.approx(expected)


def test_edition_2023_adds_the_amortization_line(tmp_path):
    table = table_with(tmp_path / "in.csv", edition="2023", S1_L17="-1000000", S8_L19_cost="11.5%")
    old, new = calculate(INPUTS, FACILITY), calculate(table, FACILITY)
    assert (new.edition, new.partial) == ("2023", True) and "partial" in new.notices[0]
    assert new["S1.L18"] == new["RS17.htrr"] == pytest.approx(LINES["S1.L17"] - 1e6)
    assert new["rr"] == pytest.approx(RR - 1e6 * TWICE)
    assert new["RS20.expense_allocator"] == pytest.approx(old["RS20.expense_allocator"] - 1e6 / LINES["S5.L13"])


def test_edition_2023_has_no_return_on_equity_of_its_own():
    with pytest.raises(InputError) as refusal:
        calculate(INPUTS, edition="2023")
    assert "S8.L19.cost" in str(refusal.value) and "S1.L17" in str(refusal.value)


def test_two_editions_are_compared_by_name(cli):
    changes = {d["line"]: d["changes"] for d in cli("editions", "2013", "2023", "--json").json["differences"]}
    assert changes["S1.L25"] == ["renumbered from S1.L24"]
    assert changes["S1.L17"][0].startswith("added")
    assert "S4.L2.a" not in changes
    assert "2023 (partial)" in cli("editions").out
