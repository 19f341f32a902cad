"""People read lines and formulas in words."""

import pytest
from lxml import html

from formula_rate import audit_workbook
from formula_rate.findings.rule import Figure, apart, lines_of, phrase
from formula_rate.findings.wording import Wording
from formula_rate.model.expr import Num, Ref, op
from formula_rate.nmpc.catalogue import base_edition
from formula_rate.tariff.in_words import formula_in_words, title_in_words
from tests.support import CASES, CLEAN, FACILITY, JARGON, LATER, SAMPLES, word_text

EDITION = base_edition("2013").with_members(["RS20.plant.353"])


@pytest.mark.parametrize(
    ("template", "fact", "words"),
    [
        ("{x:place}", Ref("S9.L12.4"), "Schedule 9, line 12, column 4"),
        (
            "{x}",
            lines_of(["S3.L37.7", "S3.L38.7", "S3.L39.7", "S3.L42.7"]),
            "Schedule 3, lines 37 to 39 and 42, column 7",
        ),
        ("{x:1}", lines_of(["S1.L10", "S2.L14", "S2.L15"]), "Schedule 1, line 10 and 2 more"),
        ("{x}", apart(1000.2, 1000.3, "dollars")[0], "$1,000.20"),
        ("{x:+}", Figure(0.01, "percent"), "+1.0000%"),
        ("{x:row} and", 2, "2 rows and"),
        ("a {x}.", None, "a."),
        ("{x}", phrase("says {y}", y="{x} <b>"), "says {x} <b>"),
        ("{x}", op("+", Num(1), op("min", Num(2), Num(3))), "1 + (the lesser of 2 and 3)"),
    ],
)
def test_each_kind_of_fact_has_its_words(template, fact, words):
    assert Wording(EDITION)(template, {"x": fact}) == words


def test_every_line_and_formula_of_the_tariff_can_be_said_without_an_address():
    texts = [title_in_words(EDITION, address) for address in EDITION.lines]
    texts += [formula_in_words(EDITION, line.formula) for line in EDITION.lines.values() if line.formula]
    texts += [f"{line.source} {line.reading}" for line in EDITION.lines.values()]
    assert JARGON.findall(" ".join(texts)) == []


@pytest.mark.parametrize(
    ("workbook", "options"),
    [
        (SAMPLES / "three-faults.xlsx", {"facility": FACILITY}),
        (LATER, {}),
        (LATER, {"amendments": SAMPLES / "later-edition-amendment.toml", "prior": CLEAN}),
        (CASES / "roe.xlsx", {"form1": SAMPLES / "preparing" / "form1-2013.csv"}),
        (CASES / "prior-year-miscarried.xlsx", {"prior": CLEAN}),
        (CASES / "text-number.xlsx", {"update_year": 2021}),
        (CASES / "other-layouts" / "D-equity-cap.xlsx", {}),
        (CASES / "odd-layouts" / "interest-factors.xlsx", {}),
    ],
)
def test_no_address_or_flag_stands_in_the_report_or_the_letters(workbook, options, cli, tmp_path):
    report = html.fromstring(audit_workbook(workbook, **options).save(tmp_path)[0].read_bytes()).body
    flags = {"amendments": "amend", "update_year": "year"}
    given = [part for name, value in options.items() for part in (f"--{flags.get(name, name)}", value)]
    cli("letters", workbook, *given, "--out", tmp_path)
    letters = [word_text(path.read_bytes()) for path in tmp_path.glob("*.docx")]
    assert letters and JARGON.findall(" ".join([*report.itertext(), *letters])) == []
