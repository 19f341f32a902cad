"""The figure that a printed reference comes to in a filing."""

from collections.abc import Iterator
from typing import NamedTuple

from formula_rate.form1.grids import Address, address_of, box_at, schedules
from formula_rate.form1.read import Form1
from formula_rate.form1.references import Term

_NAMED_ROWS = "the filer names that page's rows, so a line number does not tell which is meant"
# By the line of a total on pages 204-207, the lines of its asset retirement costs.
_RETIREMENT = {"46": "15 24 34 44", "58": "57", "75": "74", "84": "83", "99": "98"}
_RETIREMENT |= dict.fromkeys(("100", "104"), " ".join(_RETIREMENT.values()))
Cells = list[tuple[int, Address]]  # each with its sign


class CitedAmount(NamedTuple):
    cells: Cells
    values: list[float]  # what it comes to; then what it may, read otherwise
    margin: float = 0.5
    doubt: str = ""  # why a figure that is none of the values may still be right
    caution: str = ""  # the same, where such a figure is still worth a question


def cited(form1: Form1, terms: list[Term]) -> CitedAmount:
    for term in terms:
        schedule = schedules().get(term.page)
        if (schedule and schedule.named) or not term.line[:1].isdigit():
            why = _NAMED_ROWS if schedule and schedule.named and schedule.lines else "it names no fixed line"
            return CitedAmount([], list(_totals(form1, terms)), doubt=why)
    cells, caution = list(_cells(terms, "to")), ""
    lined = [(sign, at) for sign, at in cells if at.page in schedules() and at.line in schedules()[at.page].lines]
    if (
        form1.instance and lined and lined != cells and len({at.page for _, at in cells}) == 1
    ):  # a heading, such as 321.84, has no figure
        is_range = any(term.operator in ("to", "dash") for term in terms)
        cells, caution = lined, "" if is_range else "one of the lines that it cites has no figure in Form 1"
    found = [form1.reported(address) for _, address in cells]
    doubt = next((each.doubt for each in found if each.doubt), "" if cells else "its lines have no figures")
    values = [amount(form1, cells), amount(form1, list(_cells(terms, "less")))]
    if all(term.operator != "less" for term in terms):  # some filers sign their credits
        values.append(amount(form1, [(1, address) for _, address in cells]))
    values += found[0].candidates if len(found) == 1 else ()
    if all(each.value is None for each in found):
        caution = "the filer left that empty in Form 1"
    if not any(term.columns for term in terms) and len(columns := _columns(terms[0])) > 1:
        values += (amount(form1, list(_cells([t._replace(columns=c) for t in terms], "to"))) for c in columns[1:])
        caution = "the reference names no column"
    return CitedAmount(cells, values, sum(each.margin for each in found), doubt, caution)


def amount(form1: Form1, cells: Cells) -> float:
    return sum(sign * (form1.reported(address).value or 0.0) for sign, address in cells)


def year_before(cells: Cells) -> Cells:
    """The same cells for the year before. Empty unless the form has them all."""
    found = []
    for sign, address in cells:
        if box := box_at(address):
            row = schedules()[address.page].lines[address.line]
            twins = (column for column, other in row.items() if other == box._replace(before=True) != box)
            found += [(sign, address._replace(column=column)) for column in twins]
    return found if len(found) == len(cells) else []


def without_retirement_costs(cells: Cells) -> Cells:
    """Plant or its depreciation, less the asset retirement costs in it."""
    plant = [
        (-s, at._replace(line=n)) for s, at in cells if at.page == 204 for n in _RETIREMENT.get(at.line, "").split()
    ]
    return [*cells, *plant, *((-s, at._replace(column="c")) for s, at in cells if (at.page, at.column) == (336, "f"))]


def neighbours(cells: Cells) -> Iterator[Cells]:
    """What may have been taken by mistake: the year before, a part of the sum, or another line or column."""
    yield from filter(None, [year_before(cells)])
    for at in range(len(cells) if len(cells) > 1 else 0):
        yield from ([*cells[:at], *cells[at + 1 :]], [cells[at]])
    first = cells[0][1]
    lines = schedules()[first.page].lines if box_at(first) else {}
    for line in sorted(lines, key=lambda line: abs(float(line) - float(first.line))):
        if all(address[:2] == first[:2] for _, address in cells):
            yield [(sign, address._replace(line=line)) for sign, address in cells]
        yield from ([(1, Address(first.page, line, column)), *cells[1:]] for column in lines[line])


def _totals(form1: Form1, terms: list[Term]) -> Iterator[float]:
    """Of a page whose rows the filer names. Their columns were lettered anew in 2021, so any will do."""
    if (schedule := schedules().get(terms[0].page)) and (schedule.named or schedule.page == 214):
        cells = (Address(schedule.page, line, column) for line, row in schedule.lines.items() for column in row)
        yield from filter(None, (form1.reported(address).value for address in cells))


def _columns(term: Term) -> str:
    """Those of a line that are for the report's year, the usual one first."""
    row = schedules()[term.page].lines.get(term.line, {}) if term.page in schedules() else {}
    return "".join(column for column, box in row.items() if not box.before)


def _cells(terms: list[Term], dash: str) -> Iterator[tuple[int, Address]]:
    """`dash` says whether a dash between two lines in order is "to" or "less". A "(Less)" line is deducted."""
    sign = 1
    for before, term in zip([terms[0], *terms], terms, strict=False):
        first, last = (address_of(f"{each.page}.{each.line}") for each in (before, term))
        in_order = first.page == last.page and float(first.line) < float(last.line) and before.columns == term.columns
        operator = (dash if in_order else "less") if term.operator == "dash" else term.operator
        lines = [term.line]
        if operator == "to":
            known = schedules()[term.page].lines if term.page in schedules() else ()
            lines = [line for line in known if float(first.line) < float(line) < float(last.line)] + lines
        else:  # in "A less B & C", both are deducted
            sign = {"less": -1, "plus": 1}.get(operator, sign)
        for line in lines:
            for column in term.columns or _columns(term)[:1]:
                box = box_at(address := Address(last.page, line, column))
                yield (-1 if box and box.less and len(terms) > 1 else sign), address
