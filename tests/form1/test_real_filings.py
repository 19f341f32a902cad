"""Ten real filings, against their facts as the standard library's parser reads them."""

import csv
import xml.etree.ElementTree as ET
import zipfile

import pytest

from formula_rate.form1.read import read_form1
from formula_rate.nmpc.catalogue import base_edition
from formula_rate.nmpc.form1.settled import import_inputs

LINES = base_edition("2013").lines
# Model-labelled from a listing of each page's facts: every input that is matched by words, but Account 283.
BY_WORDS = {
    "AEP": {"S9.L12.1": 835_689, "S7.L9.1": 1_050_777, "S7.L10.1": -248_405},
    "Idaho": {"S9.L12.1": 23_737_865, "S7.L14.1": 0},
    "New_Hampshire": {"S9.L12.1": 2_059_314},
    "NextEra": {"S9.L12.1": 638_910},
    "PacifiCorp": {"S9.L12.1": 142_569_970, "S7.L14.1": 0, "S8.L18.cost": 161_902 / 2_397_600},
    "Southern": {"S9.L12.1": 8_994_161, "S7.L14.1": 0},
    "The_Empire": {"S9.L12.1": 25_679_460, "S9.L41.1": 13_103, "S9.L42.1": 2_223_850, "S9.L43.1": 9_862},
    "Wolverine": {"S9.L12.1": 20_040_167},
    "narragansett": {
        **{"S9.L12.1": 50_408_649, "S9.L41.1": 8_567, "S9.L42.1": 5_984_325, "S9.L43.1": 3_205},
        **{"S7.L10.1": -254_902_146, "S8.L18.cost": 110_451 / 2_454_450},
    },
    "rge": {
        **{"S9.L12.1": 94_427_996, "S9.L41.1": 25_776, "S9.L42.1": 5_068_534, "S9.L43.1": 183_805, "S7.L14.1": 0},
        **{"S6P2.L26.1": -259_219_609, "S9.L3.1": 13_078_384 + 5_271_415 + 5_613_942 + 2_106_731},
    },
}


def raw_facts(path):
    """A function of a concept, the members of its dimensions, and how many years back."""
    root = ET.parse(path).getroot()
    contexts = {
        c.get("id"): (
            tuple(date.text.strip() for date in c.find("{*}period")),
            frozenset((m.text or "").strip().split(":")[-1] for m in c.iter() if m.get("dimension")),
        )
        for c in root.findall("{*}context")
    }
    facts = {(f.tag.split("}")[1], *contexts[f.get("contextRef")]): f.text for f in root if f.get("contextRef")}

    def fact(concept, members=(), back=0):
        year = int(root.findtext("{*}ReportYear")) - back
        periods = ((f"{year}-12-31",), (f"{year}-01-01", f"{year}-12-31"))
        return sum(float(facts.get((concept, period, frozenset(members))) or 0) for period in periods)

    return fact


@pytest.mark.parametrize("filer", BY_WORDS)
def test_no_value_is_wrong(filer, shared, tmp_path):
    if not (path := next((shared / "real").glob(f"{filer}*.xbrl"), None)):
        with zipfile.ZipFile(shared / "real" / "more-form1-filings.zip") as filings:
            [name] = [name for name in filings.namelist() if name.startswith(filer)]
            (path := tmp_path / "form1.xbrl").write_bytes(filings.read(name))
    fact = raw_facts(path)
    cells = {
        row["cell"]: fact(row["concept"], [pair.split("=")[1] for pair in row["dimensions"].split(", ") if pair])
        for row in csv.DictReader((shared / "data" / "form1-cells-cited.csv").read_text().splitlines())
    }
    debt = sum(
        sign * fact(concept, back=back) / 2
        for back in (0, 1)
        for sign, concept in (
            (1, "LongTermDebt"),
            (-1, "UnamortizedPremiumOnLongTermDebt"),
            (-1, "UnamortizedLossOnReacquiredDebt"),
            (1, "UnamortizedGainOnReacquiredDebt"),
        )
    )
    cost = fact("InterestExpenseOnLongTermDebtIssued") + fact("AmortizationOfDebtDiscountAndExpense")
    cost += fact("AmortizationOfLossOnReacquiredDebt") - fact("AmortizationOfPremiumOnDebtCredit")
    cost -= fact("AmortizationOfGainOnReacquiredDebtCredit")
    expected = BY_WORDS[filer] | {"S8.L17.cap": debt}
    if filer != "Southern":  # its page 257 and its Account 427 differ
        expected["S8.L17.cost"] = cost / debt
    if filer not in ("rge", "Wolverine"):  # one has stranded costs, and the other no Account 283
        expected["S7.L3.1"] = -fact("AccumulatedDeferredIncomeTaxesOther", ["ElectricUtilityMember"])

    given = {a: found.value for a, found in import_inputs(read_form1(path), LINES.values()).given.items()}
    for address, line in LINES.items():
        signed = line.form1.replace("- ", "-").replace("+ ", "").split()
        value = sum(-cells.get(cell[1:], 0) if cell[0] == "-" else cells.get(cell, 0) for cell in signed)
        if value or (address in given and address not in expected):
            assert signed, address
            expected[address] = value
    assert given == pytest.approx(expected, rel=1e-9)
