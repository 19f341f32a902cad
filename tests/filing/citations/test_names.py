"""Citations that name a factor, an attachment or Excel's own column, or number their lines in other ways.

Figures are illustrative.
"""

import json

import pytest

from formula_rate.filing.citations.check import Citations
from formula_rate.filing.citations.form import Printout
from tests.filing.citations.templates import Template, calculated

# Lines such as A1 and II.3, numbers inside labels, factors on a tab of their own, and sources with no line.
COOPERATIVE = {
    "Summary": """
        |Exhibit 1 - Revenue requirement
        Ref|Item|Source|Company|Basis|Factor|Transmission
        A1|Lines and stations|Worksheet B|=Support!B{Support:b1}|TP|=Factors!D{Factors:I.3}|=D{}*F{}
        A2|General plant|Worksheet B|=Support!B{Support:b2}|W/S|=Factors!D{Factors:II.3}|=D{}*F{}
        A3|Stores|Books|640000|GP||=D{}*Factors!D{Factors:III.1}
        A4|Rate base|Sum of lines A1 through A3|=SUM(D{A1}:D{A3})|||=SUM(G{A1}:G{A3})
        B1|Return|Line A4 x 7%||||=G{A4}*0.07
        B2|Other taxes|(Worksheet C)||||=Taxes!D{Taxes:c5}
        B3|Rents|From Worksheet B||||=Support!B{Support:b5}
        B4|Requirement|B1 + B2 - B3||||=G{B1}+G{B2}-G{B3}
        B5|For wages|Line B4 x Wages and Salaries Allocator||||=G{B4}*Factors!D{Factors:II.3}
        B6|Return, percent|(Line B1 / Line A4) x 100||||=G{B1}/G{A4}*100
    """,
    "Factors": """
        |Worksheet A
        I.1|Plant in rates||9100000
        I.2|All transmission plant||9800000
        I.3|Transmission Plant Allocator|Line I.1 / Line I.2|=D{I.1}/D{I.2}
        II.1|Transmission wages||310000
        II.2|All wages||2600000
        II.3|Wage & Salary Allocation Factor|II.1 / II.2|=D{II.1}/D{II.2}
        III.1|Gross Plant Allocator|Line I.1 / 31,000,000|=D{I.1}/31000000
    """,
    "Support": """
        Worksheet B
        b1~1. Lines and stations|9800000
        b2~2. General plant|1200000
        b3~3. Pole rents|41000
        b4~4. Tower rents|17000
        b5~5. Total rents (line 3 + line 4)|=B{b3}+B{b4}
        b6~6. Weekly rents (line 5 / 52)|=B{b5}/52
        b7~52. Poles|3100
    """,
    "Taxes": """
        Worksheet C
        |Books|Factor|Allocated
        ||Gross Plant Allocator
        c1~Line 1 Property|880000|=Factors!D{Factors:III.1}
        ||Labor Allocator
        c2~Line 2 Payroll|190000|=Factors!D{Factors:II.3}
        c3~Line 3 Property, allocated (L1 x Factor)|||=B{c1}*C{c1}
        c4~Line 4 Payroll, allocated (L2 x W&S)|||=B{c2}*C{c2}
        c5~Line 5 Total other taxes (L3 + L4)|||=D{c3}+D{c4}
    """,
    "Meters": """
        Route|Read|Estimated|All (B+C)|Missed (C / D) x 100|Net (B-C)|Odd (B + ?)
        m1~91910-23|400|100|=B{}+C{}|=C{}/D{}|300|7
        m2~91910-24|900|60|=SUM(B{}:C{})|=C{}/D{}*100|840|8
        m3~91911-02|700|50|=B{}+C{}|=C{}/D{}|650|9
    """,
}
FORM = Template(COOPERATIVE)


def read(tmp_path, changes=(), form=FORM):
    return Citations(Printout(calculated(form.save(tmp_path / "t.xlsx", changes)).wiring))


def test_every_formula_of_the_clean_template_is_held_to_something(tmp_path):
    found = read(tmp_path)
    assert found.having("differ") == []
    assert [str(v.ref) for v in found.having("unread")] == [FORM.cell(f"Meters:m{n}:G") for n in "123"]
    assert [ref.a1 for ref in found.uncited(found.form.book.formulas)] == ["G3", "G4"]


@pytest.mark.parametrize(
    ("place", "slip", "due"),
    [
        ("Summary:A1:F", "=Factors!D{Factors:II.3}", 91 / 98),
        ("Summary:A2:F", "0.13", 31 / 260),
        ("Summary:A3:G", "=D{}*Factors!D{Factors:I.3}", 640000 * 91 / 310),
        ("Summary:A4:D", "=SUM(D{A1}:D{A2})", 11640000),
        ("Summary:A2:D", "=Support!B{Support:b1}", 1200000),
        ("Summary:A2:D", "1100000", 1200000),
        ("Summary:B2:G", "=Support!B{Support:b3}", 880000 * 91 / 310 + 190000 * 31 / 260),
        ("Summary:B3:G", "=Support!B{Support:b3}", 58000),
        ("Summary:B4:G", "=G{B1}+G{B2}+G{B3}", None),
        ("Summary:B5:G", "=G{B4}*Factors!D{Factors:III.1}", None),
        ("Summary:B6:G", "=G{B2}/G{A4}*100", 7),
        ("Factors:II.3:D", "=D{II.1}/D{I.2}", 31 / 260),
        ("Support:b5:B", "=B{b3}", 58000),
        ("Support:b6:B", "=B{b5}/B{b7}", 58000 / 52),
        ("Taxes:c2:C", "=Factors!D{Factors:III.1}", 31 / 260),
        ("Taxes:c3:D", "=B{c1}*C{c2}", 880000 * 91 / 310),
        ("Taxes:c4:D", "=B{c2}*C{c1}", 190000 * 31 / 260),
        ("Meters:m2:D", "=B{}-C{}", 960),
        ("Meters:m2:D", "950", 960),
        ("Meters:m2:F", "804", 840),
    ],
)
def test_a_slip_is_found_at_its_own_cell(place, slip, due, tmp_path):
    found = read(tmp_path, {place: slip})
    [verdict] = found.having("differ")
    assert str(verdict.ref) == FORM.cell(place)
    assert due is None or found.value(verdict) == pytest.approx(due)


ATTACHMENT = """
    |Attachment 2
    1|Property|500000
    2|Payroll|200000
    3|Total included|=C{1}+C{2}
    4|Franchise|90000
    5|Total other taxes|=C{3}+C{4}
    6|Recoverable|=C{3}*0.4
    7|Prepayments|70000
"""


@pytest.mark.parametrize(
    ("label", "formula", "outcome"),
    [
        ("Other taxes", "=Taxes!C{Taxes:3}", "agree"),  # the part that is due, and not the total
        ("Other taxes", "=Taxes!C{Taxes:6}", "agree"),
        ("Levies", "=Taxes!C{Taxes:2}", "agree"),  # no label says otherwise
        ("Levies", "52000", "unread"),
        ("Levies", "=Rents!C{Rents:1}", "differ"),
        ("Prepayments", "=Taxes!C{Taxes:4}", "differ"),
    ],
)
def test_a_bare_attachment_accuses_only_where_it_is_plain(label, formula, outcome, tmp_path):
    main = f"|Appendix A\n1|{label}|Attachment 2|{formula}\n2|Twice|Line 1 x 2|=D{{1}}*2"
    form = Template({"Main": main, "Taxes": ATTACHMENT, "Rents": "|Attachment 3\n1|Poles|4000\n2|Towers|900"})
    assert {v.ref.a1: v.outcome for v in read(tmp_path, form=form).verdicts.values()}["D2"] == outcome


@pytest.mark.parametrize(
    "rows",
    [
        # The letters are the form's own, counted from its first column of figures.
        "Item|Units|Price|Fee|Cost (B x C)\nPoles|4|50|3|=C{}*D{}\nWire|7|20|2|=C{}*D{}",
        # A heading that was copied over a column of other figures.
        "Item|East|West|Both (B+C)|Pilot (B+C)\nPoles|4|0|=B{}+C{}|4\nWire|7|2|=B{}+C{}|6\nPins|8|3|=B{}+C{}|5",
        # Initials that only happen to be those of a factor.
        "1|Stores|90|GP|=C{3}|=C{}*E{}\n2|General plant factor|=C{1}/400\n3|Share|=C{1}/300",
        "50|Cost|9000\n51|Load|40\n52|Peak|30\n53|Share (Line 51 / 52)|=C{51}/C{52}",
        "1|Wages|90\n2|All|900\n3|Wage allocator|=C{1}/C{2}\n|Prior year\n4|Wage allocator, 2022|0.12",
    ],
)
def test_a_doubtful_name_accuses_nobody(rows, tmp_path):
    assert read(tmp_path, form=Template({"Sheet": rows})).having("differ") == []


@pytest.mark.parametrize("start", ["clean", "a1", "a2", "a3"])
def test_the_shared_template(start, shared):
    folder = shared / "cases" / "rates"
    [(name, case)] = [
        pair for pair in json.loads((folder / "rates.json").read_text()).items() if pair[0].startswith(start)
    ]
    differing = [str(verdict.ref) for verdict in Citations(Printout(calculated(folder / name).wiring)).having("differ")]
    assert differing == case["cells"][:1]


def test_a_real_report_is_read_by_excels_letters(shared):
    counts = Citations(Printout(calculated(shared / "real" / "utility-report-many-styles.xlsx").wiring)).counts
    assert counts["agree"] >= 0.9 * 11 * 13  # eleven headings print a rule, each over twelve months and a total
    assert counts["differ"] == 0
    assert (
        Citations(Printout(calculated(shared / "real" / "utility-report-year-before.xlsx").wiring)).counts["differ"]
        == 0
    )
