"""Several years in one audit. Every figure is illustrative, but for FERC's interest rates."""

import openpyxl
import pytest
from lxml import html
from pytest import approx

from formula_rate import InputError, audit_workbook
from tests.nmpc.refunds.test_correction import with_interest
from tests.preparing import written
from tests.series import ALLOCATOR, PERCENTS, PLUG, RETURN, SIX, by_hand, looked_back, series
from tests.support import CLEAN, JARGON, LINES, OTHER, OTHER_BEFORE, TWICE, edited, word_text

MONEY = ("principal", "interest", "true_up", "adjustment")
# One error was mended, one stands, and one is new.
MIXED = {2014: ALLOCATOR, 2015: ALLOCATOR, 2016: ALLOCATOR | RETURN, 2017: ALLOCATOR | RETURN, 2018: RETURN | PLUG}
# The plug of 2013 is collected twice that year, and given back once in 2014.
PLUG_OWED = with_interest([500_000 * TWICE / 12] * 12) - 500_000 * (TWICE - 1)


def priors(paths):
    return [word for path in paths for word in ("--prior", path)]


def own_mwh(folder, mwh=20_000):
    rows = "".join(f"{2013 + (6 + n) // 12}-{(6 + n) % 12 + 1:02},{mwh}\n" for n in range(72))
    return written(folder / "own.csv", f"month,mwh\n{rows}")


def earlier(audit):
    return [(f.severity, f.cause, f.line) for f in audit.findings if f.cause.startswith("earlier error")]


def letters(cli, folder, paths, *options):
    *before, last = paths.values()
    run = cli("letters", last, *priors(before), "--out", folder / "letters", *options)
    assert run.status == 0, run.err
    return {path.stem[12:]: word_text(path.read_bytes()) for path in (folder / "letters").iterdir()}


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    return series(tmp_path_factory.mktemp("mixed"), SIX, MIXED)


@pytest.fixture(scope="module")
def mended(tmp_path_factory):
    return series(tmp_path_factory.mktemp("mended"), range(2013, 2016), {2013: PLUG})


@pytest.fixture(scope="module")
def too_high(tmp_path_factory):
    return series(tmp_path_factory.mktemp("return"), (2013, 2014), {2013: RETURN, 2014: RETURN})


def test_six_years_agree_to_the_cent_with_correct_and_with_libreoffice(mixed, cli, recalculated, tmp_path):
    own, order = ["--customer", own_mwh(tmp_path), "--json"], [mixed[year] for year in (2016, 2013, 2017, 2015, 2014)]
    found = cli("audit", mixed[2018], *priors(order), *own).json
    [theirs] = recalculated(by_hand(tmp_path / "by-hand.xlsx", SIX, MIXED, 20_000))
    (principal, interest, true_up, customer), *years = openpyxl.load_workbook(theirs, data_only=True).active.values

    refund, ours = found["refund"], [found["refund"][name] for name in MONEY]
    assert ours == approx([principal, interest, true_up, principal + interest + true_up], abs=0.005)
    assert sum(refund["customer"].values()) == approx(customer, abs=0.005)
    for year, (filed, corrected, *_) in zip(found["years"], years, strict=True):
        assert (year["filed"]["rr"], year["corrected"]["rr"]) == approx((filed, corrected), abs=0.005)

    for year in MIXED:
        cli("export", mixed[year], "-o", tmp_path / f"{year}.xlsx")
    corrected = [word for year in MIXED for word in ("--corrected", tmp_path / f"{year}.xlsx")]
    by_correct = cli("correct", *mixed.values(), *corrected, *own).json
    assert ours == approx([by_correct[name] for name in MONEY], abs=0.005) and refund.keys() == by_correct.keys()


def test_each_error_is_followed_through_the_years(mixed, tmp_path):
    found = (audit := looked_back(mixed)).to_dict()
    assert [(each["line"], each["status"], each["years"], each["mended_in"]) for each in found["history"]] == [
        ("S9.L12.4", "mended", [2014, 2015, 2016, 2017], 2018),
        ("S8.L19.cost", "stands", [2016, 2017, 2018], None),
        ("S1.L24", "stands", [2018], None),
    ]
    assert sum(each["owed"] for each in found["history"]) == approx(-found["refund"]["adjustment"])
    [warning] = (f for f in audit.findings if f.severity == "warning")
    assert (warning.kind, warning.amount_rr) == ("unrefunded", found["history"][0]["owed"])
    assert [year["out_of_reach_on"] for year in found["refund"]["years"]] == [f"{y}-07-01" for y in range(2020, 2025)]

    report, *others = audit.save(tmp_path)
    page = html.fromstring(report.read_bytes())
    assert len(page.xpath("//svg[@class='by-year']/rect[@class='span']")) == 4 + 3 + 1
    assert not JARGON.search(" ".join(page.xpath("//main//*[self::p or self::li or self::td]/text()")))
    [workbook] = (path for path in others if path.name.endswith("refund.xlsx"))
    assert "Bridge" in openpyxl.load_workbook(workbook)


def test_a_mended_error_is_a_warning_at_what_is_owed(mended):
    audit = audit_workbook(mended[2014], prior=mended[2013])
    [warning] = (f for f in audit.findings if f.severity != "note")
    owed = -sum(audit.to_dict()["refund"]["years"][1][name] for name in ("principal", "interest"))
    assert (audit.verdict, warning.line, warning.amount_rr > 0 > owed) == ("warnings", "S1.L24", True)
    # Billing Units rose by 150,000 MWh, which the true-up prices at last year's rate.
    back = (500_000 + 150_000 * 500_000 * TWICE / LINES["S4.L2.f"]) * (TWICE - 1)
    assert warning.amount_rr == approx(with_interest([500_000 * TWICE / 12] * 12 + [-back / 12] * 12), abs=0.01)
    assert audit.to_dict()["missing_years"] == [2009, 2010, 2011, 2012]


def test_years_with_no_error_have_no_refund(mended):
    found = audit_workbook(mended[2015], prior=mended[2014]).to_dict()
    assert (found["verdict"], found["refund"], found["history"]) == ("clean", None, [])
    assert all(year["filed"] == year["corrected"] for year in found["years"])


@pytest.mark.parametrize(
    ("part", "severity", "cause"),
    [(1, "note", "refunded"), (3, "warning", "perhaps refunded"), (-2, "warning", "not refunded")],
)
@pytest.mark.parametrize("usual", [0, LINES["S10.L1"]])
def test_a_billing_adjustment_settles_the_error_that_it_returns(tmp_path, usual, part, severity, cause):
    faults = {2013: PLUG | {"S10.L1": usual}, 2014: {"S10.L1": usual - part * PLUG_OWED}}
    audit = looked_back(series(tmp_path, (2013, 2014), faults))
    assert earlier(audit) == [(severity, f"earlier error, {cause}", "S1.L24")]
    assert (audit.to_dict()["refund"]["adjustment"] == approx(0, abs=0.01)) == (part > 0)
    assert audit.to_dict()["years"][0]["corrected"]["rr"] == approx(
        audit.to_dict()["years"][0]["filed"]["rr"] - 500_000 * TWICE
    )
    audit.save(tmp_path / "out")


def test_a_part_that_was_returned_is_deducted_with_its_interest(mended, tmp_path):
    faults = {2013: PLUG | {"S10.L1": 0}, 2014: {"S10.L1": -200_000}}
    refund = looked_back(series(tmp_path, (2013, 2014), faults)).to_dict()["refund"]
    whole = audit_workbook(mended[2014], prior=mended[2013]).to_dict()["refund"]
    assert refund["adjustment"] - whole["adjustment"] == approx(with_interest([200_000] + [0] * 11))
    assert "$200,000 in 2014" in " ".join(refund["notices"])
    assert "-$1,482,300 in 2014 are not deducted" in " ".join(whole["notices"])  # as every year has


def test_a_missing_year_is_named_and_nothing_is_claimed_for_it(mixed, cli, tmp_path):
    held = {year: mixed[year] for year in (2013, 2014, 2016)}
    found = looked_back(held).to_dict()
    assert found["missing_years"] == [2011, 2012, 2015] and found["history"][0]["years"] == [2014, 2016]
    assert "No error is claimed for 2015" in " ".join(found["refund"]["notices"])
    assert found["refund"]["years"][1]["rr_change_alone"] == 0
    assert "calculated in the same way for 2015 (" in letters(cli, tmp_path, held)["information-requests"]


def test_an_error_of_more_than_five_years_ago_is_not_claimed(tmp_path):
    audit = looked_back(series(tmp_path, range(2013, 2020), {2013: PLUG}))
    refund = audit.to_dict()["refund"]
    assert earlier(audit) == [("note", "earlier error, out of reach", "S1.L24")]
    assert refund["years"][0]["principal"] == 0 and "although the error was an overcharge" in refund["notices"][0]


def test_a_miscarried_figure_is_corrected_to_last_years_corrected_one(mended, tmp_path):
    last = audit_workbook(mended[2013]).filed["htrr"]
    paths = series(tmp_path, range(2013, 2016), {2013: PLUG, 2014: {"S4.L1.a": last - 900_000}})
    found, right = looked_back(paths).to_dict(), looked_back(mended).to_dict()
    assert [year["errors"] for year in found["years"]] == [["S1.L24"], ["S4.L1.a"], []]
    assert [y["corrected"]["rr"] for y in found["years"]] == approx([y["corrected"]["rr"] for y in right["years"]])
    assert found["history"][0]["owed"] == approx(right["history"][0]["owed"], abs=1)


def test_an_error_that_comes_back_is_another(tmp_path):
    found = looked_back(series(tmp_path, range(2013, 2016), {2013: PLUG, 2015: PLUG})).to_dict()
    assert [(each["status"], each["years"]) for each in found["history"]] == [("mended", [2013]), ("stands", [2015])]


def test_a_saved_review_brings_its_form_1_and_its_earlier_years(cli, tmp_path):
    paths = series(tmp_path, range(2013, 2016), {2013: PLUG})
    form1 = written(tmp_path / "form1.csv", "cell,value\n336.7f,30000000\n")
    cli("audit", paths[2014], "--prior", paths[2013], "--form1", form1, "--save", saved := tmp_path / "2014.review")
    audit = audit_workbook(paths[2015], prior=saved)
    plug, depreciation = audit.to_dict()["history"]
    assert (plug["years"], depreciation["line"], depreciation["status"]) == ([2013], "S9.L1.1", "unchecked")
    assert "could not be checked" in next(f.message for f in audit.findings if f.line == "S9.L1.1")


def test_a_year_that_cannot_be_fully_read_is_not_passed_over(mended, too_high, tmp_path):
    lost = {"Schedule 1!D27": 86_417} | {f"Schedule 10!{column}11": None for column in "ABCDEF"}
    audit = audit_workbook(mended[2015], prior=edited(mended[2014], tmp_path / "2014.xlsx", lost))
    assert (audit.verdict, audit.findings[0].cause) == ("warnings", "earlier year not fully checked")
    found = audit_workbook(too_high[2014], prior=edited(too_high[2013], tmp_path / "2013.xlsx", lost)).to_dict()
    assert (found["refund"], found["years"][1]["corrected"]["rr"]) == (None, None)
    assert "2013.xlsx cannot be recalculated" in " ".join(found["notices"])


def test_the_two_prices_of_one_error_are_bridged(too_high, cli, tmp_path):
    found = looked_back(too_high).to_dict()
    first, second = found["years"]
    htrr, ftrr = (first["filed"][name] - first["corrected"][name] for name in ("htrr", "ftrr"))
    rate = first["filed"]["rate"] - first["corrected"]["rate"]
    assert second["inherited_rr"] == approx(-(htrr + ftrr + 150_000 * rate) * (TWICE - 1))
    both = second["impact_rr"], second["filed"]["rr"] - second["corrected"]["rr"]
    assert both[0] + second["inherited_rr"] == approx(both[1])
    papers = letters(cli, tmp_path, too_high)
    for text in (cli("audit", too_high[2014], "--prior", too_high[2013]).out, papers["preliminary-challenge"]):
        assert all(f"${abs(amount):,.0f}" in text for amount in (*both, second["inherited_rr"]))
        assert "do not add up across years" in " ".join(text.split())


def test_the_boards_cost_a_year_is_what_recurs(cli, tmp_path):
    text = letters(cli, tmp_path, series(tmp_path, [2013], {2013: PLUG}), "--mwh", 1_000_000)["board-summary"]
    assert f"${500_000 / LINES['S4.L2.f'] * 1e6:,.0f} on your 1,000,000 MWh a year ($500,000 of the RR)" in text


def test_the_papers_carry_a_mended_error(mixed, cli, tmp_path):
    papers = letters(cli, tmp_path, mixed, "--customer", own_mwh(tmp_path))
    refund = looked_back(mixed, customer=own_mwh(tmp_path)).to_dict()["refund"]
    owed, own = f"${-refund['adjustment']:,.0f} is owed to customers", f"${-sum(refund['customer'].values()):,.0f}"
    for paper in ("preliminary-challenge", "board-summary"):
        assert all(words in papers[paper] for words in ("Update Years 2014 to 2018", owed, own))
    assert "Errors in earlier Annual Updates" in papers["preliminary-challenge"]
    assert "calculated in the same way" not in papers["information-requests"]
    assert not any(map(JARGON.search, papers.values()))


def test_a_challenge_claims_only_its_own_items(mended, cli, tmp_path):
    papers = letters(cli, tmp_path, mended)
    assert "Earlier filings had 1 error" in papers["board-summary"]
    assert "same way for 2010 to 2012" in papers["information-requests"]
    assert "is owed to customers" in papers["preliminary-challenge"]
    paths = series(tmp_path, (2013, 2014), {2013: PLUG, 2014: RETURN})
    text = letters(cli, tmp_path / "one", paths, "--findings", 1)["preliminary-challenge"]
    assert "For the charges of Update Year 2014," in text


def test_a_warning_is_claimed_in_each_year_that_has_it(cli, tmp_path):
    rents = {"A1": "Rents", "A2": "Poles", "B2": 2_000_000, "A3": "Towers", "B3": 904_518, "A4": "Land", "B4": 70_000}
    cells = {f"Rents!{ref}": value for ref, value in (rents | {"A5": "Total", "B5": "=SUM(B2:B3)"}).items()}
    paths = series(tmp_path, (2013, 2014), {})
    for path in paths.values():
        edited(path, path, cells | {"Schedule 10!D21": "=Rents!B5"})
    [number] = (n for n, f in enumerate(looked_back(paths).findings, 1) if f.severity == "warning")
    found = looked_back(paths, claim=number).to_dict()
    assert (found["history"][0]["status"], found["history"][0]["years"]) == ("claimed", [2013, 2014])
    adjust = written(tmp_path / "adjust.csv", "update_year,line,change\n2013 to 2014,S10.L14,70000\n")
    by_correct = cli("correct", *paths.values(), "--adjust", adjust, "--json").json
    assert found["refund"]["adjustment"] == approx(by_correct["adjustment"]) and found["refund"][
        "htrr_change"
    ] == approx(-140_000)
    assert "1 item in question" in letters(cli, tmp_path, paths, "--claim", number)["preliminary-challenge"]

    edited(paths[2014], paths[2014], {"Rents!B5": "=SUM(B2:B4)"})
    [number] = (n for n, f in enumerate(looked_back(paths).findings, 1) if f.cause == "earlier warning")
    assert looked_back(paths, claim=number).to_dict()["refund"]["htrr_change"] == approx(-70_000)


def test_a_question_is_claimed_in_this_year(tmp_path):
    paths = series(tmp_path, (2013, 2014), {2014: {"S7.L13.1": LINES["S7.L13.1"] + 40e6}})
    [question, *_] = looked_back(paths).to_dict()["questions"]
    found = looked_back(paths, claim="q1").to_dict()
    assert found["refund"]["rr_change"] == approx(-question["amount_rr"]) and found["verdict"] == "clean"
    with pytest.raises(InputError, match=r"--claim 99: .* Choose from Q1"):
        looked_back(paths, claim=[99])


def test_one_year_gives_a_customers_part_when_asked(tmp_path):
    [path] = series(tmp_path, [2013], {2013: PLUG}).values()
    refund = audit_workbook(path, customer=own_mwh(tmp_path)).to_dict()["refund"]
    assert refund["adjustment"] == approx(-PLUG_OWED) and "refund" not in audit_workbook(CLEAN).to_dict()
    assert sum(refund["customer"].values()) == approx(
        with_interest([-500_000 * TWICE / LINES["S4.L2.f"] * 20_000] * 12)
    )


def test_interest_that_is_not_yet_known_is_estimated(tmp_path):
    year = max(PERCENTS)[0]
    refund = looked_back(series(tmp_path, (year - 1, year), {year - 1: PLUG})).to_dict()["refund"]
    assert refund["adjustment"] < -500_000 and "some interest rates are not yet known" in " ".join(refund["notices"])


def test_each_year_is_audited_under_the_amendments_of_its_time(too_high, tmp_path):
    order = 'docket = "EXAMPLE"\neffective = 2014-07-01\n[[line]]\naddress = "S8.L19.cost"\nvalue = 0.117\n'
    found = looked_back(too_high, amendments=written(tmp_path / "order.toml", order)).to_dict()
    assert [year["errors"] for year in found["years"]] == [["S8.L19.cost"], []]


def test_another_utility_has_its_years_and_no_refund(tmp_path):
    audit = audit_workbook(OTHER, prior=OTHER_BEFORE)
    found = audit.to_dict()
    assert ([year["update_year"] for year in found["years"]], found["refund"]) == ([2024, 2025], None)
    number, warning = next((n, f) for n, f in enumerate(audit.findings, 1) if f.severity == "warning" and f.amount_rr)
    claimed = audit_workbook(OTHER, prior=OTHER_BEFORE, claim=number)
    last = claimed.to_dict()["years"][-1]
    assert last["filed"]["rr"] - last["corrected"]["rr"] == approx(warning.amount_rr)
    assert "No refund is worked out" in claimed.save(tmp_path)[0].read_text(encoding="utf-8")
