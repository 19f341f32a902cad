import pytest

from formula_rate import InputError, audit_workbook, calculate
from tests.support import CASES, INPUTS, LINES, RR, TWICE, raised

DATED = 'docket = "EXAMPLE-1"\neffective = 2012-11-02\n'


@pytest.fixture
def amendment(tmp_path):
    def write(body, head=DATED, name="order.toml"):
        (tmp_path / name).write_text(head + body, encoding="utf-8")
        return tmp_path / name

    return write


def line(address, rest):
    return f'[[line]]\naddress = "{address}"\n{rest}\n'


def test_a_stated_value_changes_for_the_replica_and_the_audit(amendment):
    order = amendment(line("S8.L19.cost", "value = 0.12"))
    result = calculate(INPUTS, amendments=order)
    assert result["rr"] == pytest.approx(341310964.154035)  # roe.xlsx, which LibreOffice calculated
    assert "EXAMPLE-1" in result.explain("roe") and "EXAMPLE-1" in result.notices[0]
    assert raised(audit_workbook(CASES / "roe.xlsx", amendments=order)) == []


def test_entries_apply_by_update_year_and_the_latest_wins(amendment):
    first = amendment(line("roe", 'value = "10%"\neffective = 2014-07-01'), name="a.toml")
    second = amendment(
        line("roe", 'value = "11%"') + line("roe", 'value = "9%"\neffective = 2014-07-02'), name="b.toml"
    )
    results = [
        calculate(INPUTS, overrides={"update_year": y}, amendments=[first, second]) for y in (2012, 2013, 2014, 2015)
    ]
    assert [result["roe"] for result in results] == [0.115, 0.11, 0.10, 0.09]
    assert any("not applied" in notice for notice in results[2].notices)


def test_a_schedule_and_a_line_can_be_added_and_lines_renumbered(amendment):
    order = amendment(
        '[[schedule]]\nkey = "S13"\ntitle = "Storm costs"\n'
        '[[renumber]]\nfrom = "S1.L24"\nto = "S1.L25"\n'
        + line("S13.L1", 'label = "Deferred"\ninput = "positive"\nsource = "Books"')
        + line("S13.L2", 'label = "A fifth"\nformula = "L1 / 5"')
        + line("S1.L24", 'label = "Storm amortization"\nformula = "S13.L2"')
        + line("S1.L25", 'formula = "sum(L17:L24)"')
    )
    with pytest.raises(InputError, match=r"S13\.L1 \(Deferred\)\. Source: Books"):
        calculate(INPUTS, amendments=order)
    result = calculate(INPUTS, overrides={"S13.L1": 5000}, amendments=order)
    assert result["S1.L25"] == pytest.approx(LINES["S1.L24"] + 1000)
    assert result["rr"] == pytest.approx(RR + 1000 * TWICE, abs=1e-3)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (line("roe", "valeu = 0.1"), "Did you mean `value`"),
        (line("roe", "value = 10.3"), 'Write "10.3%"'),
        (line("roe", 'value = 0.1\neffective = "2013"'), "a date without quotes"),
        (line("roe", 'value = 0.1\nformula = "1"'), "exactly one of"),
        (line("S9.L99", "value = 1"), "not a line of this edition"),
        (line("S99.L1", 'label = "x"\nvalue = 1'), "no schedule S99"),
        (line("S9.L12", 'formula = "1"'), "name the column"),
        (line("S1.L10", 'formula = "S1.L24"'), "circular reference: "),
        (line("S1.L10", 'formula = "S77.L1"'), "unknown reference: S1.L10 -> S77.L1"),
        (line("S1.L10", "formula = \"__import__('os').getcwd()\""), "in the formula"),
        ('[[renumber]]\nfrom = "S1.L10"\nto = "S1.L11"', "S1.L11 is taken"),
    ],
)
def test_a_mistake_is_reported_with_its_file_and_entry(amendment, body, words):
    with pytest.raises(InputError, match=r"order\.toml, \[\[\w+\]\] 1 \(") as refusal:
        calculate(INPUTS, amendments=amendment(body))
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("head", "words"),
    [
        ("", "`docket` is missing"),
        (DATED + "format = 2\n", "later release"),
        ("docket = \u201cx\u201d\n", "not valid TOML"),
    ],
)
def test_a_file_that_cannot_be_used_says_why(amendment, head, words):
    with pytest.raises(InputError, match=words):
        calculate(INPUTS, amendments=amendment(line("roe", "value = 0.1"), head))


def test_an_amendments_changes_are_listed(amendment, cli):
    [difference] = cli("editions", "--amend", amendment(line("roe", "value = 0.1")), "--json").json["differences"]
    assert difference["changes"] == [
        "was: stated as 11.5000%",
        "now: stated as 10.0000%",
        "Docket EXAMPLE-1, effective 2012-11-02",
    ]
