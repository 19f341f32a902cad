"""The dates are counted on a wall calendar."""

import datetime
import re

import pytest

from formula_rate.deadlines.calendar_file import calendar_file
from formula_rate.deadlines.dates import deadlines
from formula_rate.nmpc.catalogue import utility
from tests.preparing import refusal
from tests.support import SAMPLES


@pytest.fixture
def dates(cli):
    return lambda *args: {row["key"]: row["date"] for row in cli("deadlines", *args, "--json").json["deadlines"]}


def test_every_date_of_a_review(dates):
    assert dates(2013, "--published", "2013-06-14", "--request", "2013-06-28", "--challenge", "2013-11-29") == {
        "interested": "2013-05-15",
        "filing": "2013-06-14",
        "meeting": "2013-07-14",
        "answer-2013-06-28": "2013-07-15",  # past Independence Day
        "list": "2013-09-12",
        "requests": "2013-10-22",
        "review": "2013-11-11",
        "posting": "2013-11-12",
        "notice": "2013-11-18",
        "formal": "2013-12-02",
        "supplement": "2013-12-10",  # past Thanksgiving
        "response-2013-11-29": "2013-12-20",
    }


@pytest.mark.parametrize(("year", "due"), [(2014, "2014-06-16"), (2015, "2015-06-15"), (2024, "2024-06-14")])
def test_the_filing_moves_off_a_weekend(year, due, dates):
    assert dates(year)["filing"] == due


def test_other_dates_are_flagged_and_not_moved(cli):
    rows = cli("deadlines", 2013, "--json").json["deadlines"]
    assert {row["key"]: row["flag"].partition(";")[0] for row in rows if row["flag"]} == {
        "meeting": "Falls on a Sunday",
        "review": "Falls on Veterans Day",
    }


@pytest.mark.parametrize(
    ("received", "due"),
    [("2024-06-14", "2024-07-01"), ("2024-10-04", "2024-10-21"), ("2021-12-17", "2022-01-04")],
    ids=["Juneteenth", "Columbus Day", "Christmas and New Year, as observed"],
)
def test_business_days_skip_federal_holidays(received, due, dates):
    assert dates(received[:4], "--request", received)[f"answer-{received}"] == due


def test_a_challenge_is_posted_by_the_next_business_day(dates):
    found = dates(2013, "--preliminary", "2013-11-08")  # a Friday, before Veterans Day
    assert found["posting-2013-11-08"] == "2013-11-12" and "posting" not in found


@pytest.mark.parametrize(
    ("option", "last", "after", "period"),
    [
        ("--request", "2013-10-22", "2013-10-23", "requests"),
        ("--preliminary", "2013-11-11", "2013-11-12", "review"),
        ("--challenge", "2013-12-02", "2013-12-03", "formal"),
    ],
)
def test_a_late_paper_is_flagged_unless_its_period_was_extended(option, last, after, period, cli):
    def late(*more):
        found = cli("deadlines", 2013, option, last, option, after, *more, "--json").json
        return [row["key"][-10:] for row in found["deadlines"] if row["flag"].startswith("Late")]

    assert late() == [after] and late("--extend", f"{period}=1") == []


def test_an_extension_moves_what_follows_from_it(dates):
    found = dates(2013, "--extend", "review=2013-12-20", "--extend", "requests=10", "--extend", "formal=3")
    assert [found[key] for key in ("list", "requests", "review", "notice", "formal", "supplement", "response")] == [
        *("2013-09-12", "2013-11-01", "2013-12-20", "2013-12-30", "2014-01-13", "2014-01-22", "2014-02-03")
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--published", "2014-06-14"], "is not in 2013"),
        (["--published", "2013-06"], "give a day"),
        (["--published", "2013-06-31"], "is not a date"),
        (["--extend", "meeting=5"], "no other period"),
        (["--extend", "review=2013-08-01"], "before the tariff's own date"),
        (["--request", "2013-01-01"], "before the Publication Date"),
        (["-o", "dates.pdf"], ".ics or .csv"),
    ],
)
def test_bad_dates_are_refused(options, message, cli):
    assert message in refusal(cli, "deadlines", 2013, *options)


def test_an_assumed_or_late_publication_is_said(cli):
    assert "assume a Publication Date of 2013-06-14" in cli("deadlines", 2013).out
    run = cli("deadlines", 2013, "--published", "6/20/2013", "--amend", SAMPLES / "later-edition-amendment.toml")
    assert "after the due date" in run.out
    assert "changes no deadline" in run.out


def test_the_calendar_file_follows_rfc_5545(cli, tmp_path):
    cli("deadlines", 2014, "--published", "2014-06-13", "-o", path := tmp_path / "dates.ics")
    data = path.read_bytes()
    assert data.count(b"\n") == data.count(b"\r\n")
    assert max(map(len, data.split(b"\r\n"))) <= 75
    lines = data.decode().replace("\r\n ", "").splitlines()
    assert (lines[0], lines[-1]) == ("BEGIN:VCALENDAR", "END:VCALENDAR")
    assert len({line for line in lines if line.startswith("UID:")}) == lines.count("BEGIN:VEVENT") == 11
    at = lines.index("DTSTART;VALUE=DATE:20141110")
    assert lines[at + 1 : at + 3] == [
        "DTEND;VALUE=DATE:20141111",
        r"SUMMARY:NMPC 2014 Annual Update: Preliminary Challenges\; the Review Period ends",
    ]


def test_a_moved_deadline_replaces_the_old_one():
    def review(published, written):
        dates = deadlines(utility(), datetime.date.fromisoformat(published), {})
        text = calendar_file(utility(), 2026, dates, now=datetime.datetime.fromisoformat(written)).decode()
        event = next(event for event in text.split("BEGIN:VEVENT") if "UID:nmpc-2026-review@" in event)
        return int(re.search(r"SEQUENCE:(\d+)", event)[1]), re.search(r"DTSTART;VALUE=DATE:(\d+)", event)[1]

    assumed, actual = review("2026-06-15", "2026-05-01T09:00:00Z"), review("2026-06-12", "2026-05-01T09:00:01Z")
    assert (assumed[1], actual[1]) == ("20261112", "20261109")  # 150 days on
    assert assumed[0] < actual[0] < 2**31
