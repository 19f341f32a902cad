"""The inputs that are some of the rows of a page, known by the filer's words for them."""

import re
from dataclasses import replace

from formula_rate.form1.pages import NamedRow
from formula_rate.form1.read import Form1
from formula_rate.nmpc.form1.figure import Part, SettledInput, from_rows, has, part_of

_FAS_109 = r"\b(s?fasb?|standards?|statement)\W*(no\W*)?109\b|\basc\W*740|\bf109"
_AFUDC = r"afu?dc|funds used"
_DEFERRED_TAX = (
    r"\bdef\w*\W+(\w+\W+){0,3}(ta?x|[fs]it\b)|\b[ae]{0,2}d[fs]?its?\b|\baram\b|tcja|tax (cut|reform|rate|act)"
    r"|unfunded.*tax|future.*tax|inc(ome)?\W*tax|gross.?up|flow.?thr|\bitc\b|investment tax|\b109\b|excess.*tax"
    r"|taxes (recover|refund|due|payable)|(un)?protected"
)
# A row of a footnote's table, whose last figure is the year's end.
_STRANDED_IN_A_FOOTNOTE = re.compile(r"(strand[a-z ]*)(?:\(\d+\))?(?:[-\u2014$ ]|\d[\d,]* )*(\d{1,3}(?:,\d{3})+)", re.I)
_NEW_YORK = r"new york|\bn\.?y\.?s?\b|\bnys?\W?(psc|dps)|nyserda|\b18.?a\b"
_COMMISSION = r"public service comm|psc\b|dps\b|department of public service"


def only_gas(*texts: str) -> bool:
    return has(r"\b(gas|steam|water)\b", *texts) and not has("elec", *texts)


def fas_109(form1: Form1, page: str, sign: int) -> SettledInput:
    """14.1.9.1.36: balances solely related to FAS 109, and excess AFUDC."""

    def belongs(row: NamedRow) -> bool | None:
        if has(_FAS_109, row.name) or has(r"excess\W+afu?dc", row.name):
            return None if only_gas(row.name) or has(r"\bnon\b|non-?(util|oper)", row.name) else True
        related = has(f"{_DEFERRED_TAX}|{_AFUDC}", row.name) and not only_gas(row.name)
        return None if related or has(_FAS_109, row.above) or not row.texts else False

    return from_rows(form1.pages[page], belongs, factor=sign)


def account_283(form1: Form1) -> SettledInput:
    """14.1.9.1.37: the electric balance, without stranded costs."""
    if (balance := form1.cells.get("277.9k")) is None:
        why, values = form1.unclear.get("277.9k", ("the filer left 277.9k empty", []))
        return SettledInput("page 277", doubt=why, factor=-1, readings=tuple(Part("Account 283", v) for v in values))
    rows = form1.pages["277"].rows
    whole = Part("Account 283, electric, 277.9k", balance)
    stranded = [part_of(row) for row in rows if has("strand", row.name, row.above) and row.figures.get("amount")]
    notes = [*form1.footnotes.get("277.9k", ()), *(note for row in rows for note in row.footnotes)]
    footnoted = dict.fromkeys(found for note in notes for found in _STRANDED_IN_A_FOOTNOTE.findall(note))
    stranded += [Part(f'"{name.strip()}" in a footnote', float(end.replace(",", ""))) for name, end in footnoted]
    figure = SettledInput(
        "page 277", (whole,), tuple(Part(f"less {p.name}", -p.amount) for p in stranded), factor=-1, reducible=True
    )
    if stranded or has("strand", *notes):
        why = "page 277 speaks of stranded costs, and only those of generation are left out"
        return replace(figure, ceiling=whole).doubted(why)
    before = form1.cells.get("276.9b")
    remark = "the page names no stranded costs; the tariff leaves out any that the books show"
    return replace(figure, before=before and -before, remark=remark)


def held_for_future_use(form1: Form1) -> SettledInput:
    """14.1.9.1.33: for transmission use within five years."""

    def belongs(row: NamedRow) -> bool | None:
        years = [int(year) for year in re.findall(r"\b(?:19|20|21)\d\d\b", row.text("planned"))]
        transmission = has(r"transm", row.name)
        other = has(r"distrib|production|generat|power plant|office|service center", row.name)
        if (years and min(years) > (form1.year or 0) + 5) or (other and not transmission):
            return False
        return (transmission and not other and len(years) == 1 and years[0] > (form1.year or 0)) or None

    page = form1.pages["214"]
    figure = from_rows(page, belongs)
    if page.rows and page.totals and not (figure.parts or figure.candidates) and page.foots("amount"):
        return SettledInput(figure.place, remark="no property is for transmission use within five years")
    return figure


def _electric_expense(row: NamedRow) -> bool | None:
    if only_gas(row.text("department") or row.name):
        return False
    in_928 = has(r"^\W*(a\w*\W*)?928[\d.]*$", row.text("account"))
    return (in_928 and has(r"^\W*elec\w*\W*$", row.text("department"))) or None


def _temporary_assessment(row: NamedRow) -> bool | None:
    if has(r"temp\w*\W.*(assess|18.?a)|18.?a\W.*temp|\btsa\b", row.name):
        return None if has("general|annual|regular", row.name) else True
    return None if has(r"\b18.?a\b|\btemp(orary)?\b", row.name, row.above) else False


def commission_expense(form1: Form1) -> SettledInput:
    """Half of the New York commission's, without the temporary assessment, which has its own line."""

    def belongs(row: NamedRow) -> bool | None:
        if _electric_expense(row) is False or _temporary_assessment(row) or has("ferc|federal", row.name):
            return False
        if has(_NEW_YORK, row.name) and has(_COMMISSION, row.name) and not has("nyserda|research", row.name):
            plain = _temporary_assessment(row) is False and not row.figures.get("amortized")
            return (plain and _electric_expense(row)) or None
        return None if in_new_york and not has("ferc|federal", row.above) else False

    page = form1.pages["351"]
    in_new_york = has(_NEW_YORK, form1.respondent, *(f"{row.above} {row.name}" for row in page.rows))
    return from_rows(page, belongs, factor=0.5)


def temporary_assessment(form1: Form1) -> SettledInput:
    def belongs(row: NamedRow) -> bool | None:
        both = _temporary_assessment(row), _electric_expense(row)
        return False if False in both else all(both) or None

    return from_rows(form1.pages["351"], belongs)


def research(form1: Form1) -> SettledInput:
    """14.1.9.1.22: what was charged to Account 930.2."""

    def belongs(row: NamedRow) -> bool | None:
        accounts = set(re.findall(r"(?<![\d.])\d{3}", row.text("account")))
        if only_gas(row.name) or (accounts and not any("920" <= account <= "935" for account in accounts)):
            return False
        return (accounts == {"930"} and not has(r"930\.?1", row.text("account"))) or None

    figure, general = from_rows(form1.pages["353"], belongs), form1.amount("335.3b")
    if general and abs(general - (figure.value or 0)) > 1:
        return figure.doubted("pages 335 and 353 differ", Part("general research, 335.3b", general))
    return figure


def remediation(form1: Form1) -> SettledInput:
    def belongs(row: NamedRow) -> bool | None:
        if has(r"environ|remediat|superfund|\b(mgp|sir)\b|manufactured gas|hazardous", row.name):
            return (has("remediat", row.name) and not has(r"\bgas\b", row.name)) or None
        return False

    return from_rows(form1.pages["335"], belongs)


def wheeling_revenue(form1: Form1) -> SettledInput:
    page = form1.pages["329"]
    rows = tuple(part_of(row) for row in page.rows if abs(row.figures.get("amount", 0)) > 0)
    total = [Part("all of Account 456.1, 300.22b", form1.amount("300.22b"))] if form1.amount("300.22b") else []
    why = "Form 1 does not show which transmission revenue is credited elsewhere, and so left out"
    return SettledInput("pages 328-330", (), rows, why, readings=tuple(total), margin=2)


def wheeled_energy(form1: Form1, surely: str, perhaps: str) -> SettledInput:
    """The MWh delivered to the customers that a line of Schedule 12 names."""

    def belongs(row: NamedRow) -> bool | None:
        words = re.sub("(?i)niagara mohawk", "", row.name)
        return has(surely, words) or (None if has(perhaps, words) else False)

    return from_rows(form1.pages["329"], belongs, "mwh")
