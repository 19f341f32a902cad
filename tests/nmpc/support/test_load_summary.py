import calendar
import datetime
import zipfile

import pytest

from formula_rate import InputError, audit_workbook
from tests.nmpc.support.summaries import (
    EVERY,
    EXCLUSIONS,
    LAYOUTS,
    LOAD,
    LONGER,
    SUBZONES,
    YEAR,
    across,
    annual,
    hourly,
    row,
    write,
)
from tests.support import CLEAN, JARGON, LINES, raised

DIFFERS, OTHER_MONTHS = "differs from the load summary", "other months than December to November"
COSTS, BU = LINES["S4.L2.d"] + LINES["S4.L2.e"], LINES["S12.L17"]
MARCH = datetime.date(2012, 3, 1)


@pytest.fixture
def tie(tmp_path):
    def run(*contents, suffix="csv"):
        paths = [write(tmp_path / f"file {number}.{suffix}", each) for number, each in enumerate(contents)]
        result = audit_workbook(CLEAN, support=paths)
        assert not [f.message for f in result.findings if JARGON.search(f.message)]
        return result

    return run


def more(name, mwh, load=LOAD):
    return load | {name: load[name] | {MARCH: load[name][MARCH] + mwh}}


def only(names):
    return {name: LOAD[name] for name in names}


def tied(result):
    return {line for line, status in result.to_dict()["checked"].items() if "load summary" in status}


def said(result):
    return " ".join(finding.message for finding in result.findings if finding.kind == "support")


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
def test_every_layout_ties_and_shows_the_one_subzone_that_differs(tie, layout):
    result = tie(layout(more("Subzone 29", 25_000)), suffix=LAYOUTS[layout])
    assert [(f.severity, f.line, f.cause) for f in result.findings] == [("error", "S12.L5", DIFFERS)]
    assert tied(result) == set(EVERY.values())
    assert result.tariff["bu"] == pytest.approx(BU + 25_000, abs=0.1)


def test_a_summary_that_agrees_leaves_the_audit_clean(tie):
    result = tie(across())
    assert (result.verdict, result.findings, tied(result)) == ("clean", (), set(EVERY.values()))


def test_the_price_is_that_of_the_same_figure_typed_right(tie, audit):
    (finding,) = tie(across(more("Subzone 1", 500_000))).findings
    right = audit({"Schedule 12!D8": LINES["S12.L1"] + 500_000}).filed
    assert finding.impact_rate == pytest.approx(COSTS / BU - right["rate"])
    assert finding.impact_rr == pytest.approx(LINES["S4.L2.d"] - right["rr"])


def test_a_calendar_year_in_place_of_the_billing_year_is_named(tie):
    shifted = {
        name: dict(zip(LONGER, row(name, [LONGER[0], LONGER[-1], *LONGER[1:-1]]), strict=True)) for name in SUBZONES
    }
    result = tie(across(shifted | only(EXCLUSIONS)))
    assert sorted(raised(result)) == [("error", line, OTHER_MONTHS) for line in SUBZONES.values()]
    assert "The workbook's figure is the sum of January 2012 to December 2012." in said(result)
    november_2011, november_2012 = (sum(LOAD[name][month] for name in SUBZONES) for month in (LONGER[1], YEAR[-1]))
    assert result.tariff["bu"] == BU + november_2011 - november_2012


def test_a_summary_of_the_calendar_year_supports_nothing_and_says_what_was_filed(tie):
    rows = across(months=YEAR)
    rows[0][1:] = [f"2012-{month:02}" for month in range(1, 13)]
    result = tie(rows)
    assert (raised(result), tied(result)) == ([("warning", "S12.L1", OTHER_MONTHS)], set())
    assert "no whole figure for December 2011" in said(result)
    assert "the sum of January 2012 to December 2012" in said(result)


def test_last_years_summary_is_one_warning(tie):
    rows = across(more("Subzone 1", 99), YEAR)
    rows[0][1:] = [f"{month.year - 1}-{month.month}" for month in YEAR]
    result = tie(rows)
    assert (len(raised(result, "warning")), raised(result, "error"), tied(result)) == (1, [], set())
    assert "covers December 2010 to November 2011" in said(result)


@pytest.mark.parametrize("gap", ["", "n/a", "redacted", "#REF!", "see note"])
def test_a_month_that_cannot_be_read_is_no_zero(tie, gap):
    rows = across()
    rows[3][6] = gap
    result = tie(rows)
    assert raised(result) == [("warning", "S12.L3", "load summary lacks months")]
    assert "March 2012" in said(result)
    assert tied(result) == set(EVERY.values()) - {"S12.L3"}


def test_a_word_for_a_figure_is_no_heading(tie):
    rows = [["MWh", "Month", "Name"], *([LOAD[name][month], month, name] for name in LOAD for month in LONGER)]
    rows[1][0] = rows[20][0] = "about 5"
    result = tie(rows)
    assert raised(result) == [("warning", "S12.L2", "load summary lacks months")]
    assert tied(result) == set(EVERY.values()) - {"S12.L2"}


def test_missing_hours_are_no_error(tie):
    rows = hourly(only(["Subzone 1"]))
    del rows[3000:3005]
    assert ("warning", "S12.L1", "load summary lacks months") in raised(result := tie(rows))
    assert (raised(result, "error"), tied(result)) == ([], set())


def test_a_row_that_is_there_twice_is_no_error(tie):
    rows = [["Month", "Name", "MWh"], *([month, name, LOAD[name][month]] for name in LOAD for month in YEAR)]
    assert raised(tie([*rows, rows[5]])) == [("warning", "S12.L1", "load summary lacks months")]


def test_an_exclusion_is_an_error_only_under_the_schedules_own_label(tie):
    load = more("Disputed Station Service", 900, more("Watertown", 300))
    assert raised(tie(across(load))) == [("error", "S12.L10", DIFFERS), ("warning", "S12.L9", DIFFERS)]
    load["Station power in dispute"] = load.pop("Disputed Station Service")
    result = tie(across(load))
    assert raised(result) == [("warning", "S12.L10", DIFFERS), ("warning", "S12.L9", DIFFERS)]
    assert result.findings[0].amount_rate < 0  # too little is excluded, so the rate is too low


def test_other_exclusions_are_known_by_the_tariffs_reasons(tie):
    other = row("Other non-retail transactions")
    rows = [
        ["Entity", "Reason for exclusion", *YEAR],
        ["A", "Disputed station service", *row("Disputed Station Service")],
        ["B", "Grandfathered OATT agreement", *[1000] * 12],
        ["C", "Netted station service", *[50] * 6],
        ["D", "Its own tariff", *(mwh - 1000 - 50 * (index < 6) for index, mwh in enumerate(other))],
    ]
    result = tie(rows)
    assert (raised(result), tied(result)) == ([], {"S12.L10", "S12.L11"})
    assert "Schedule 12, lines 1" in said(result)


def test_the_load_and_the_exclusions_may_be_two_files(tie):
    result = tie(across(only(SUBZONES)), across(only(EXCLUSIONS)))
    assert (result.findings, tied(result)) == ((), set(EVERY.values()))


def test_the_months_may_be_spread_over_files(tie):
    result = tie(across(months=YEAR[:1]), across(months=YEAR[1:]))
    assert (result.findings, tied(result)) == ((), set(EVERY.values()))


def test_a_file_of_januarys_days_is_not_read_day_first(tie):
    def daily(month):
        days = range(1, calendar.monthrange(month.year, month.month)[1] + 1)
        mwh = LOAD["Subzone 1"][month]
        return [["Date", "Subzone 1 MWh"], *([f"{month.month}/{day}/{month.year}", mwh / len(days)] for day in days)]

    assert tied(tie(*map(daily, YEAR))) == {"S12.L1"}


def test_an_archive_may_hold_a_file_for_each_month(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "tol.zip", "w") as archive:
        for month in YEAR:
            archive.writestr(f"TOL_{month:%Y%m}.csv", "Name,MWh\n" + "".join(f"{n},{LOAD[n][month]}\n" for n in LOAD))
        archive.writestr("letter.pdf", "%PDF-1.4")
    result = audit_workbook(CLEAN, support=path)
    assert (raised(result), tied(result)) == ([("warning", None, "support not read")], set(EVERY.values()))


@pytest.mark.parametrize(("name", "line", "sign"), [("Subzone 30", "S12.L7", 1), ("HLF Fitzpatrick", "S12.L12", -1)])
def test_load_that_no_line_takes_is_a_priced_warning(tie, name, line, sign):
    result = tie(across(LOAD | {name: dict.fromkeys(LONGER, 5000)}))
    assert raised(result) == [("warning", line, "load that Schedule 12 leaves out")]
    assert "60,000 MWh" in said(result)
    assert sign * result.findings[0].amount_rate > 0


def test_a_subzone_that_the_summary_skips_is_a_warning(tie):
    assert raised(tie(across(only(set(EVERY) - {"Subzone 4"})))) == [("warning", "S12.L4", "not in the load summary")]


def test_subzones_under_other_names_tie_by_their_sums(tie):
    result = tie(across(dict(zip("ABCDEF", only(SUBZONES).values(), strict=True))))
    assert (raised(result), tied(result)) == ([], set(SUBZONES.values()))


def test_the_one_unnamed_row_that_is_left_is_a_priced_warning(tie):
    result = tie(across(dict(zip("ABCDEF", more("Subzone 2", 9000, only(SUBZONES)).values(), strict=True))))
    assert raised(result) == [("warning", "S12.L2", DIFFERS)]
    assert result.findings[0].amount_rate > 0


def test_rounded_figures_tie_within_their_rounding(tie):
    rows = [["GWh", *YEAR], *([name, *(round(gwh, 1) for gwh in row(name, scale=0.001))] for name in SUBZONES)]
    assert raised(tie(rows)) == []
    rows[1][1] += 2
    assert raised(tie(rows)) == [("error", "S12.L1", DIFFERS)]


def test_a_unit_that_is_not_stated_is_told_from_the_sizes(tie):
    rows = [["Name", *YEAR], *([name, *row(name, scale=1000)] for name in EVERY)]
    assert tie(rows).findings == ()


def test_a_table_on_another_basis_accuses_nobody(tie):
    rows = [["MWh", *YEAR], *([name, *row(name, scale=0.97)] for name in SUBZONES)]
    result = tie(rows)
    assert (len(raised(result, "warning")), raised(result, "error"), tied(result)) == (6, [], set())


def test_two_tables_that_disagree_are_a_warning(tie):
    assert raised(tie(annual(), across(more("Subzone 2", 700)))) == [("warning", "S12.L2", DIFFERS)]


def test_months_with_no_year_tie_with_a_note(tie):
    result = tie(across(months=YEAR, form="%b"))
    assert [(f.severity, f.cause) for f in result.findings] == [("note", "load summary not dated")]


def test_a_file_that_ties_nothing_says_so(tie):
    result = tie([["Name", "Phone"], ["Ann", 5551234]], across())
    assert raised(result) == [("warning", None, "support that ties nothing")]
    assert "No input was tied to file 0.csv." in said(result)


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ("%PDF-1.7", "this is a PDF"),
        ("Month,Name,MWh\n2012-01,Subzone 1,1,234,567\n", "row 2: 234,567 looks like one number split"),
        ("Month;Name;MWh\n2012-01;Subzone 1;1.234\n", "row 2: '1.234' could be 1.234 or 1234"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_by_name(tmp_path, content, problem):
    (path := tmp_path / "load.csv").write_text(content)
    with pytest.raises(InputError, match=f"load.csv.*{problem}"):
        audit_workbook(CLEAN, support=path)
