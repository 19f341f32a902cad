"""Page 356, which is free text. A figure is taken from it only where a numbered cell bears it out."""

import re

from formula_rate.form1.read import Form1
from formula_rate.nmpc.form1.figure import Part, SettledInput, has

_PLACE = "page 356"
_AMOUNT = re.compile(r"(?<![\w.,])([-(]?)\$?\s*(\d{1,3}(?:,\d{3})+|\d{5,})(?:\.\d\d)?(?![\w,%])")
_RESERVE = r"accum\w*\W+(prov|dep|amort)|reserve"
_END = r"\bend(ing)?\b|dec(ember|\.)? 31|12/31"


def _rows(form1: Form1) -> list[tuple[str, list[float], bool]]:
    """Each row's label and amounts, and whether it comes after the first word of the reserve."""
    rows, in_reserve = [], False
    for line in form1.common_plant:
        in_reserve = in_reserve or has(_RESERVE, line)
        amounts = [float(digits.replace(",", "")) * (-1 if sign else 1) for sign, digits in _AMOUNT.findall(line)]
        if amounts:
            rows.append((_AMOUNT.split(line)[0].replace("|", " ").strip(" $:") or "no name", amounts, in_reserve))
    return rows


def reserve(form1: Form1) -> SettledInput:
    rows = [(label, amounts) for label, amounts, in_reserve in _rows(form1) if in_reserve]
    whole, depreciation = form1.amount("201.22h"), form1.amount("201.18h")
    cells = [Part("the common reserve, 201.22h", whole), Part("its depreciation alone, 201.18h", depreciation)]
    readings = [part for part in cells[: 1 + (whole != depreciation)] if part.amount]
    for label, amounts in reversed(rows):
        if whole and (agreeing := [abs(amount) for amount in amounts if abs(abs(amount) - whole) <= 2]):
            opening = [a for name, a in rows if has(r"beginning|jan(uary|\.)? 1\b", name)]
            before = -abs(opening[0][0]) if len(opening) == 1 == len(opening[0]) else None
            parts = (Part(f'"{label}"', agreeing[0]),)
            return SettledInput(_PLACE, parts, factor=-1, readings=tuple(readings[1:]), before=before, margin=2)
    ends = [Part(f'"{label}"', abs(amounts[-1])) for label, amounts in rows if has(_END, label)]
    why = "the text of page 356 does not give the reserve that page 201 has" if rows or whole else _absent(form1)
    return SettledInput(_PLACE, doubt=why, factor=-1, readings=(*ends, *readings))


def depreciation(form1: Form1) -> SettledInput:
    """14.1.9.1.12: Accounts 403 to 405, of every department. The electric share must be that of page 336."""
    rows = [
        (label, amounts)
        for label, amounts, _ in _rows(form1)
        if has(r"deprec|amortiz|\b40[345]\b", label)
        and has(r"electric|\bgas\b|steam|expense|\b40[345]\b", label)
        and not has(rf"total|balance|clearing|transport|retire|transfer|{_RESERVE}", label)
    ]
    parts = tuple(Part(f'"{label}"', amounts[-1]) for label, amounts in rows)
    if not parts:
        why = "the text of page 356 has no row of depreciation expense" if form1.common_plant else _absent(form1)
        return SettledInput(_PLACE, doubt=why)
    if all(len(amounts) == 1 for _, amounts in rows):  # a row for each department
        electric = [amounts[0] for label, amounts in rows if has("electric", label)]
        whole = len(electric) < len(rows) and all(has(r"electric|\bgas\b|steam", label) for label, _ in rows)
    else:  # a column for each, electric first and the total last
        electric = [amounts[0] for _, amounts in rows]
        whole = all(len(amounts) > 2 and abs(sum(amounts[:-1]) - amounts[-1]) <= 2 for _, amounts in rows)
    if whole and electric and abs(sum(electric) - form1.amount("336.11f")) <= 2:
        return SettledInput(_PLACE, parts, margin=2)
    return SettledInput(_PLACE, (), parts, "page 336, line 11 does not bear out the rows of page 356", margin=2)


def _absent(form1: Form1) -> str:
    return "the text of page 356 has no reserve" if form1.common_plant else "page 356 is empty"
