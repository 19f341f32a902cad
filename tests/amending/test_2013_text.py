"""The tariff's own text, and changes made to it. These skip without it."""

import pytest

from tests.amending.texts import altered, as_word, by_hand
from tests.support import LINES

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
