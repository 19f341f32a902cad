"""Parts, sub-totals and exclusions that a filer inserts. A price is the changed workbook's RR less the sample's."""

import pytest

from formula_rate import audit_workbook, calculate
from tests.form1_filing import Xbrl
from tests.layouts import Style, lay_out
from tests.layouts.editing import Editing
from tests.layouts.expression import Span, op
from tests.layouts.habits import renumbered, row_under, unnumbered
from tests.layouts.inserted import figure, from_workpaper, inserted, subtotal, under_total
from tests.layouts.units import in_units
from tests.support import LINES, RR, raised

PARTS = {
    "S2.L10": "Half of the remaining forecast",
    "S6P2.L1": "Completed construction not classified (106)",
    "S6P2.L15": "Capitalized software",
    "S6P2.L24": "Cost of removal",
    "S7.L2": "Account 281",
    "S7.L14": "Less: Prepaid NYS income tax",
    "S7.L20": "Construction M&S - Eastern stores",
    "S9.L3": "Amortization of common plant (404)",
    "S9.L12": "Special Franchise",
    "S9.L21": "Transmission Support Payments (565)",
    "S9.L28": "less: OPEB",
    "S9.L42": "Medicare",
    "S10.L7": "Miscellaneous wheeling",
    "S10.L14": "Fiber leases",
    "S11.L5": "561.2 Monitor and Operate Transmission System - West",
    "S12.L4": "Subzone 4 - Mohawk Valley",
    "S12.L11": "Other non-retail transactions - Athens",
}
EXCLUSIONS = {
    "S6P2.L1": "Less: Asset retirement costs (359.1)",
    "S7.L2": "Less: generation-related stranded costs",
    "S7.L3": "Stranded cost deferred taxes",
    "S7.L13": "Less: Prepaid state income tax",
    "S9.L12": "Less: gas share",
    "S9.L21": "Less: Dunkirk and Cayuga RSS agreements",
    "S9.L35": "Less: actual PBOP expense",
    "S10.L4": "Less: retail write-offs",
    "S10.L7": "Less: revenues already in the WR component",
}
RELIABILITY = "Less: reliability payments that are not Transmission Support Payments"
FORMS = ("across", "total", "first")
SUBZONES = [f"S12.L{n}" for n in range(1, 7)]
SUBTOTALS = {
    "expenses": [*(f"S1.L{n}" for n in range(10, 14)), "S1.L17", ["S1.L14", "S1.L15", "S1.L16"]],
    "all expenses": [*(f"S1.L{n}" for n in range(11, 17)), "S1.L17", ["S1.L10"]],
    "forecast factor": ["S2.L30", "S2.L31", "S2.L33", ["S2.L32"]],
    "plant": ["S6P1.L13", "S6P1.L14", "S6P1.L15", "S6P1.L17", ["S6P1.L12", "S6P1.L16"]],
    "reserve": [*(f"S6P2.L{n}.5" for n in (25, 26, 27)), "S6P2.L29.5", ["S6P2.L24.5", "S6P2.L28.5"]],
    "deferred taxes": ["S7.L2.5", "S7.L3.5", "S7.L6.5", ["S7.L4.5", "S7.L5.5"]],
    "depreciation": [*(f"S9.L{n}.5" for n in range(1, 5)), "S9.L6.5", ["S9.L5.5"]],
    "dispatching": [*(f"S11.L{n}" for n in range(3, 7)), "S11.L13", [f"S11.L{n}" for n in range(7, 12)]],
    "subzones": [*SUBZONES[:4], "S12.L7", SUBZONES[4:]],
}


@pytest.fixture
def book():
    return Editing(lay_out(Style(reference_column=False)))


@pytest.fixture
def audited(book, tmp_path):
    return lambda **how: audit_workbook(book.done().save(tmp_path / "case.xlsx", **how))


def assert_right(result):
    assert (raised(result), result.unlocated) == ([], ())
    assert result.filed["rr"] == pytest.approx(RR) and result.tariff["rr"] == pytest.approx(RR)


def assert_found(book, result, *expected):
    assert raised(result) == [expected]
    found = result.findings[0]
    assert (found.impact_rr or found.amount_rr) == pytest.approx(figure(book, "S4.L2.d") - RR)


def entry(row):
    return row if row in LINES else f"{row}.1"


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("row", PARTS)
def test_a_part_is_added_to_its_line(row, form, book, audited, tmp_path):
    inserted(book, row, PARTS[row], form=form, numbered=form != "first")
    assert_right(audited())
    assert calculate(tmp_path / "case.xlsx")[entry(row)] == pytest.approx(LINES[entry(row)])


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("row", EXCLUSIONS)
def test_an_exclusion_is_taken_from_its_line(row, form, book, audited):
    inserted(book, row, EXCLUSIONS[row], deducted=True, form=form, negative=form == "total")
    assert_right(audited())


@pytest.mark.parametrize("read", [True, False])
@pytest.mark.parametrize("name", SUBTOTALS)
def test_a_subtotal_of_lines_is_no_part_of_one(name, read, book, audited):
    subtotal(book, SUBTOTALS[name], number=None if read else SUBTOTALS[name][-3].split(".")[1][1:] + "a", read=read)
    result = audited()
    assert_right(result)
    assert not result.findings


def reliability(book, how, **options):
    rows = inserted(book, "S9.L21", RELIABILITY, deducted=True, **options)
    first, last = rows.added.values()
    if how == "typed":
        book.put(last, book.grid[first].content)
    elif how == "linked":
        book.put(last, "={0}", *from_workpaper(book, [first]))
    return rows


def on_two_schedules(book):
    rows = inserted(book, "S9.L12", "Special Franchise")
    book.put(row_under(book, "S1.L12", "Special franchise taxes", 0, "12a"), "={0}", rows.added["S9.L12.5"])
    book.put("S1.L12", "={S9.L12.5}")
    book.put("S2.L32", "={S1.L12}+{0}", book.places["S1.L12"].moved(1))


def several(book):
    inserted(book, "S9.L12", "Special Franchise", form="total")
    inserted(book, "S7.L3", "Less: stranded costs", deducted=True)
    inserted(book, "S10.L7", "Less: TSC revenues", deducted=True, form="total")
    reliability(book, "copied")
    subtotal(book, SUBTOTALS["subzones"], "Total Subzones 1-4")


def only_in_last_column(book, label):
    first, last = inserted(book, "S9.L21", label, deducted=True).added.values()
    book.put(last, book.grid[first].content)
    book.put(first, None)
    book.put("S9.L23.1", "={S9.L21.1}-{0}-{S9.L22.1}", last)


def pbop(book):
    rows = inserted(book, "S9.L35", "Plus: PBOP amount accepted by FERC")
    book.put("S9.L35.1", LINES["S9.L35.1"] - 88_644_000)
    book.put(rows.added["S9.L35.1"], 88_644_000)


def after_dispatching(book, label, taken=(0, 1)):
    """Line 22a, in both of its neighbours' columns."""
    first = row_under(book, "S9.L22.1", label, 4e6, "22a")
    last = book.put(book.places["S9.L22.5"].moved(1), "={0}", first)
    book.put("S9.L21.1", LINES["S9.L21.1"] + 4e6)
    for column, ref in ((("1", first), ("5", last))[index] for index in taken):
        book.put(f"S9.L23.{column}", f"={{S9.L21.{column}}}-{{S9.L22.{column}}}-{{0}}", ref)


def subtotal_across(book):
    ref = subtotal(book, SUBTOTALS["deferred taxes"], "Total deferred tax liabilities", "3a")
    for column in "13":
        book.put(book.places[f"S7.L3.{column}"].moved(1), f"={{S7.L2.{column}}}+{{S7.L3.{column}}}")
    book.put("S7.L6.3", "={0}+{S7.L4.3}+{S7.L5.3}", book.places["S7.L3.3"].moved(1))
    return ref


def total_of_deductions(book):
    ref = row_under(book, "S9.L32.1", "Total A&G exclusions", "=SUM({S9.L27.1}:{S9.L32.1})", "32a")
    book.put("S9.L33.1", "={S9.L26.1}-{0}", ref)


def forecast_worked_out(book):
    rest = book.insert_below("S2.L10", "Half of the rest", "10c")
    year = row_under(book, "S2.L10", "Forecast for the year", 2 * LINES["S2.L10"] - 1e7, "10b")
    first = row_under(book, "S2.L10", "First quarter actual additions", 1e7, "10a")
    book.put(rest.moved(2), "=({0}-{1})/2", year.moved(1), first)
    book.put("S2.L10", "={0}+{1}", first, rest.moved(2))


def two_exclusions(book):
    inserted(book, "S10.L7", "Less: TSC service revenues", deducted=True)
    second = row_under(book, book.places["S10.L7"].moved(1), "Less: NYISO congestion rents", 1e6, "7b")
    book.put("S10.L7", figure(book, "S10.L7") + 1e6)
    book.put("S1.L21", "=-({S10.L7}-{0}-{1})", second.moved(-1), second)


def beside_last_year(book):
    """A column of last year's figures runs down the schedules, inserted rows and all."""
    several(book)
    shown = book.done().shown
    for address in ("S7.L6.5", "S9.L6.5", "S10.L7", "S12.L7"):
        top = book.places[address]
        cells = [ref for ref in book.grid if ref[::2] == top[::2] and isinstance(shown.get(ref), int | float)]
        cells = [ref for ref in cells if abs(shown[ref]) > 3000]
        book.put(min(cells).moved(-2, 4), "Prior year")
        for ref in cells:
            book.put(ref.moved(0, 4), round(shown[ref] * 0.93))


def cited(book):
    rows = inserted(book, "S9.L12", "Special Franchise", form="total")
    book.label(rows.total["S9.L12.1"], "Total (line 12 + line 12a)")
    book.put(book.places["S1.L12"].moved(0, 2), "Schedule 9, line 12b, column 5")


RIGHT = {
    "line 22a": lambda b: after_dispatching(b, "less Reliability Payments (14.1.9.1.41)"),
    "line 22a, by its generators": lambda b: after_dispatching(b, "Less: Dunkirk RSSA"),
    "line 22a, with no less": lambda b: after_dispatching(b, "Reliability support payments to generators"),
    "a sub-total in three columns": subtotal_across,
    "a total of deductions": total_of_deductions,
    "an input worked out below itself": forecast_worked_out,
    "two exclusions": two_exclusions,
    "beside last year's figures": beside_last_year,
    "cited by their own numbers": cited,
    "a part of nothing this year": lambda b: [
        b.put(inserted(b, "S9.L12", "Special Franchise").added["S9.L12.1"], 0),
        b.put("S9.L12.1", LINES["S9.L12.1"]),
    ],
    "a part left blank this year": lambda b: [
        b.put(inserted(b, "S10.L14", "Fiber leases").added["S10.L14"], None),
        b.put("S10.L14", LINES["S10.L14"]),
    ],
    "reliability copied across": lambda b: reliability(b, "copied"),
    "reliability typed twice": lambda b: reliability(b, "typed"),
    "reliability linked twice": lambda b: reliability(b, "linked"),
    "reliability and a net": lambda b: reliability(b, "copied", form="total"),
    "reliability, netted first": lambda b: inserted(b, "S9.L21", RELIABILITY, deducted=True, form="first"),
    "reliability negative": lambda b: reliability(b, "copied", negative=True),
    "reliability in the last column": lambda b: only_in_last_column(b, RELIABILITY),
    "RSS in the last column": lambda b: only_in_last_column(b, "Less: RSS"),
    "reliability under the total": lambda b: under_total(b, "S9.L21", "S9.L23", RELIABILITY),
    "RSS under the total": lambda b: under_total(b, "S9.L21", "S9.L23", "Less: RSS", net=False),
    "stranded costs under the total": lambda b: under_total(b, "S7.L3", "S7.L6", "Less: stranded costs"),
    "allocated in one step": lambda b: inserted(b, "S7.L20", "Account 154 - East", form="direct"),
    "any name over a total": lambda b: inserted(b, "S10.L14", "Verizon", form="total"),
    "any name on one workpaper": lambda b: from_workpaper(
        b, [rows["S10.L14"] for rows in inserted(b, "S10.L14", "Verizon")[:2]]
    ),
    "an exclusion that the definition cannot name": lambda b: inserted(b, "S10.L7", "Less: NYPA", deducted=True),
    "a part on two schedules": on_two_schedules,
    "the stated PBOP amount": pbop,
    "a net that outranks its line": lambda b: inserted(b, "S7.L3", "Stranded costs", deducted=True, form="first"),
    "a row that skips a totalled column": lambda b: inserted(b, "S7.L2", "Account 281", form="direct"),
    "several": several,
    "several in thousands": lambda b: [in_units(b), several(b)],
    "several with no numbers": lambda b: [several(b), *(unnumbered(b, part) for part in ("S7", "S10", "S12"))],
    "a memo of what is excluded": lambda b: row_under(b, "S7.L3.1", "Memo: stranded costs, excluded above", 5e6, "3a"),
    "what is left out, shown apart": lambda b: row_under(b, "S7.L3.1", "Stranded cost deferred taxes", -5e6, "3a"),
    "a line's detail, which adds up to it": lambda b: [
        row_under(b, "S10.L14", "Fiber leases", 904_518, "14b"),
        row_under(b, "S10.L14", "Antennas", LINES["S10.L14"] - 904_518, "14a"),
    ],
    "last year's figure under a line": lambda b: row_under(b, "S10.L14", "Transmission Rents 2011", 2e6, "14a"),
    "any name, citing one workpaper": lambda b: [
        b.put(rows["S10.L14"].moved(0, 2), "Workpaper 7") for rows in inserted(b, "S10.L14", "Verizon")[:2]
    ],
    "of which": lambda b: row_under(b, "S9.L12.1", "of which special franchise", 5e6, "12a"),
    "renumbered around a part": lambda b: [
        inserted(b, "S12.L4", "Subzone 4 - Mohawk Valley", numbered=False),
        renumbered(b, "S12"),
    ],
}


@pytest.mark.parametrize("habit", RIGHT)
def test_a_right_workbook_is_clean(habit, book, audited):
    RIGHT[habit](book)
    assert_right(audited())


@pytest.mark.parametrize("form", FORMS)
def test_inserted_rows_are_read_in_a_pasted_workbook(form, book, audited):
    inserted(book, "S9.L12", "Special Franchise", form=form)
    inserted(book, "S7.L3", "Less: stranded costs", deducted=True, form=form)
    subtotal(book, SUBTOTALS["subzones"])
    assert raised(audited(formulas=False)) == [("warning", None, "pasted values")]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("more", "causes"), [(0, []), (5_000_000, ["differs from Form 1"])])
def test_form_1_is_tied_to_the_line_before_its_exclusion(form, more, causes, book, tmp_path):
    inserted(book, "S6P2.L1", "Less: ARO", deducted=True, form=form)
    form1 = Xbrl().fact("TransmissionPlant", round(1.3 * LINES["S6P2.L1.1"]) + more).write(tmp_path)
    result = audit_workbook(book.done().save(tmp_path / "case.xlsx"), form1=form1)
    found = [f for f in result.findings if f.line == "S6P2.L1.1" and f.kind == "form1"]
    assert [f.cause for f in found] == causes


def test_rows_that_a_definition_names_are_no_additions_under_a_partial_edition(book, tmp_path):
    several(book)
    result = audit_workbook(book.done().save(tmp_path / "case.xlsx"), edition="2023")
    assert not [f for f in result.findings if f.severity == "error" or f.kind == "addition"]


def test_inserted_rows_survive_their_own_line_map(book, audited, tmp_path):
    several(book)
    inserted(book, "S7.L20", "Account 154 - East", form="direct")
    audited().save(tmp_path / "out")
    assert_right(audit_workbook(tmp_path / "case.xlsx", line_map=tmp_path / "out" / "case-map.csv"))


@pytest.mark.parametrize("form", ["across", "total"])
@pytest.mark.parametrize("row", ["S2.L10", "S6P2.L1", "S7.L20", "S9.L12", "S9.L21", "S10.L14", "S12.L11"])
def test_a_part_that_the_rate_does_not_read_is_priced(row, form, book, audited):
    inserted(book, row, PARTS[row], form=form, read=False)
    assert_found(book, audited(), "warning", entry(row), "part of a line left out")


@pytest.mark.parametrize("row", ["S6P2.L1", "S7.L13", "S9.L12", "S9.L21", "S10.L7"])
def test_an_exclusion_that_is_shown_and_not_deducted_is_priced(row, book, audited):
    inserted(book, row, EXCLUSIONS[row], deducted=True, read=False)
    result = audited()
    assert_found(book, result, "warning", entry(row), "exclusion not deducted")


def test_reliability_payments_that_are_not_deducted_are_an_error(book, audited):
    reliability(book, "copied")
    book.put("S9.L23.5", "={S9.L21.5}-{S9.L22.5}")
    assert_found(book, audited(), "error", "S9.L23.5", "term left out")


@pytest.mark.parametrize("label", ["less Reliability Payments", "Less: Dunkirk RSSA"])
@pytest.mark.parametrize("taken", [(), (0,)])
def test_line_22a_that_is_not_deducted_is_priced(label, taken, book, audited):
    after_dispatching(book, label, taken)
    result = audited()
    priced = [f for f in result.findings if f.severity != "note" and (f.impact_rr or f.amount_rr)]
    assert [f.impact_rr or f.amount_rr for f in priced] == [pytest.approx(figure(book, "S4.L2.d") - RR)]
    assert priced[0].line in ("S9.L21.1", "S9.L23.5")


@pytest.mark.parametrize(("formula", "cause"), [("=-({0}-{1})", "counted twice"), ("=-({S10.L7}+{1})", "lost sign")])
def test_an_exclusion_that_is_miscounted_is_an_error(formula, cause, book, audited):
    rows = inserted(book, "S10.L7", EXCLUSIONS["S10.L7"], deducted=True, form="total")
    book.put("S1.L21", formula, rows.total["S10.L7"], rows.added["S10.L7"])
    assert_found(book, audited(), "error", "S1.L21", cause)


@pytest.mark.parametrize(("row", "label"), [("S7.L3", "Less: stranded costs"), ("S9.L21", RELIABILITY)])
@pytest.mark.parametrize("in_list", [False, True])
def test_an_exclusion_that_the_workpaper_has_made_already_is_priced(row, label, in_list, book, audited):
    rows = inserted(book, row, label, deducted=True)
    gross, excluded = from_workpaper(book, [rows.own[entry(row)], rows.added[entry(row)]])
    if in_list:
        book.put(gross, LINES[entry(row)])
    book.put(entry(row), op("-", op("SUM", Span(gross, excluded)) if in_list else gross, excluded))
    assert_found(book, audited(), "warning", entry(row), "counted twice")


def test_a_part_that_the_workpapers_total_holds_too_is_priced(book, audited):
    rows = inserted(book, "S10.L14", "Fiber leases")
    book.put("S10.L14", op("SUM", Span(*from_workpaper(book, [rows.own["S10.L14"], rows.added["S10.L14"]]))))
    assert_found(book, audited(), "warning", "S10.L14", "counted twice")


@pytest.mark.parametrize("name", ["expenses", "reserve", "deferred taxes", "dispatching", "subzones"])
def test_a_subtotal_that_is_counted_with_its_rows_is_an_error(name, book, audited):
    *terms, whole, rest = SUBTOTALS[name]
    subtotal(book, SUBTOTALS[name])
    cells = sorted(book.places[address] for address in (*terms, *rest))
    book.put(whole, "=SUM({0}:{1})", cells[0], cells[-1])
    result = audited()
    assert raised(result, "error") == [("error", whole, "counted twice")]
    assert result.findings[0].impact_rr == pytest.approx(figure(book, "S4.L2.d") - RR)


def test_a_total_of_parts_that_is_counted_with_them_is_an_error(book, audited):
    inserted(book, "S7.L2", PARTS["S7.L2"], form="total")
    book.put("S7.L6.5", "=SUM({S7.L2.5}:{S7.L5.5})")
    assert_found(book, audited(), "error", "S7.L6.5", "counted twice")


@pytest.mark.parametrize(
    ("row", "label", "factor", "line"),
    [
        ("S9.L12", "Special Franchise", "S9.L12.4", "S9.L12.5"),
        ("S7.L20", "Account 154", "S7.L20.2", "S7.L20.3"),
        ("S7.L3", "Less: stranded costs", "S7.L3.4", "S7.L3.5"),
    ],
)
@pytest.mark.parametrize("content", ["={S5.L3}", 1])
def test_a_part_that_is_allocated_otherwise_is_an_error(row, label, factor, line, content, book, audited):
    rows = inserted(book, row, label, deducted=label.startswith("Less"), form="total")
    book.put(rows.added[factor], content)
    result = audited()
    assert_found(book, result, "error", line, "wrong factor")
    assert label in result.findings[0].message


def test_a_part_that_one_reader_lacks_is_an_error_there(book, audited):
    on_two_schedules(book)
    book.put("S2.L32", "={S1.L12}")
    assert_found(book, audited(), "error", "S2.L32", "term left out")


@pytest.mark.parametrize(
    "label", ["Incentive compensation", "PLUS Transmission-related lobbying", "Rate case adjustment"]
)
def test_a_row_that_nothing_ties_to_a_line_is_an_amount_added(label, book, audited):
    first = row_under(book, "S9.L37.1", label, 2e6, "37a")
    last = book.put(book.places["S9.L37.5"].moved(1), "={0}", first)
    book.put("S9.L38.5", "=SUM({S9.L33.5}:{0})", last)
    assert_found(book, audited(), "error", "S9.L38.5", "amount added")
