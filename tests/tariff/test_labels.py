"""A name means the line that bears it, in the commands and the API alike."""

import re

import pytest

from formula_rate import InputError, calculate
from formula_rate.nmpc.catalogue import PROFILE, base_edition, catalogue
from tests.preparing import written
from tests.support import FACILITY, INPUTS, JARGON, LINES, RR, TWICE

EDITION = base_edition("2013")


def offered(edition, text):
    """The lines that a refusal offers, each found again by the words that offer it."""
    with pytest.raises(InputError) as refusal:
        edition.find(text)
    assert not JARGON.search(str(refusal.value))
    return [edition.find(title) for title in re.findall(r'"([^"]+)"', str(refusal.value))]


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("Revenue Credits", "S10.L7"),
        (" revenue  credit", "S10.L7"),
        ("Transmission Rents", "S10.L14"),
        ("Billing Adjustments", "S10.L1"),
        ("Real Estate Taxes", "S9.L12.1"),
        ("Transmission Plant", "S6P2.L1.1"),
        ("Property Insurance", "S9.L27.1"),
        ("Accumulated Deferred Taxes (283)", "S7.L3.1"),
        ("Account 561.4 Scheduling System Control and Dispatch", "S11.L7"),
        ("Total Investment Base", "S6P1.L28"),
        ("return on equity", "S8.L19.cost"),
        ("Return on Equity (ROE)", "S8.L19.cost"),
        ("cost of debt", "S8.L17.cost"),
        ("property tax", "S9.L12.1"),
        ("Prepayments", "S7.L13.1"),
        ("rate base", "S6P1.L28"),
        ("Revenue Requirement", "S4.L2.d"),
        ("billing units", "S4.L2.f"),
    ],
)
def test_a_label_or_a_common_name(text, address):
    assert EDITION.find(text) == address


@pytest.mark.parametrize(
    ("text", "addresses"),
    [
        ("Wholesale Meters", ["S6P2.L28.1", "S9.L5.5"]),
        ("tax rate", ["S8.L32.rate", "S8.L46.rate"]),
        ("ADIT", ["S7.L2.1", "S7.L3.1", "S7.L4.1"]),
        ("Accumulated Deferred Taxes", ["S7.L2.1", "S7.L3.1", "S7.L4.1"]),
        ("Less: Transmission Rents", ["S1.L22", "S10.L14"]),
        ("Prior year revenues received", ["RS17.prior_revenue", "RS20.prior_revenue"]),
        ("Schedule 9, line 1", ["S9.L1.1", "S9.L1.5"]),
        ("unemployment", ["S9.L41.1", "S9.L43.1"]),
        ("Reveneu Credits", ["S10.L7"]),
    ],
)
def test_what_is_in_doubt_is_asked_in_words_that_can_be_typed_back(text, addresses):
    assert offered(EDITION, text) == addresses


@pytest.mark.parametrize("name", catalogue())
def test_no_inputs_label_means_another_line(name):
    edition = base_edition(name)
    for address, line in edition.lines.items():
        if line.kind in ("input", "stated") and address.startswith("S"):
            for text in (line.label, edition.caption(address)):
                try:
                    assert edition.find(text) == address
                except InputError:
                    assert address in offered(edition, text)


@pytest.mark.parametrize("name", catalogue())
def test_every_address_and_name_keeps_its_line(name):
    edition = base_edition(name)
    for address, line in edition.lines.items():
        assert {edition.find(text) for text in (address, line.name, line.name.replace("_", "-"))} == {address}
    assert edition.find("cash working capital") == "S7.L28.5"
    assert PROFILE.common_names.keys() <= edition.named.keys()


@pytest.mark.parametrize(("label", "address"), [("Revenue Credits", "S10.L7"), ("Transmission Rents", "S10.L14")])
def test_a_larger_credit_lowers_the_rate_however_it_is_given(label, address, cli, tmp_path):
    more = LINES[address] + 1000
    lower = pytest.approx(RR - 1000 * TWICE, abs=0.01)  # once directly, and once in the true-up with its interest
    assert calculate(INPUTS, FACILITY).what_if({label: more}).summary["rr"] == lower
    assert cli("calc", INPUTS, "--set", f"{label}={more}", "--json").json["summary"]["rr"] == lower
    table = written(tmp_path / "in.csv", INPUTS.read_text().replace(f"{address},", f"{label},"))
    assert calculate(table)[label] == LINES[address]


def test_a_credit_that_was_left_out_is_a_refund(cli, tmp_path):
    def refund(line):
        changes = written(tmp_path / "changes.csv", f"update_year,line,change\n2013,{line},500000")
        return cli("correct", INPUTS, "--adjust", changes).out

    assert refund("Revenue Credits") == refund("S10.L7") != refund("revenue_credits")
