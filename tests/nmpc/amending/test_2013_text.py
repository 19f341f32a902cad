"""The tariff's own text, and changes made to it. These skip without it."""

import csv
import re

import pytest

from formula_rate import calculate
from tests.nmpc.amending.texts import altered, as_word, by_hand
from tests.support import INPUTS, LINES

FOUR_CHANGES = [
    (r"(^15 \| account 454.615\n16)$", r"\1 | Pole Attachment Fees | $0 | Workpaper 17"),
    (r"(Schedule 10, Line 14\n23)$", r"\1 | Less: Pole Attachment Fees | (L) | $0 | Schedule 10, Line 16"),
    ("Line 17 - Line 22", "Line 17 - Line 23"),
    (
        r"^6 \| Total \(Sum of line 2 - Line 5\)(.*)\n7$",
        r"6 | Excess ADIT | 100.00% | $0 | #DIV/0! (d) | #DIV/0! | Workpaper 2a\n7 | Total (Sum of line 2 - Line 6)\1",
    ),
    ("Schedule 7, line 6,", "Schedule 7, line 7,"),
    (r"(^12 \| Real Estate Taxes \| 100.0000% \| \$0 \|) #DIV/0!  \(d\)", r"\1 13.0000% (c)"),
    (r"11\.5(0?)%", r"10.3\1%"),
]


def unchanged(result, **inputs):
    lines = result.calculate(**inputs).lines
    return {address: lines[address] for address in LINES} == pytest.approx(LINES, rel=1e-9, abs=1e-6)


@pytest.mark.parametrize("kind", ["text", "word"])
def test_the_2013_text_changes_nothing(amend, tariff, tmp_path, kind):
    result = amend(tariff if kind == "text" else as_word(tmp_path / "tariff.docx", tariff))
    assert (result.found.edition, result.found.changes, result.found.unread) == ("2013", [], [])
    assert unchanged(result)


@pytest.mark.parametrize("kind", ["text", "tracked changes"])
def test_a_new_line_renumbering_an_allocator_and_the_roe(amend, tariff, tmp_path, kind):
    text = altered(tariff, *FOUR_CHANGES)
    result = amend(text if kind == "text" else as_word(tmp_path / "tariff.docx", text, was=tariff))
    expected = by_hand(-40e6 * LINES["S5.L19"], 0.103, LINES["S9.L12.1"] * 0.13, -1_250_000)
    assert result.results(S10_L16="1250000", S7_L6_1="-40000000") == expected
    assert "Schedule 7 is renumbered: 6 to 7." in result.found.changes
    assert [doubt[:62] for doubt in result.found.unread] == [
        "Schedule 9, line 12: The definition names the Gross Transmissi"
    ]


# The text as it reads once its redline is accepted.
ACCEPTED = [
    (r"^10 \| High Load.*\n1110", "10"),
    *((rf"\b{both}\b(?![.,])", new) for both, new in [("112", "11"), ("123", "12"), ("134", "13"), ("145", "14")]),
    *((rf"^{both} ", f"{new} ") for both, new in [("156", "15"), ("167", "16"), ("178", "17")]),
    ("line 168", "line 16"),
    ("15 -17", "14 - 15"),
    (
        r"^30\n31 \| (Less: 50%[^|]*)\| (Less: 18a[^|]*)\| FF1 351.4h([^|]*)\|[^|]*",
        r"30 | \1| \3\n31 | \2| Workpaper 16, Line 15, Column f",
    ),
    (r" +Forecasted Transmission Revenue Requirement \(Line 12 \+ Line 13\)", ""),
]


def renumbered(text, number):
    """Every line has a new number, and so has every citation of one."""

    def cell(content):
        if re.match(r"FF1|Wor|50% of", content):
            return content
        cited = r"(?i)\blines? +\d+(?: ?(?:[-+*]|thru) ?\d+\b)*"
        return re.sub(cited, lambda c: re.sub(r"\d+", lambda n: str(number(int(n[0]))), c[0]), content)

    rows = [" | ".join(map(cell, row.split(" | "))) for row in text.splitlines()]
    own_number = r"^\d+\b(?! \| (?:-|Any changes|The impact))"
    return "\n".join(re.sub(own_number, lambda n: str(number(int(n[0]))), row) for row in rows)


@pytest.mark.parametrize("number", [lambda n: n + 1, lambda n: 2 * n + 3], ids=["by one", "spread out"])
def test_renumbering_every_line_changes_no_figure(amend, tariff, tmp_path, number):
    def moved(address):
        return re.sub(r"(?<=\.L)\d+", lambda n: str(number(int(n[0]))), address)

    result = amend(renumbered(altered(tariff, *ACCEPTED), number))
    assert result.found.unread == []
    assert [change for change in result.found.changes if " is renumbered: " not in change] == []
    with (table := tmp_path / "inputs.csv").open("w", newline="") as file:
        csv.writer(file).writerows([moved(line), *rest] for line, *rest in csv.reader(INPUTS.read_text().splitlines()))
    lines = calculate(table, amendments=result.path).lines
    assert {address: lines[moved(address)] for address in LINES} == pytest.approx(LINES, rel=1e-9, abs=1e-6)


WAGES = LINES["S9.L44.5"] / 0.13


@pytest.mark.parametrize(
    ("changes", "inputs", "line", "expected"),
    [
        ([(r"13\.0000%", "14.5000%"), (r"13\.00%", "14.50%")], {}, "S9.L44.5", WAGES * 0.145),
        ([(r"13.0000% \(b\)", "#DIV/0! (b)")], {}, "S9.L44.5", WAGES * LINES["S5.L32"]),
        ([(r"fifty percent \(50%", "forty-five percent (45%")], {}, "S8.L19.ratio", 0.45),
        (
            [(r"^32 \| less: Env.*Line 3 ", "32 "), ("-31-32", "-31")],
            {},
            "S9.L33.1",
            LINES["S9.L33.1"] + LINES["S9.L32.1"],
        ),
        ([("2,  Line 14", "2, Line 12")], {}, "S4.L2.b", LINES["S2.L12"]),
        ([(r"\(Col \(d\) \+ Col \(e\)\)", "Col (d)")], {}, "rate", LINES["S4.L2.d"] / LINES["S4.L2.f"]),
        ([("Line 13-Line 14", "Line 13")], {"S2_TRA": "7"}, "S2.L15", LINES["S2.L12"] + LINES["S2.L13"] + 7),
        (
            [
                (r"^13 (\| Gross Tr.*) 9 - 13\n14", r"13 | Plus: Land | $0 | Workpaper 10\n14 \1 9 - 14"),
                ("13 / Line", "14 / Line"),
            ],
            {"S5_L13": "5000000"},
            "S5.L19",
            (LINES["S5.L13"] + 5e6) / LINES["S5.L17"],
        ),
        (
            [(r"^123 (.*) 9 - 112", r"112a | Pumping | NIMO TOL (transmission owner load)\n123 \1 9 - 112a")],
            {"S12_L11a": "1000"},
            "bu",
            LINES["S4.L2.f"] - 1000,
        ),
    ],
    ids=[
        "wages",
        "factor (b) is meant",
        "equity cap",
        "struck",
        "note (b)",
        "note (g)",
        "TRA stays",
        "own total",
        "run together",
    ],
)
def test_a_change_beside_a_settled_misprint_is_still_read(amend, tariff, changes, inputs, line, expected):
    assert amend(altered(tariff, *changes)).calculate(**inputs)[line] == pytest.approx(expected)


def test_what_the_wording_alone_changes_is_listed(amend, tariff):
    changes = [
        (r"11\.50%", "10.30%"),
        (r"C\] \| X", "C] | + | D | X"),
        (r"MYTA \+ TRA", "MYTA"),
        ("any change in", "2% of"),
    ]
    result = amend(altered(tariff, *changes))
    assert [doubt.partition(":")[0] for doubt in result.found.unread] == [
        "Schedule 2, line 5",
        "Schedule 2, line 22",
        "Schedule 8, line 19, Cost of Capital",
        "Schedule 8, line 26",
    ]
    assert unchanged(result)
