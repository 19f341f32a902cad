"""Pages 262-263: which tax a row is. The filer's description counts for more than the type chosen from FERC's list."""

from dataclasses import replace
from typing import Literal

from formula_rate.form1.pages import Form1Page, NamedRow
from formula_rate.form1.read import Form1
from formula_rate.nmpc.form1.figure import Belongs, Part, SettledInput, from_rows, has

REAL_ESTATE, FICA, FEDERAL_UNEMPLOYMENT, STATE_UNEMPLOYMENT, INCOME = "real estate", "FICA", "FUTA", "SUTA", "income"
_UNEMPLOYMENT = frozenset({FEDERAL_UNEMPLOYMENT, STATE_UNEMPLOYMENT})
_PAYROLL = _UNEMPLOYMENT | {FICA}
_ANY = _PAYROLL | {REAL_ESTATE, INCOME}
Certainty = Literal["sure", "open", "faint"]
_FEDERAL = r"\bfed(eral)?\b|\bf\.?u\.?(t\.?a|i|t)\b|\bu\.?s\.?\b|united states"
_STATE = r"\bstates?\b(?<!united states)|\bs\.?u\.?(t\.?a|i|t)\b|\bnys?\b"
_REAL = r"\breal\b"
_WORDS = {
    r"property|\bprop\b|real estate|ad.?valorem": frozenset({REAL_ESTATE}),
    r"\bf\.?i\.?c\.?a\b|soc(ial|\.)? ?sec|medicare|oasdi|\bf?\.?o\.?a\.?b\b|old.age|insurance contrib"
    r"|fed(eral|\.)? ins": frozenset({FICA}),
    r"unemp|\b[fs]\.?u\.?(t\.?a|i|t)\b": _UNEMPLOYMENT,
    r"(?<!gross )income|\b[fs]it\b": frozenset({INCOME}),
}
# Other taxes, whatever type they were given.
_OTHER = (
    r"gross|receipts|\bsales|\buse\b|excise|licen[sc]e|kwh|kilowatt|energy|generation|fuel|highway|vehicle|transit"
    r"|commut|\bm(c?t(mt|a))\b|leave|disabilit|work(er|men)|occupation|commerc|business|activity|severance|regulatory"
    r"|assessment|utility|capital stock|annual report|\bfees?\b|revenue|environment|superfund|privilege|margin"
)


def _named(text: str) -> frozenset[str]:
    return frozenset().union(*(taxes for words, taxes in _WORDS.items() if has(words, text)))


def _taxes(row: NamedRow) -> tuple[frozenset[str], Certainty]:
    """The taxes that a row may hold."""
    name, kind = row.text("name"), row.text("type")
    described, typed = _named(name), _named(kind)
    if has(r"special franchise|in lieu|\bpilot\b", name) and REAL_ESTATE not in typed:
        return frozenset({REAL_ESTATE}), "open"
    if (has("personal", name) or has("other property", kind)) and not has("real|income", name):
        return frozenset({REAL_ESTATE}), "open"
    if taxes := described or typed:
        mixed = has(_OTHER, name) or (has("franchise", name) and taxes != {INCOME} and not has("special", name))
        # FERC's "Federal Insurance Tax" is also chosen for unemployment insurance.
        contradicted = described and typed and not described & typed and not described | typed <= _PAYROLL
        return taxes | typed if contradicted else taxes, "open" if mixed or contradicted else "sure"
    if has("franchise", name, kind):
        # New York's tax on income is called a franchise tax.
        return frozenset() if has("local|city|munic", name) else frozenset({INCOME}), "open"
    if has(_OTHER, name) or (has(_OTHER, kind) and not has("payroll", name)):
        return frozenset(), "sure"
    if has("payroll|employ", name, kind):
        return _PAYROLL, "open"
    if has("^(federal|state) tax", kind):
        return frozenset({INCOME}), "open"
    if has("local|city|county|town|munic|school", name):
        return frozenset({REAL_ESTATE}), "open"
    return _ANY - {REAL_ESTATE} if has(_FEDERAL, name, kind) else _ANY, "faint"


def _government(row: NamedRow) -> frozenset[str]:
    """Whose unemployment tax it is. Filers give a state for the federal one too, so that comes last."""
    for text in map(row.text, ("name", "type", "state")):
        federal, state = has(_FEDERAL, text), has(_STATE, text)
        if (federal or state) and not has("insurance tax", text):
            return frozenset([FEDERAL_UNEMPLOYMENT] * federal + [STATE_UNEMPLOYMENT] * state)
    return _UNEMPLOYMENT


def _holding(page: Form1Page, tax: str) -> Belongs:
    """A row that names no tax is a candidate only where no row names this one."""
    federal_is_named = any(
        _taxes(r)[0] == _UNEMPLOYMENT and _government(r) == {FEDERAL_UNEMPLOYMENT} for r in page.rows
    )

    real_is_named = any(has(_REAL, row.name) and row.figures.get("amount") for row in page.rows)

    def certainty(row: NamedRow) -> Certainty | None:
        taxes, found = _taxes(row)
        if taxes >= _UNEMPLOYMENT:
            government = _government(row)
            if government == taxes and federal_is_named and row.text("state") and not has(_FEDERAL, row.name):
                government = frozenset({STATE_UNEMPLOYMENT})
            taxes = (taxes - _UNEMPLOYMENT) | government
        local = tax == INCOME and has("local|city|county|metro|munic|foreign", row.text("name"), row.text("type"))
        # Beside a row for real estate, one for "property" may be personal property.
        personal = tax == REAL_ESTATE and real_is_named and not has(_REAL, row.name)
        if tax not in taxes:
            return None
        return "open" if found == "sure" and (local or personal or len(taxes) > 1) else found

    is_named = any(certainty(row) == "sure" for row in page.rows)
    verdicts = {"sure": True, "open": None, "faint": False if is_named else None, None: False}
    return lambda row: verdicts[certainty(row)]


def electric_tax(form1: Form1, tax: str) -> SettledInput:
    page = form1.pages["263"]
    belongs = _holding(page, tax)
    figure = from_rows(page, belongs)
    charged = any(belongs(row) and row.figures.get("charged") for row in page.rows)
    if charged and not any(part.amount for part in (*figure.parts, *figure.candidates)):
        return replace(figure, doubt="page 263 charges none of it to the electric department")
    return figure


def prepaid_income_tax(form1: Form1) -> SettledInput:
    page = form1.pages["263"]
    belongs = _holding(page, INCOME)
    figure = from_rows(page, belongs, "prepaid")
    if not figure.possible and page.totals.get("prepaid") and page.foots("prepaid"):
        before = sum(row.before.get("prepaid", 0) for row in page.rows if belongs(row))
        return SettledInput(figure.place, before=before, remark="other taxes make up all that is prepaid")
    prepayments = form1.amount("111.57c")
    if any(part.amount < 0 for part in figure.parts) or sum(part.amount for part in figure.parts) > prepayments + 1:
        why = "page 263 shows prepaid income tax that Account 165 cannot hold"
        return figure.doubted(why, Part("all of Account 165, 111.57c", prepayments))
    return figure
