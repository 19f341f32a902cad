import pytest

from formula_rate.form1.references import read_reference

SIGNS = {"plus": "+", "and": "+", "less": "-", "to": ":", "dash": "~"}


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("207.58.g", "207.58g"),
        ("p354.28b", "354.28b"),
        ("p336.7b&c", "336.7bc"),
        ("336.7.b-e", "336.7bcde"),
        ("p205.5.g & p207.99.g", "205.5g+207.99g"),
        ("117.62-67", "117.62~117.67"),
        ("p117.62c through 67c", "117.62c:117.67c"),
        ("219.20-24.c", "219.20c~219.24c"),
        ("321.88.b, 321.92.b", "321.88b+321.92b"),
        ("321.111 & 112.b", "321.111b+321.112b"),
        ("354.23,24,25,26.b", "354.23b+354.24b+354.25b+354.26b"),
        ("227.8.c & .16.c (note g)", "227.8c+227.16c"),
        ("ff1 page 207, line 58, col. g", "207.58g"),
        ("form 1, pg. 207, col. (g), ln 58", "207.58g"),
        ("ferc form no. 1 pp. 204-207, l. 58 (g)", "204.58g"),
        ("page 117.1, line 62, column c", "117.62c"),
        ("ff1 207.58g less 207.57g", "207.58g-207.57g"),
        ("ff1 207-58-g", "207.58g"),
        ("ff1 207 58 g", "207.58g"),
        ("(117, sum of 62.c through 67.c)", "117.62c:117.67c"),
        ("(118.29c) (positive number)", "118.29c"),
        ("p401a.22b", "401.22b"),
        ("207.48.1.g", "207.48.1g"),
        ("p356 or p336.11d", "356. or 336.11d"),
        ("214.x.d", "214.xd"),
        ("263.i", "263.i"),
        ("207.58.g less line 5", "207.58g"),
        ("207.58.g, 13-month average", "207.58g"),
        ("acct 408.10 (p115.14g)", "115.14g"),
        ("less account 216.1", None),
        ("accounts 350.1 and 353.1", None),
        ("page 3, line 8", None),
        ("(line 113 / 116)", None),
        ("lines 110-112", None),
        ("line 117, col. c", None),
        ("$1,207.58", None),
        ("230 kv line 4", None),
    ],
)
def test_a_reference_is_read(text, terms):
    found = read_reference(text)
    sums = ["".join(f"{SIGNS[t.operator]}{t}" for t in choice)[1:] for choice in found.choices] if found else []
    assert (" or ".join(sums) or None) == terms
