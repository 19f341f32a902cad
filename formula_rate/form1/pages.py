"""The pages whose rows the filer names."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from formula_rate.form1.xbrl import Fact, Instance, one_fact

_ELECTRIC = ("UtilityTypeAxis", "ElectricUtilityMember")
_TOTAL = re.compile(r"^\W*((grand|sub)\W*)?totals?\b|\b(sub\W*)?totals?\W*$", re.IGNORECASE)


@dataclass(frozen=True)
class _Layout:
    axis: str
    texts: Mapping[str, str]  # our name for a column, and its concept
    figures: Mapping[str, str]
    electric: str = ""  # the column that is split by department


_LAYOUTS = {
    "214": _Layout(
        "ElectricPlantHeldForFutureUseAxis",
        {
            "name": "ElectricPlantHeldForFutureUseDescription",
            "planned": "ElectricPlantPropertyClassifiedAsHeldForFutureUseExpectedUseInServiceDate",
        },
        {"amount": "ElectricPlantHeldForFutureUse"},
    ),
    "232": _Layout(
        "OtherRegulatoryAssetsAxis",
        {"name": "DescriptionAndPurposeOfOtherRegulatoryAssets"},
        {"amount": "OtherRegulatoryAssets"},
    ),
    "263": _Layout(
        "TaxesAccruedPrepaidAndChargedAxis",
        {"name": "DescriptionOfTaxesAccruedPrepaidAndCharged", "type": "TypeOfTax", "state": "TaxJurisdiction"},
        {"amount": "TaxesAccruedPrepaidAndCharged", "charged": "TaxesCharged", "prepaid": "PrepaidTaxes"},
        electric="amount",
    ),
    "277": _Layout(
        "AccumulatedDeferredIncomeTaxByElectricTypeAxis",
        {"name": "DescriptionOfAccumulatedDeferredIncomeTaxOther"},
        {"amount": "AccumulatedDeferredIncomeTaxesOther"},
        electric="amount",
    ),
    "278": _Layout(
        "OtherRegulatoryLiabilityAxis",
        {"name": "DescriptionAndPurposeOfOtherRegulatoryLiabilities"},
        {"amount": "OtherRegulatoryLiabilities"},
    ),
    "329": _Layout(
        "TransmissionOfElectricityForOthersAxis",
        {
            "name": "PaymentByCompanyOrPublicAuthority",
            "to": "TransmissionEnergyDeliveredToCompanyOrPublicAuthorityName",
        },
        {
            "amount": "RevenuesFromTransmissionOfElectricityForOthers",
            "mwh": "TransmissionOfElectricityForOthersEnergyDelivered",
        },
    ),
    "335": _Layout(
        "MiscellaneousGeneralExpensesAxis",
        {"name": "OtherMiscellaneousGeneralExpensesDescription"},
        {"amount": "OtherMiscellaneousGeneralExpenses"},
    ),
    "351": _Layout(
        "RegulatoryCommissionExpensesAxis",
        {
            "name": "RegulatoryCommissionDescription",
            "department": "NameOfDepartmentRegulatoryCommissionExpensesCharged",
            "account": "AccountNumberRegulatoryCommissionExpensesCharged",
        },
        {
            "amount": "RegulatoryComissionExpensesIncurredAndCharged",  # so spelt in the taxonomy
            "total": "RegulatoryCommissionExpensesAmount",
            "amortized": "DeferredRegulatoryCommissionExpensesAmortized",
        },
    ),
    "353": _Layout(
        "ResearchDevelopmentOrDemonstrationExpendituresAxis",
        {
            "name": "ResearchDevelopmentAndDemonstrationDescription",
            "type": "ResearchDevelopmentAndDemonstrationClassification",
            "account": "AccountNumberForResearchDevelopmentAndDemonstrationCosts",
        },
        {"amount": "ResearchDevelopmentAndDemonstrationCosts"},
    ),
}


@dataclass(frozen=True)
class NamedRow:
    texts: dict[str, str] = field(default_factory=dict)
    figures: dict[str, float] = field(default_factory=dict)  # NaN where the filing has two values, or no number
    before: dict[str, float] = field(default_factory=dict)
    footnotes: list[str] = field(default_factory=list)
    # Rows with no figure are headings, or parts of a description that runs over several rows.
    above: str = ""  # the words of such rows directly above it
    heading: str = ""  # those of the nearest such rows, however far above

    def text(self, column: str) -> str:
        return self.texts.get(column, "")

    @property
    def name(self) -> str:
        name, kind, state, to = map(self.text, ("name", "type", "state", "to"))
        details = [part for part in (kind, state) if part.lower() not in name.lower()]
        words = ", ".join(filter(None, [name, *details])) or "no name"
        return f"{words}, to {to}" if re.search(r"\w", to) and to != name else words


@dataclass(frozen=True)
class Form1Page:
    number: str
    rows: list[NamedRow] = field(default_factory=list)
    totals: dict[str, float] = field(default_factory=dict)

    def foots(self, column: str) -> bool:
        """Whether the rows add up to the page's total, if it has one. If not, a row is repeated or unread."""
        added = sum(row.figures.get(column, 0) for row in self.rows)
        return abs(added - self.totals.get(column, added)) <= 1 + len(self.rows) / 2


def read_pages(instance: Instance) -> dict[str, Form1Page]:
    return {number: _read_page(instance, number, layout) for number, layout in _LAYOUTS.items()}


def _read_page(instance: Instance, number: str, layout: _Layout) -> Form1Page:
    rows: dict[frozenset[tuple[str, str]], NamedRow] = {}
    for column, concept in layout.texts.items():
        for fact in instance.facts(concept):
            if not fact.before and layout.axis in dict(fact.dimensions):
                row = rows.setdefault(fact.dimensions - {_ELECTRIC}, NamedRow())
                row.texts[column] = " ".join(fact.text.split())
                row.footnotes.extend(fact.footnotes)
    totals = {}
    for column, concept in layout.figures.items():
        repeats: dict[tuple[frozenset[tuple[str, str]], bool], list[Fact]] = {}
        for fact in instance.facts(concept):
            if dict(fact.dimensions).get(_ELECTRIC[0]) == (_ELECTRIC[1] if column == layout.electric else None):
                repeats.setdefault((fact.dimensions - {_ELECTRIC}, fact.before), []).append(fact)
        for (key, before), facts in repeats.items():
            value = best.number if (best := one_fact(facts)) else math.nan
            if layout.axis in dict(key):
                row = rows.setdefault(key, NamedRow())
                (row.before if before else row.figures)[column] = value
                row.footnotes.extend(note for fact in facts for note in fact.footnotes)
            elif not key and not before:
                totals[column] = value
    order = {
        dict(fact.dimensions)[layout.axis]: fact.number
        for fact in instance.facts("OrderNumber")
        if layout.axis in dict(fact.dimensions)
    }
    printed = sorted(rows, key=lambda key: order.get(dict(key)[layout.axis], math.inf))
    page = Form1Page(number, _with_headings(rows[key] for key in printed), totals)
    # A row with no name is a sub-total, unless the page's total needs it.
    named = replace(page, rows=[row for row in page.rows if row.texts])
    return named if totals and all(map(named.foots, totals)) else page


def _with_headings(rows: Iterable[NamedRow]) -> list[NamedRow]:
    found, above, heading = [], "", ""
    for row in rows:
        if _TOTAL.search(row.text("name")):
            above = heading = ""
        elif row.figures or row.before:
            found.append(replace(row, above=above, heading=heading))
            above = ""
        elif row.texts:
            heading = above = f"{above} {row.name}".strip()
    return found
