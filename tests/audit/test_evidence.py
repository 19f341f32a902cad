import pytest

from formula_rate import audit_workbook, calculate
from tests.support import CLEAN, CLEAN_2014, INPUTS, LINES, RR, known, raised


def test_shares_follow_the_rates_elasticity_to_each_input():
    """Each elasticity is taken here the slow way, by calculating again with one input moved."""
    lines = ("S4.L1.a", "S4.L1.f", "S6P2.L1.1", "S12.L1", "S8.L17.cost")
    moved = {a: abs(calculate(INPUTS, overrides={a: LINES[a] * 1.0001})["rate"] - LINES["S4.L2.g"]) for a in lines}
    shares = {each.line: each.share for each in audit_workbook(CLEAN)._outcome.evidence.inputs}
    assert {a: shares[a] / shares["S12.L1"] for a in lines} == pytest.approx(
        {a: moved[a] / moved["S12.L1"] for a in lines}, rel=0.01
    )
    assert set(shares) <= set(known(INPUTS)) | {"S2.TRA", "S12.fitzpatrick", "S9.excluded_reliability"}


def test_a_source_moves_its_inputs_out_of_as_filed():
    alone, with_prior = audit_workbook(CLEAN_2014), audit_workbook(CLEAN_2014, prior=CLEAN)
    assert sum(with_prior.to_dict()["evidence"].values()) == pytest.approx(1)
    assert with_prior.evidence["tied"] > alone.evidence["tied"] + 0.1
    assert with_prior.evidence["supported"] == pytest.approx(alone.evidence["supported"])


def test_rows_of_its_accounts_support_an_input_and_other_rows_or_a_bare_link_do_not(audit):
    rows = {"WP!B1": 2_000_000, "WP!B2": 904_518, "Schedule 10!D21": "=SUM(WP!B1:B2)"}
    assert audit(rows | {"WP!A1": "454.615 Towers", "WP!A2": "454.615 Land"}).evidence["supported"] > 0
    assert audit(rows | {"WP!A1": "First half", "WP!A2": "Second half"}).evidence["supported"] == 0
    assert (
        audit({"WP!A1": "Revenue credits", "WP!B1": 61_733_905, "Schedule 10!D14": "=WP!B1"}).evidence["supported"] == 0
    )


def test_the_verdict_says_what_it_covers_wherever_it_is_shown(cli, tmp_path):
    said = f"Not checked: the inputs behind {audit_workbook(CLEAN).evidence['as_filed']:.0%} of the rate"
    assert said in " ".join(cli("audit", CLEAN, "--out", tmp_path).out.split())
    report = next(tmp_path.glob("*.html")).read_text(encoding="utf-8")
    assert said in report and 'class="verdict unproved"' in report and "The load summary that NMPC must" in report


@pytest.mark.parametrize(
    ("cell", "line", "factor"),
    [("Schedule 10!D14", "S10.L7", 1e-3), ("Schedule 10!D21", "S10.L14", 1e3), ("Schedule 7!D9", "S7.L2.1", 1e-3)],
)
def test_an_amount_in_another_unit_is_named_and_priced(cell, line, factor, audit):
    result = audit({cell: LINES[line] * factor})
    assert raised(result) == [("warning", line, "unusual size")]
    assert result.findings[0].amount_rr == pytest.approx(result.filed["rr"] - RR, abs=0.01)


def test_a_reserve_above_its_plant_is_never_clean(audit):
    assert raised(audit({"Schedule 6 Pg 2!D32": -1_489_032_660})) == [("warning", "S6P2.L25.1", "part above its whole")]


def test_a_negative_result_names_the_likely_input(audit):
    assert raised(audit({"Schedule 10!D14": 617_339_050})) == [("warning", "S10.L7", "impossible result")]


@pytest.mark.parametrize("lost", [("S9.L12.1", "S9.L21.1"), ("S9.L12.1", "S9.L21.1", "S4.L2.g", "S4.L2.d", "S12.L1")])
def test_what_was_not_located_is_unproved(lost, tmp_path):
    """A line that rests on a missing input stands in for it."""
    (tmp_path / "map.csv").write_text("line,sheet,cell\n" + "".join(f"{line},,none\n" for line in lost))
    result = audit_workbook(CLEAN_2014, prior=CLEAN, line_map=tmp_path / "map.csv")
    assert result.verdict == "incomplete"
    unproved = {each.line for each in result._outcome.evidence.as_filed}
    for line in (line for line in lost if not line.startswith("S4")):
        assert unproved & result._outcome.filing.edition.graph.downstream(line)
    assert sum(result.evidence.values()) == pytest.approx(1)


def test_with_no_rate_each_missing_input_counts_as_one_unproved(tmp_path):
    load = [line for line in known(INPUTS) if line.startswith("S12.")]
    lost = [*(line for line in LINES if line.startswith("S12.") and line[4] == "L"), "S4.L2.f", "S4.L2.g"]
    (tmp_path / "map.csv").write_text("line,sheet,cell\n" + "".join(f"{line},,none\n" for line in lost))
    result = audit_workbook(CLEAN_2014, prior=CLEAN, line_map=tmp_path / "map.csv")
    assert result.verdict == "incomplete"
    shares = {each.line: each.share for each in result._outcome.evidence.as_filed}
    assert {shares.get(line) for line in load} == {shares["S9.L12.1"]}
