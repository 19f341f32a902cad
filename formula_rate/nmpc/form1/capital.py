"""Schedule 8's debt and costs of capital, worked out from the balance sheet and the income statement."""

from dataclasses import replace

from formula_rate.form1.cells import terms, year_before
from formula_rate.form1.read import Form1
from formula_rate.nmpc.form1.figure import Part, SettledInput

_PRINCIPAL = "112.18c - 112.19c + 112.20c + 112.21c"
_NET = f"{_PRINCIPAL} - 112.23c - 111.81c + 113.61c"  # Schedule 8, lines 5 and 6
_COSTS = "117.62c 117.63c 117.64c 117.65c 117.66c"
_HALF_A_BASIS_POINT = 0.5e-4  # filers round a cost of capital to two places
_NOT_GIVEN = "Form 1 does not give every account behind it"


def _year_ends(form1: Form1, citation: str) -> tuple[float, float]:
    cited = terms(citation)
    start = sum(sign * form1.amount(year_before(cell)) for sign, cell in cited)
    return start, sum(sign * form1.amount(cell) for sign, cell in cited)


def _gives(form1: Form1, citation: str, both_years: bool = False) -> bool:
    cells = [cell for _, cell in terms(citation)]
    return all(cell in form1.cells for cell in [*cells, *map(year_before, cells if both_years else ())])


def debt(form1: Form1) -> SettledInput:
    start, end = _year_ends(form1, _NET)
    if not _gives(form1, _NET, both_years=True) or min(_year_ends(form1, _PRINCIPAL)) <= 0:
        return SettledInput("pages 111-113", doubt=_NOT_GIVEN)
    parts = Part("net debt at the start of the year", start), Part("at its end", end)
    premium = sum(_year_ends(form1, "112.22c"))
    readings = (Part("both years, with the premium of Account 225", start + end + premium),) if premium else ()
    remark = "the average of Accounts 221-224, less 226 and 189, plus 257"
    figure = SettledInput("pages 111-113", parts, factor=0.5, readings=readings, margin=2, remark=remark)
    unexplained = _year_ends(form1, f"{_PRINCIPAL} + 112.22c - 112.23c - 112.24c")
    if form1.cells.get("112.24c") and max(map(abs, unexplained)) > 3:
        return figure.doubted("the accounts of long-term debt do not add up to 112.24c")
    return figure


def cost_of_debt(form1: Form1) -> SettledInput:
    place, balance = "pages 111-117 and 256-257", debt(form1)
    if not balance.value or not _gives(form1, _COSTS) or not form1.amount("117.62c") + form1.amount("117.67c"):
        return SettledInput(place, doubt=balance.doubt or _NOT_GIVEN)
    interest, affiliates, listed = map(form1.amount, ("117.62c", "117.67c", "257.33m"))
    # Accounts 429 and 429.1 are credits, which some filers print negative.
    amortized = form1.amount("117.63c") + form1.amount("117.64c") - abs(form1.amount("117.65c"))
    amortized -= abs(form1.amount("117.66c"))
    bases = {"by Account 427": interest, "by Accounts 427 and 430": interest + affiliates, "by page 257": listed}
    costs = {(paid + amortized) / balance.value: name for name, paid in reversed(bases.items()) if paid}
    figure = SettledInput(
        place, readings=tuple(Part(name, cost) for cost, name in costs.items()), margin=_HALF_A_BASIS_POINT
    )
    # Account 430 holds interest on short-term advances too. Page 257 has only the long-term part.
    on_advances = form1.amount("257.advances")
    if any(_year_ends(form1, "112.20c")) and not on_advances:
        return figure.doubted("Form 1 does not show how much of Account 430 is interest on long-term advances")
    paid = interest + on_advances
    if not paid or (listed and abs(listed - paid) > 0.001 * paid):
        return figure.doubted("page 257 and Account 427 give different interest")
    words = (
        f"interest of {paid:,.0f} and amortization of {amortized:,.0f}, over average net debt of {balance.value:,.0f}"
    )
    others = tuple(Part(f"{words}, and Account 225", (paid + amortized) / (r.amount / 2)) for r in balance.readings)
    return replace(figure, parts=(Part(words, (paid + amortized) / balance.value),), readings=others)


def cost_of_preferred(form1: Form1) -> SettledInput:
    place, (start, end) = "pages 112 and 118", _year_ends(form1, "112.3c")
    dividends = abs(form1.amount("118.29c"))
    if not (end and dividends):
        return SettledInput(place, doubt="Form 1 shows no preferred stock, or no dividends on it")
    cost = Part(f"dividends of {dividends:,.0f}, over stock of {end:,.0f}", dividends / end)
    figure = SettledInput(place, (cost,), margin=_HALF_A_BASIS_POINT)
    return figure if start == end else figure.doubted("the preferred stock changed during the year")
