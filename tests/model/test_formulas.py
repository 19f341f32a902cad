import math

import pytest
from hypothesis import given, seed
from hypothesis import strategies as st

from formula_rate.model.expr import Num, Op, Ref, attempt
from formula_rate.model.graph import Graph, GraphError
from formula_rate.model.parse import FormulaError, parse
from formula_rate.model.render import as_text


def read(text):
    return parse(text, lambda word: [Ref(word)])


@pytest.mark.parametrize(
    ("text", "value"),
    {
        "1 + 2 * 3": 7,
        "(1 + 2) * 3": 9,
        "8 / 4 / 2": 1,
        "S9.L12.4 * 50%": 5,
        "-S9.L12.4 - -1": -9,
        "MIN(S9.L12.4, 3) + max(1, 2)": 5,
        "if(S9.L12.4 <> 10, 1 / 0, 2 ^ 3)": 8,
        "round(2.5, 0)": 3,
        "date(2013, 7, 1) - date(2012, 7, 1) + leap(2012)": 366,
    }.items(),
)
def test_formulas_follow_the_usual_rules(text, value):
    assert read(text).evaluate({"S9.L12.4": 10}) == value


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "open('x')",
        "a.b()",
        "(1).real",
        "[1]",
        "'x'",
        "lambda: 1",
        "1 if a else 2",
        "1 +",
        "1e999",
        "(" * 500 + "1",
        "a[0]",
    ],
)
def test_a_formula_is_never_code(text):
    with pytest.raises(FormulaError):
        read(text)


TREES = st.recursive(
    st.integers(0, 99).map(lambda n: Num(n / 4)) | st.sampled_from([Ref("S1.L10"), Ref("S8.L19.cap")]),
    lambda inner: (
        st.builds(Op, st.sampled_from([*"+-*/^", "min", "sum"]), st.tuples(inner, inner))
        | st.builds(Op, st.just("neg"), st.tuples(inner))
    ),
    max_leaves=10,
)


@seed(3)
@given(TREES)
def test_a_written_formula_reads_back_as_the_same_tree(tree):
    assert read(as_text(tree)) == tree


@seed(4)
@given(st.text() | st.text("SL19.+-*/^()%,:<>= summin"))
def test_any_text_is_a_formula_or_a_formula_error(text):
    try:
        value = attempt(read(text), {})
    except FormulaError as error:
        assert str(error)
    else:
        assert math.isnan(value) or math.isfinite(value)


def test_a_cycle_is_refused_with_its_path():
    with pytest.raises(GraphError) as refusal:
        Graph({"a": read("b + 1"), "b": read("c"), "c": read("a")})
    assert "a -> b" in str(refusal.value) and "b -> c" in str(refusal.value) and "c -> a" in str(refusal.value)


def test_an_unknown_reference_is_refused_with_its_path():
    with pytest.raises(GraphError, match="unknown reference: a -> z"):
        Graph({"a": read("z")})


def test_an_absent_operand_is_not_zero():
    assert Graph({"a": None, "b": None, "c": read("sum(a, b)")}).evaluate({"a": 1}) == {"a": 1}
