"""Small XBRL filings, written for a test."""

from xml.sax.saxutils import escape

ELECTRIC = {"UtilityTypeAxis": "ElectricUtilityMember"}
_PAGES = {
    "232": ("OtherRegulatoryAssetsAxis", "DescriptionAndPurposeOfOtherRegulatoryAssets", "OtherRegulatoryAssets"),
    "278": (
        "OtherRegulatoryLiabilityAxis",
        "DescriptionAndPurposeOfOtherRegulatoryLiabilities",
        "OtherRegulatoryLiabilities",
    ),
    "214": (
        "ElectricPlantHeldForFutureUseAxis",
        "ElectricPlantHeldForFutureUseDescription",
        "ElectricPlantHeldForFutureUse",
    ),
    "329": (
        "TransmissionOfElectricityForOthersAxis",
        "PaymentByCompanyOrPublicAuthority",
        "TransmissionOfElectricityForOthersEnergyDelivered",
    ),
    "335": (
        "MiscellaneousGeneralExpensesAxis",
        "OtherMiscellaneousGeneralExpensesDescription",
        "OtherMiscellaneousGeneralExpenses",
    ),
    "351": (
        "RegulatoryCommissionExpensesAxis",
        "RegulatoryCommissionDescription",
        "RegulatoryComissionExpensesIncurredAndCharged",
    ),
    "353": (
        "ResearchDevelopmentOrDemonstrationExpendituresAxis",
        "ResearchDevelopmentAndDemonstrationDescription",
        "ResearchDevelopmentAndDemonstrationCosts",
    ),
}


class Xbrl:
    def __init__(self, year=2012):
        self.year, self.parts, self.rows = year, [], 0
        self.fact("ReportYear", year).fact("RespondentLegalName", "Niagara Mohawk Power Corporation")

    def fact(self, concept, value, dimensions=None, before=False, decimals=0, footnote=""):
        name = f"c{len(self.parts)}"
        members = "".join(
            f'<d:typedMember dimension="f:{axis}"><f:Row>{member}</f:Row></d:typedMember>'
            if isinstance(member, int)
            else f'<d:explicitMember dimension="f:{axis}">f:{member}</d:explicitMember>'
            for axis, member in (dimensions or {}).items()
        )
        self.parts.append(
            f'<context id="{name}"><entity><identifier>C001306</identifier><segment>{members}</segment></entity>'
            f"<period><instant>{self.year - before}-12-31</instant></period></context>"
            f'<f:{concept} id="f{name}" contextRef="{name}" decimals="{decimals}">{escape(str(value))}</f:{concept}>'
        )
        if footnote:
            self.parts.append(
                f'<l:footnoteLink><l:loc x:label="a" x:href="#f{name}"/><l:footnoteArc x:from="a" x:to="b"/>'
                f'<l:footnote x:label="b">{escape(footnote)}</l:footnote></l:footnoteLink>'
            )
        return self

    def years(self, concept, before, now, dimensions=None):
        return self.fact(concept, before, dimensions, before=True).fact(concept, now, dimensions)

    def row(self, page, name, amount=None, **others):
        axis, description, figure = _PAGES[page]
        return self._row(axis, {description: name, figure: amount, **others})

    def tax(self, kind, name, electric=None, state="", **others):
        axis = "TaxesAccruedPrepaidAndChargedAxis"
        texts = {"TypeOfTax": kind, "DescriptionOfTaxesAccruedPrepaidAndCharged": name, "TaxJurisdiction": state}
        self._row(axis, texts | others)
        if electric is not None:
            self.fact("TaxesAccruedPrepaidAndCharged", electric, {axis: self.rows} | ELECTRIC)
        return self

    def _row(self, axis, columns):
        self.rows += 1
        self.fact("OrderNumber", self.rows, {axis: self.rows})
        for concept, value in columns.items():
            if value not in (None, ""):
                self.fact(concept, value, {axis: self.rows})
        return self

    def write(self, folder):
        (path := folder / "form1.xbrl").write_text(
            '<xbrl xmlns="http://www.xbrl.org/2003/instance" xmlns:f="http://ferc.gov/form/2031-01-01/ferc" '
            'xmlns:d="http://xbrl.org/2006/xbrldi" xmlns:l="http://www.xbrl.org/2003/linkbase" '
            f'xmlns:x="http://www.w3.org/1999/xlink">{"".join(self.parts)}</xbrl>',
            encoding="utf-8",
        )
        return path
