import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formula_rate.filing.citations.grammar import MAX_READINGS, Place, Span, places
from formula_rate.filing.citations.wording import MAX_LENGTH, as_expression, read_citation
from formula_rate.model.expr import Ref, attempt

LINES = {str(number): float(number * number + 1) for number in range(1, 100)}  # 2, 5, 10, 17, 26, 37, 50, 65, 82
quick = settings(max_examples=150, deadline=None)


def figures(part):
    if isinstance(part, Span):
        return [Ref(str(number)) for number in range(int(part.first.line), int(part.last.line) + 1)]
    return [Ref(part.line)]


def values(text):
    return [attempt(as_expression(term, figures), LINES) for term in read_citation(text).readings]


@pytest.mark.parametrize(
    ("text", "likeliest"),
    [
        ("(sum lines 2-5)", 5 + 10 + 17 + 26),
        ("(Line 2-3)", 5 - 10),
        ("(Line 7 + 8)", 50 + 65),
        ("(Line 2 * Line 3)", 50),
        ("( Line 1 less line 6 plus lines 7,8, and 9)", 2 - 37 + 50 + 65 + 82),
        ("(line 1 - line 2 + line 6 through 8)", 2 - 5 + 37 + 50 + 65),
        ("line 3 times minus 1", -10),
        ("Net plant (line 4 \u2013 line 2) (Note B)", 12),
        ("50% of Line 3", 5),
        ("One eighth of line 3", 1.25),
        ("Average of lines 1 to 3", 17 / 3),
        ("Lesser of line 4 and line 2", 5),
        ("1/8 (Line 1 + Line 2)", 7 / 8),
        ("Ratio of line 2 to line 3", 0.5),
        ("Subtract line 2 from line 4", 12),
        ("(Line 3 divided by Line 2) [If line 2 equals zero, enter 1]", 2),
        ("(1 + line 1)^2", 9),
        ("Line 4 reduced by line 2", 12),
        ("Quotient of line 2 and line 3", 0.5),
        ("One minus line 2", -4),
        ("Line 3 divided by two", 5),
        ("Max(0, Line 2 - Line 3)", 0),
        ("Lesser of (line 2 - line 3) or line 1", -5),
        ("The share is found by dividing line 2 by line 3.", 0.5),
        ("Greater of zero or line 3", 10),
        ("Line 2 + ... + Line 4", 32),
        ("Line 3 @ 12.5%", 1.25),
        ("Line 2 + Line 3 [1]", 15),
        ("Line 2 (Rate Base) x Line 3 (Return)", 50),
        ("Line 3 / 8,760", 10 / 8760),
    ],
)
def test_wordings(text, likeliest):
    assert values(text)[0] == pytest.approx(likeliest)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("(page 3, line 31, column 5)", [Place("", "3", "31", "5")]),
        ("(Attach 2, line 75)", [Place("attachment 2", "", "75")]),
        ("Attachment 3, line 9, Col. G+H", [Place("attachment 3", "", "9", c) for c in "gh"]),
        ("Schedule 14(a), line 2", [Place("schedule 14a", "", "2")]),
        ("From Attachment 5 - Cost Support (line 12)", [Place("attachment 5", "", "12")]),
        ("Line 5 (page 2)", [Place(page="2", line="5")]),
        ("Attachment 2 / Line 5", [Place("attachment 2", "", "5")]),
        ("Attachment 2, line 14 (13-month average)", [Place("attachment 2", "", "14")]),
        ('Attachment 2, line 14, column "Total"', [Place("attachment 2", "", "14", "total")]),
        ("Rate Base tab, line 5", [Place("rate base", "", "5")]),
        ("Line 5 of the Rate Base tab", [Place("rate base", "", "5")]),
        ("Line 4, to Appendix A line 61", [Place(line="4")]),
        ("(Col 3 times Col 4)", [Place(column="3"), Place(column="4")]),
        ("Schedule 9, Line 6, column 5", [Place("schedule 9", "", "6", "5")]),
    ],
)
def test_places(text, named):
    assert list(places(read_citation(text, ("Rate Base",)).readings[0])) == named


def test_a_number_may_be_a_line_or_itself():
    assert sorted(values("(Line 3 / 4)")) == pytest.approx([10 / 17, 10 / 4])


@pytest.mark.parametrize("text", ["FF1 page 207, line 58", "Company records", "321.112.b", "Transmission lines"])
def test_other_sources_are_no_citations(text):
    assert read_citation(text) is None


@pytest.mark.parametrize("text", ["line 3 + * line 4", "((line 3 + line 4", "line 1" + " + line 2" * MAX_LENGTH])
def test_what_fits_no_rule_has_no_reading(text):
    assert read_citation(text).readings == ()


SPELLINGS = {"+": ["+", "plus"], "-": ["less", "minus"], "*": ["*", "x", "times"], "/": ["/", "divided by"]}
lines = st.builds(
    lambda word, number: (f"{word} {number}", repr(LINES[number])),
    st.sampled_from(["line", "Line", "ln", "Ln.", "L"]),
    st.sampled_from(sorted(LINES)),
)
ranges = st.builds(
    lambda first, length, word: (
        f"(sum of lines {first}{word}{first + length})",
        repr(sum(LINES[str(number)] for number in range(first, first + length + 1))),
    ),
    st.integers(1, 80),
    st.integers(1, 9),
    st.sampled_from(["-", " - ", " to ", " through ", " thru "]),
)
signs = st.sampled_from([(word, sign) for sign, words in SPELLINGS.items() for word in words])
# Each is a citation, and the same arithmetic in Python.
sums = st.recursive(
    lines | ranges,
    lambda inner: st.builds(
        lambda a, s, b: (f"({a[0]} {s[0]} {b[0]})", f"({a[1]} {s[1]} {b[1]})"), inner, signs, inner
    ),
    max_leaves=6,
)


@quick
@given(sums)
def test_a_bracketed_citation_gives_what_python_gives(pair):
    try:
        expected = eval(pair[1])
    except ZeroDivisionError:
        expected = math.nan
    assert values(pair[0])[0] == pytest.approx(expected, nan_ok=True)


WORDS = "line lines col page Schedule sum of less and to 1 2 3a 0 1.5 % ( ) [ , ; - + * / = : x Note A \u0663 \u00b2"


@quick
@given(st.lists(st.sampled_from(WORDS.split()) | st.text(max_size=3), max_size=40).map(" ".join), st.booleans())
def test_any_text_is_read_or_left_and_each_reading_names_a_place(text, heading):
    citation = read_citation(text, ("6-Plant",), heading)
    found = citation.readings if citation else ()
    assert len(found) <= MAX_READINGS
    assert all(any(places(term)) for term in found)
