import pytest

from formula_rate.form1.read import read_form1
from formula_rate.nmpc.catalogue import base_edition
from formula_rate.nmpc.form1.settled import figure_for, import_inputs
from tests.form1_filing import ELECTRIC, Xbrl

LINES = base_edition("2013").lines
REAL_ESTATE, FUTA, FICA, SUTA = TAXES = ("S9.L12.1", "S9.L41.1", "S9.L42.1", "S9.L43.1")


@pytest.fixture
def imported(tmp_path):
    def run(xbrl):
        found = import_inputs(read_form1(xbrl.write(tmp_path)), LINES.values())
        return {address: given.value for address, given in found.given.items()}, found.unsettled

    return run


@pytest.mark.parametrize(
    ("kind", "name", "line"),
    [
        ("Ad Valorem Tax", "Texas", REAL_ESTATE),
        ("Local Tax", "Real Estate and Personal Property", REAL_ESTATE),
        ("Property Tax", "Special Franchise", REAL_ESTATE),
        ("Federal Tax", "F.I.C.A.", FICA),
        ("Federal Insurance Tax", "2012", FICA),
        ("Payroll Tax", "OASDI and Medicare", FICA),
        ("Payroll Tax", "FUTA", FUTA),
        ("Federal Insurance Tax", "Federal Unemployment", FUTA),
        ("Federal Tax", "Unemployment", FUTA),
        ("Unemployment Tax", "SUI", SUTA),
        ("State Tax", "Unemployment Insurance", SUTA),
        ("Other Property Tax", "Gross Receipts", None),
        ("Property Tax", "Personal Property", None),
        ("Other Property Tax", "Ohio", None),
        ("Payroll Tax", "FICA and Federal Unemployment", None),
        ("Unemployment Tax", "Federal and State", None),
        ("Unemployment Tax", "Unemployment", None),
        ("Payroll Tax", "Payroll", None),
        ("Income Tax", "Property", None),
    ],
)
def test_a_tax_is_known_by_its_words_or_left_blank(kind, name, line, imported):
    given, blank = imported(Xbrl().tax(kind, name, 700, "New York").tax("Sales And Use Tax", "Use", 5))
    assert given == ({line: 700} if line else {})
    assert line or any("(700)" in blank[address] for address in TAXES)


def test_a_row_that_may_offset_payroll_taxes_leaves_all_three_blank(imported):
    xbrl = Xbrl().tax("Payroll Tax", "FICA", 90).tax("Payroll Tax", "FUTA", 4).tax("Payroll Tax", "SUTA", 6)
    xbrl.tax("Property Tax", "County", 500).tax("Other Taxes", "Miscellaneous", 3)
    assert imported(xbrl)[0] == {REAL_ESTATE: 500, FICA: 90, FUTA: 4, SUTA: 6}
    assert imported(xbrl.tax("Payroll Tax", "Capitalized", -40))[0] == {REAL_ESTATE: 500}


def test_property_tax_beside_real_estate_tax_may_be_on_personal_property(imported):
    given, blank = imported(Xbrl().tax("Real Estate Tax", "County", 500).tax("Property Tax", "County", 40))
    assert given == {} and "(500)" in blank[REAL_ESTATE] and "(40)" in blank[REAL_ESTATE]


def test_wheeling_revenue_is_left_blank_with_its_rows_and_its_ceiling(imported):
    revenue = "RevenuesFromTransmissionOfElectricityForOthers"
    xbrl = Xbrl().row("329", "NYISO congestion contracts", **{revenue: 900}).row("329", "NYPA", **{revenue: 70})
    why = imported(xbrl.fact("RevenuesFromTransmissionOfElectricityOfOthers", 970))[1]["S10.L7"]
    assert '"NYPA" (70)' in why and "at most Accounts 456 to 457.1" in why


def test_sub_totals_are_not_counted_and_a_page_that_does_not_add_up_settles_nothing(imported):
    def page(total):
        xbrl = Xbrl().tax("Property Tax", "County", 500).tax("Property Tax", "School", 200)
        xbrl.tax("Property Tax", "Total property tax", 700).tax("", "", 700)
        return xbrl.fact("TaxesAccruedPrepaidAndCharged", total, ELECTRIC)

    assert imported(page(700))[0] == {REAL_ESTATE: 700}
    assert REAL_ESTATE in imported(page(900))[1]


def test_a_tax_with_no_electric_share_is_not_a_zero(imported):
    assert "charges none of it" in imported(Xbrl().tax("Payroll Tax", "FICA", 0, TaxesCharged=90))[1][FICA]


def test_prepaid_income_tax_leaves_out_other_taxes_and_must_fit_in_account_165(imported):
    def page(prepayments):
        xbrl = Xbrl().tax("Federal Tax", "Income", PrepaidTaxes=30).tax("Income Tax", "State", PrepaidTaxes=7)
        return xbrl.tax("Property Tax", "School", PrepaidTaxes=50).fact("Prepayments", prepayments)

    assert imported(page(100))[0]["S7.L14.1"] == 37
    assert "cannot hold" in imported(page(20))[1]["S7.L14.1"]


def test_fas_109_is_settled_only_if_no_other_row_may_be_deferred_tax(imported):
    xbrl = Xbrl().row("232", "FAS 109", 60).row("232", "Excess AFUDC", 4).row("232", "Storm credit", 9)
    xbrl.row("278", "ASC 740", 20).row("278", "Excess deferred income taxes", 300)
    given, blank = imported(xbrl)
    assert given == {"S7.L9.1": 64}
    assert '"ASC 740" (20) and "Excess deferred income taxes" (300)' in blank["S7.L10.1"]


def test_a_description_over_two_rows_makes_a_candidate(imported):
    xbrl = Xbrl().row("232", "FAS 109, federal", 60).row("232", "FAS 109 balance, as ordered").row("232", "in 1993", 5)
    assert '"in 1993" (5)' in imported(xbrl)[1]["S7.L9.1"]


@pytest.mark.parametrize(("note", "settled"), [("Pensions 500", True), ("Stranded cost (2) 1,000 2,500", False)])
def test_account_283_is_whole_unless_the_page_speaks_of_stranded_costs(note, settled, imported):
    given, blank = imported(Xbrl().fact("AccumulatedDeferredIncomeTaxesOther", 9000, ELECTRIC, footnote=note))
    assert given == {"S7.L3.1": -9000} if settled else "(-2,500)" in blank["S7.L3.1"]


def test_land_counts_if_it_is_for_transmission_within_five_years(imported):
    planned = "ElectricPlantPropertyClassifiedAsHeldForFutureUseExpectedUseInServiceDate"
    xbrl = Xbrl().row("214", "Transmission corridor", 100, **{planned: "2017-12-31"})
    xbrl.row("214", "Transmission station", 20, **{planned: "2018-01-01"}).row("214", "Distribution site", 3)
    assert imported(xbrl)[0]["S6P2.L19.1"] == 100
    assert '"Elm substation" (7)' in imported(xbrl.row("214", "Elm substation", 7))[1]["S6P2.L19.1"]


def test_regulatory_expense_and_research_go_by_department_and_account(imported):
    def charged(department):
        return {
            "NameOfDepartmentRegulatoryCommissionExpensesCharged": department,
            "AccountNumberRegulatoryCommissionExpensesCharged": "928",
        }

    xbrl = Xbrl().row("351", "NYPSC general assessment", 800, **charged("Electric"))
    xbrl.row("351", "NYPSC general assessment", 300, **charged("Gas"))
    xbrl.row("351", "NYPSC 18-a temporary assessment", 5000, **charged("Electric"))
    xbrl.row("351", "FERC annual charge", 70, **charged("Electric"))
    for name, amount, account in (("EPRI", 40, "930.2"), ("Line sensors", 9, "566")):
        xbrl.row("353", name, amount, AccountNumberForResearchDevelopmentAndDemonstrationCosts=account)
    assert imported(xbrl)[0] == {"S9.L30.1": 400, "S9.L31.1": 5000, "S9.L29.1": 40}


def test_wheeled_energy_goes_by_the_customer(imported):
    xbrl = Xbrl().row("329", "City of Watertown", 14).row("329", "NYMPA", 200).row("329", "Jamestown", 30)
    xbrl.row("329", "NYPA Niagara Municipals", 68).row("329", "Niagara Frontier Transit", 1)
    assert imported(xbrl)[0] == {"S12.L9": 14, "S12.L14": 230, "S12.L15": 68}


def test_debt_is_the_average_net_balance_and_its_cost_leaves_out_short_term_interest(imported):
    xbrl = Xbrl().years("Bonds", 900, 1100).years("AdvancesFromAssociatedCompanies", 100, 100)
    xbrl.years("UnamortizedLossOnReacquiredDebt", 110, 90).fact("InterestOnLongTermDebt", 40)
    xbrl.fact("AmortizationOfLossOnReacquiredDebt", 20).fact("InterestOnDebtToAssociatedCompanies", 9)
    assert "how much of Account 430" in imported(xbrl)[1]["S8.L17.cost"]
    given = imported(xbrl.fact("InterestExpenseDebtAdvancesFromAssociatedCompanies", 5))[0]
    assert given == {"S8.L17.cap": 1000, "S8.L17.cost": pytest.approx(0.065)}


@pytest.mark.parametrize(
    "text",
    [
        "<table><tr><td>Reserve, January 1</td><td>$</td><td>80,000</td></tr><tr><td>Depreciation - Electric</td>"
        "<td>8,000</td></tr><tr><td>Depreciation - Gas</td><td>2,000</td></tr><tr><td>Transportation clearing</td>"
        "<td>1,000</td></tr><tr><td><p>Balance,</p><p>end of year</p></td><td>(91,000)</td></tr></table>",
        "<pre>Accumulated depreciation at December 31, 2012  91,000\n403 Depreciation  8,000  2,000  10,000</pre>",
    ],
)
def test_page_356_counts_where_a_numbered_cell_bears_it_out(text, imported):
    def filing(reserve, electric):
        xbrl = Xbrl().fact("CommonUtilityPlantAndExpensesDescriptionTextBlock", text)
        common = {"UtilityTypeAxis": "CommonUtilityMember"}
        xbrl.fact("DepreciationAmortizationAndDepletionUtilityPlantInService", reserve, common)
        dimensions = ELECTRIC | {"FunctionalClassificationAxis": "CommonPlantElectricMember"}
        return xbrl.fact("DepreciationAndAmortization", electric, dimensions)

    assert imported(filing(91000, 8000))[0] == {"S6P2.L26.1": -91000, "S9.L3.1": 10000}
    assert imported(filing(95000, 8500))[0] == {}


def test_two_precisions_of_one_fact_are_one_fact(imported):
    xbrl = Xbrl().fact("TransmissionPlant", 2094516000, decimals=-3).fact("TransmissionPlant", 2094516283)
    given, blank = imported(xbrl.fact("GeneralPlant", 301449000, decimals=-3).fact("GeneralPlant", 301447902))
    assert given == {"S6P2.L1.1": 2094516283}
    assert "different values" in blank["S6P2.L5.1"]


def test_a_fact_that_lacks_its_dimension_is_not_an_empty_cell(imported):
    xbrl = Xbrl().fact("AccumulatedDepreciationTransmission", 556).fact("AccumulatedDeferredIncomeTaxes", 604)
    plant = "UtilityPlantInServiceClassifiedAndUnclassified"
    given, blank = imported(xbrl.fact(plant, 7000).fact(plant, 7000, ELECTRIC))
    assert given == {"S6P2.L24.1": -556}  # page 219 is all electric
    assert "which department" in blank["S7.L4.1"] and "(604)" in blank["S7.L4.1"]
    assert "left the cell empty" in blank["S5.L27"]  # the electric plant is all of the total


def test_the_year_before_is_read_too(tmp_path):
    xbrl = Xbrl().years("Prepayments", 60, 100).years("AccumulatedDeferredIncomeTaxesOtherProperty", 8, 9, ELECTRIC)
    form1 = read_form1(xbrl.write(tmp_path))
    assert [figure_for(form1, LINES[a]).before for a in ("S7.L13.1", "S7.L2.1", "S6P2.L1.1")] == [60, -8, None]
