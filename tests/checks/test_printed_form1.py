import json
import zipfile

import pytest

from formula_rate.checks.printed import form1, notes, signs
from formula_rate.checks.printed.surroundings import Surroundings
from formula_rate.filing.citations.form import Printout
from formula_rate.findings.rule import HeldCell, Observation
from formula_rate.form1.read import read_form1
from formula_rate.workbook.formulas.wiring import Wiring
from formula_rate.workbook.read.open import open_workbook
from tests.checks.forms import raised, run, said
from tests.form1.test_real_filings import BY_WORDS, raw_facts
from tests.form1_filing import ELECTRIC, Xbrl

HEAD = ["Line", "Item", "Source", "Company Total"]
RIGHT = [
    [1, "Prepayments", "111.57.c", 54_412_813],
    [2, "A&G", "323.197.b", 47_653_656],
    [3, "Equity", "112.16.c", 900_100_200],
]


@pytest.fixture
def filing(tmp_path):
    xbrl = Xbrl().fact("Prepayments", 54_412_813).fact("AdministrativeAndGeneralExpenses", 47_653_656)
    xbrl.fact("ProprietaryCapital", 900_100_200).years("TransmissionPlant", 1_400_000_300, 1_456_064_092)
    xbrl.fact("DistributionPlant", 1_900_555_111).fact("AssetRetirementCostsForTransmissionPlantTransmissionPlant", 71)
    xbrl.fact("InterestOnLongTermDebt", 60_000_700).fact("AmortizationOfPremiumOnDebtCredit", 500)
    xbrl.fact("AccumulatedDeferredIncomeTaxesOtherProperty", 700_318_400, ELECTRIC)
    xbrl.fact("RentFromElectricProperty", 5_000_111).fact("OtherRegulatoryAssets", 8_123_456)
    xbrl.fact("GeneralPlant", 3_000_001).fact("GeneralPlant", 4_000_001)
    return read_form1(xbrl.write(tmp_path))


def judged(filing, *rows):
    """What is found in rows that follow three right ones; the first is the sheet's row 5."""
    found, held = run(form1.check, [HEAD, *RIGHT, *rows], filing)
    return found, [a1 for a1 in held if a1 not in ("D2", "D3", "D4")]


@pytest.mark.parametrize(
    ("label", "source", "value", "outcome"),
    [
        ("Transmission", "206.58.g", 1_456_064_092, "agrees"),
        ("Transmission", "207.58", 1_456_064_092, "agrees"),
        ("Transmission", "207.58.g", 1_456_064_000, "agrees"),
        ("Transmission", "207.58.g less 207.57.g", 1_456_064_021, "agrees"),
        ("Transmission", "207.58.g less ARO", 1_456_064_021, "agrees"),
        ("Plant", "207.58g - 207.57g + 207.75g", 3_356_619_132, "agrees"),
        ("Transmission", "207.58.g", 1_456_064_021, "warning"),
        ("Transmission", "207.47-57.g", 0, "error"),
        ("Transmission", "207.75g - 207.58g", 444_491_019, "agrees"),
        ("Transmission (average)", "207.58.g", 1_428_032_196, "agrees"),
        ("Transmission", "(206.58.b + 207.58.g)/2", 1_428_032_196, "agrees"),
        ("Transmission, beginning of year", "207.58", 1_400_000_300, "agrees"),
        ("Interest", "117.62-67", 60_000_200, "agrees"),
        ("Interest", "(117, sum of 62.c through 67.c)", 60_001_200, "agrees"),
        ("Account 282 (enter negative)", "275.2.k", -700_318_400, "agrees"),
        ("Regulatory assets", "232.44.f", 8_123_456, "agrees"),
        ("Preferred stock", "112.3.c", 0, "agrees"),
        ("Transmission", "207.58.g", 1_456_064_192, "error"),
        ("Transmission", "207.58.g", 0, "error"),
        ("Transmission", "207.58.g", 1_456_064, "error"),
        ("Transmission", "207.58.g", "=1456064092+250000", "error"),
        ("Less transmission", "207.58.g", 1_300_000_001, "error"),
        ("Transmission", "207.58", 1_300_000_001, "warning"),
        ("Distribution", "207.58.g", 1_900_555_111, "warning"),
        ("Preferred stock", "112.3.c", 2_000_500, "warning"),
        ("Transmission", "207.58.g (Note B)", 1_300_000_001, "warning"),
        ("Transmission", "207.58.g (Note A)", 1_300_000_001, "error"),
        ("Long-term interest", "117.62.c (Note A)", 50_000_001, "not held"),
        ("Transmission, 13-month average", "207.58.g", 1_430_000_001, "not held"),
        ("Transmission", "207.58.g less ARO", 1_300_000_001, "not held"),
        ("Transmission", "207.58.g - line 5", 1_300_000_001, "not held"),
        ("Transmission, net of step-ups", "207.58.g", 1_300_000_001, "not held"),
        ("Transmission", "207.58.g", "=D2*0.5", "not held"),
        ("Rents from transmission property", "300.19.b", 742_600, "not held"),
        ("General", "207.99.g", 5_000_001, "not held"),
        ("FAS 109", "232.2.f", 1_000_001, "not held"),
        ("Payroll", "263.i", 1_000_001, "not held"),
        ("Land", "214.x.d", 1_000_001, "not held"),
        ("Dispatch", "321.84.b", 1_000_001, "not held"),
        ("Lines", "Form 1, page 422, line 36, col. l", 1_000_001, "not held"),
    ],
)
def test_a_figure_is_accused_only_where_its_reference_gives_it_whole(label, source, value, outcome, filing):
    footnotes = [[None, "Note A: Electric portion only."], [None, "Note B: Exclude leases that are expensed."]]
    found, held = judged(filing, [4, label, source, value], [], *footnotes)
    assert raised(found) == ([(outcome, "D5")] if outcome in ("error", "warning") else [])
    assert held == ([] if outcome == "not held" else ["D5"])
    assert [seen.message.own_limit for seen in found if seen.severity == "note"] == [True] * (outcome == "not held")


@pytest.mark.parametrize(
    ("value", "words"),
    [(1_400_000_300, "the year before"), (1_900_555_111, "line 75, column g"), (1_465_064_092, "another order")],
)
def test_an_error_says_what_the_figure_is(value, words, filing):
    [seen], _ = judged(filing, [4, "Transmission", "207.58.g", value])
    assert (seen.severity, seen.kind, seen.tariff_value) == ("error", "form1", 1_456_064_092)
    assert words in said(seen)


def test_a_difference_stands_once_at_the_typed_cell_in_its_own_sign(filing):
    links = [[4, "Account 282 (enter negative)", "275.2.k", "=-D8"], [5, "Account 282", "275.2.k", "=+D5"]]
    [seen], held = judged(filing, *links, [], [None, "Deferred tax", None, 710_000_001])
    assert (held, {ref.a1: value for ref, value in seen.cells.items()}) == (["D8"], {"D8": 700_318_400})


def test_a_link_to_another_cell_of_form_1_is_the_links_fault(filing):
    found, _ = judged(filing, [4, "Distribution", "207.75.g", 1_900_555_111], [5, "Transmission", "207.58.g", "=D5"])
    assert raised(found) == [("error", "D6")]


def test_the_column_that_other_rows_bear_out_is_the_one_held(filing):
    rows = [[n, label, source, value // 2, value] for n, label, source, value in RIGHT]
    rows.append([4, "Transmission", "207.58.g", 1_400_000_300, 1_456_164_092])
    found, held = run(form1.check, [["Line", "Item", "Source", "2011", "2012"], *rows], filing)
    assert (raised(found), held) == ([("error", "E5")], ["E2", "E3", "E4", "E5"])


def test_a_reference_split_over_columns(filing):
    rows = [[n, label, *map(int, source.split(".")[:2]), source[-1], value] for n, label, source, value in RIGHT]
    rows.append([4, "Transmission", 207, 58, "(g)", 1_456_164_092])
    found, held = run(form1.check, [["No.", "Item", "Form 1 Page", "Line", "Column", "Amount"], *rows], filing)
    assert (raised(found), held) == ([("error", "F5")], ["F2", "F3", "F4", "F5"])


def test_thousands(filing):
    rows = [[n, label, source, round(value / 1000)] for n, label, source, value in RIGHT]
    [seen], held = run(form1.check, [HEAD, *rows, [4, "Transmission", "207.58.g", 1_400_000]], filing)
    assert (seen.tariff_value, seen.cause, len(held)) == (pytest.approx(1_456_064.092), "last year's figure", 4)


def test_another_companys_form_1_accuses_and_holds_nothing(filing):
    rows = [[n, label, source, value + 7_777 * (n > 1)] for n, label, source, value in RIGHT]
    [seen], held = run(form1.check, [HEAD, *rows], filing)
    assert (seen.severity, seen.message.own_limit, seen.cell, held) == ("warning", True, None, [])


def test_a_table_of_cells_serves_under_any_page_of_a_schedule(tmp_path):
    (path := tmp_path / "f.csv").write_text("110.57c,54412813\n320.197b,47653656\n204.58g,1456064092\n")
    found, held = run(form1.check, [HEAD, *RIGHT, [4, "Transmission", "207.58.g", 1_456_164_092]], read_form1(path))
    assert (raised(found), held) == ([("error", "D5")], ["D2", "D3", "D5"])


def attachment_o(fact):
    """In MISO's style, with each figure from the filing's raw facts."""
    electric, wages = ["ElectricUtilityMember"], ["DirectPayrollDistributionMember"]

    def total(concepts, members=(), prefix=""):
        return sum(fact(prefix + concept, members) for concept in concepts.split())

    def reserve(concepts):
        members = ["ElectricPlantInServiceMember"]
        return sum(total(concepts, each, "AccumulatedDepreciation") for each in (members, members + electric))

    def depreciation(*kinds):
        return sum(fact("DepreciationAndAmortization", [kind, *more]) for kind in kinds for more in ([], electric))

    production = "SteamProduction NuclearProduction HydraulicProductionConventional HydraulicProductionPumpedStorage"
    interest = "InterestOnLongTermDebt AmortizationOfDebtDiscountAndExpense AmortizationOfLossOnReacquiredDebt"
    credits = "AmortizationOfPremiumOnDebtCredit AmortizationOfGainOnReacquiredDebtCredit"
    lines = [
        ("Production", "205.46.g", total("ProductionPlant")),
        ("Transmission", "207.58.g", total("TransmissionPlant")),
        ("General & Intangible", "205.5.g & 207.99.g", total("IntangiblePlant GeneralPlant")),
        ("Production", "219.20-24.c", reserve(f"{production} OtherProduction")),
        ("Transmission", "219.25.c", reserve("Transmission")),
        (
            "Account No. 282 (enter negative)",
            "275.2.k",
            -total("AccumulatedDeferredIncomeTaxesOtherProperty", electric),
        ),
        ("Account No. 190", "234.8.c", total("AccumulatedDeferredIncomeTaxes", electric)),
        (
            "Materials & Supplies",
            "227.8.c & .16.c",
            total("PlantMaterialsAndOperatingSuppliesTransmissionPlant StoresExpenseUndistributed"),
        ),
        ("Transmission", "321.112.b", total("TransmissionExpenses")),
        (
            "Less LSE Expenses",
            "321.88.b, 321.92.b",
            total("SchedulingSystemControlAndDispatchServices ReliabilityPlanningAndStandardsDevelopmentServices"),
        ),
        ("A&G", "323.197.b", total("AdministrativeAndGeneralExpenses")),
        ("General & Intangible", "336.10.f & 336.1.f", depreciation("GeneralPlantMember", "IntangiblePlantMember")),
        ("Transmission", "354.21.b", total("SalariesAndWagesElectricTransmission", wages)),
        (
            "Other",
            "354.24,25,26.b",
            total("CustomerAccounts CustomerServiceAndInformational Sales", wages, "SalariesAndWagesElectric"),
        ),
        (
            "Long Term Interest (117, sum of 62.c through 67.c)",
            None,
            total(f"{interest} InterestOnDebtToAssociatedCompanies") - total(credits),
        ),
        ("Proprietary Capital (112.16.c)", None, total("ProprietaryCapital")),
    ]
    rows = [[n, *line, "TP", 0.9, f"=D{n + 2}*F{n + 2}"] for n, line in enumerate(lines, 1)]
    heads = [None, None, "Form No. 1 Page, Line, Col.", "Company Total", None, "Allocator", "Transmission"]
    return [["Line", "(1)", "(2)", "(3)", None, "(4)", "(5)"], heads, *rows]


@pytest.mark.parametrize("filer", BY_WORDS)
def test_attachment_o_of_each_real_filer(filer, shared, tmp_path):
    with zipfile.ZipFile(shared / "real" / "more-form1-filings.zip") as filings:
        zipped = [tmp_path / filings.extract(name, tmp_path) for name in filings.namelist() if name.startswith(filer)]
    [path] = zipped or (shared / "real").glob(f"{filer}*.xbrl")
    rows, filing = attachment_o(raw_facts(path)), read_form1(path)
    found, held = run(form1.check, rows, filing)
    assert (found, held) == ([], [f"D{row}" for row in range(3, 19)])
    for number, row in enumerate(rows[2:], 3):
        if right := row[3]:
            row[3] = round(right * 0.93) + 17
            [seen], _ = run(form1.check, rows, filing)
            assert (seen.severity, seen.cell.a1, seen.tariff_value) == ("error", f"D{number}", pytest.approx(right))
            row[3] = right


def test_the_cases_in_pjms_style(shared):
    filing = read_form1(shared / "real" / "rge-2023-form1.xbrl")
    for name, case in json.loads((shared / "cases" / "rates" / "rates.json").read_text()).items():
        book = open_workbook(shared / "cases" / "rates" / name)
        form = Surroundings(Printout(Wiring(book)), book.sheets)
        found = [*form1.check(form, filing), *notes.check(form), *signs.check(form)]
        severity = {"b": "warning", "c": "error"}.get(name[0]) if case["cells"] else None
        seen = [(each.severity, str(each.cell)) for each in found if isinstance(each, Observation)]
        assert seen == ([(severity, case["cells"][0])] if severity else []), name
        held = {str(each.cell) for each in found if isinstance(each, HeldCell) and each.against == "Form 1"}
        assert held >= set(case.get("form1_cells", ()))


def test_a_column_of_year_end_figures_is_no_average_for_standing_beside_one(filing):
    rows = [[*row, f"=D{at}/2"] for at, row in enumerate([*RIGHT, [4, "Transmission", "207.58.g", 1_456_000_001]], 2)]
    found, _ = run(form1.check, [[*HEAD, "Average"], *rows], filing)
    assert raised(found) == [("error", "D5")]


def test_another_columns_remark_does_not_excuse_a_figure(filing):
    found, _ = judged(filing, [4, "Transmission", "207.58.g", 1_356_000_001, "($ / Allocation)"])
    assert raised(found) == [("error", "D5")]
