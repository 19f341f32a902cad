"""The inputs that a Form 1 settles, and why it does not settle the others."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from formula_rate.form1.cells import terms, year_before
from formula_rate.form1.read import Form1
from formula_rate.model.line import Line
from formula_rate.model.units import listed, show
from formula_rate.nmpc.catalogue import FORM1_IDENTIFIER
from formula_rate.nmpc.form1 import capital, common_plant, named_rows, taxes
from formula_rate.nmpc.form1.figure import Part, SettledInput, named
from formula_rate.tariff.plausible import implausible
from formula_rate.tariff.replica import Given, Replica

ACCOUNT_561 = "321.84b"
FILER_NAMED_PAGES = ("232", "263", "278", "329")
_NAMED_ROWS = "the filer names this page's rows, so a line number does not identify one"
_EMPTY = "the filer left the cell empty"
_MUNICIPALS = r"munic|\bmunis?\b|village|\bv\. of|nypa|power authority"

# By the line's name, which is the same in every edition.
_FROM_CELLS: dict[str, Callable[[Form1], SettledInput]] = {
    "debt": capital.debt,
    "2013:S8.L17.cost": capital.cost_of_debt,
    "2013:S8.L18.cost": capital.cost_of_preferred,
}
_FROM_ROWS: dict[str, Callable[[Form1], SettledInput]] = {
    "2013:S6P2.L19.1": named_rows.held_for_future_use,
    "2013:S6P2.L26.1": common_plant.reserve,
    "2013:S7.L3.1": named_rows.account_283,
    "2013:S7.L9.1": partial(named_rows.fas_109, page="232", sign=1),
    "2013:S7.L10.1": partial(named_rows.fas_109, page="278", sign=-1),
    "2013:S7.L14.1": taxes.prepaid_income_tax,
    "2013:S9.L3.1": common_plant.depreciation,
    "2013:S9.L12.1": partial(taxes.electric_tax, tax=taxes.REAL_ESTATE),
    "2013:S9.L29.1": named_rows.research,
    "2013:S9.L30.1": named_rows.commission_expense,
    "2013:S9.L31.1": named_rows.temporary_assessment,
    "2013:S9.L32.1": named_rows.remediation,
    "2013:S9.L41.1": partial(taxes.electric_tax, tax=taxes.FEDERAL_UNEMPLOYMENT),
    "2013:S9.L42.1": partial(taxes.electric_tax, tax=taxes.FICA),
    "2013:S9.L43.1": partial(taxes.electric_tax, tax=taxes.STATE_UNEMPLOYMENT),
    "2013:S10.L7": named_rows.wheeling_revenue,
    "2013:S12.L9": partial(named_rows.wheeled_energy, surely="watertown", perhaps="watertown"),
    "2013:S12.L14": partial(
        named_rows.wheeled_energy,
        surely=r"nympa|(new york|\bny) municipal power|jamestown|misc\w*\W+villages",
        perhaps=rf"^(?!.*(niagara|watertown)).*({_MUNICIPALS})",
    ),
    "2013:S12.L15": partial(
        named_rows.wheeled_energy,
        surely=r"^(?=.*(nypa|power authority))(?=.*niagara).*muni",
        perhaps=rf"^(?=.*niagara).*({_MUNICIPALS})",
    ),
}
# A class of plant, and the asset retirement costs in it.
RETIREMENT_COSTS = {"207.58g": "207.57g", "207.99g": "207.98g"}
# The accounts that an input is a part of.
_CEILINGS = {
    "2013:S6P2.L19.1": ("Account 105", "214.47d"),
    "2013:S10.L4": ("Account 904", "322.162b"),
    "2013:S10.L7": ("Accounts 456 to 457.1", "300.21b + 300.22b + 300.23b"),
    "2013:S10.L14": ("Account 454", "300.19b"),
}


def figure_for(form1: Form1, line: Line, stand_ins: Mapping[str, float] | None = None) -> SettledInput | None:
    """None if the line does not cite Form 1, and Form 1 says nothing of it.

    `stand_ins` are figures from elsewhere for the cells of a sum that this Form 1 lacks.
    """
    cells = [cell for _, cell in terms(line.form1)]
    by_words = form1.pages and all(cell.startswith(FILER_NAMED_PAGES) for cell in cells)
    figure = None
    if by_words and line.name in _FROM_ROWS:
        figure = _FROM_ROWS[line.name](form1)
    elif cells:
        figure = _cited(form1, line, stand_ins or {})
    elif line.name in _FROM_CELLS:
        figure = _FROM_CELLS[line.name](form1)
    elif line.source.startswith("FF1"):
        figure = SettledInput(line.source.removeprefix("FF1 "), doubt="the page is one block of text")
    account, citation = _CEILINGS.get(line.name, ("", ""))
    limits = [cell for _, cell in terms(citation)]
    if all(cell in form1.cells for cell in limits) and (most := sum(max(form1.amount(c), 0) for c in limits)):
        figure = figure or SettledInput(citation, doubt="Form 1 has only the account that it is a part of")
        figure = replace(figure, ceiling=Part(f"{account}, {citation}", most))
    if figure and not (line.source.startswith("FF1") or cells or figure.possible or figure.ceiling or not figure.doubt):
        return None
    return figure


def _cited(form1: Form1, line: Line, stand_ins: Mapping[str, float]) -> SettledInput:
    cited, place = terms(line.form1), line.source.removeprefix("FF1 ")
    given = [cell for _, cell in cited if cell in form1.cells]
    # An XBRL filing has no place for Account 561 itself, so the sum ties with or without a stand-in for it.
    others = {ACCOUNT_561: 0.0} if form1.pages else {}
    cells = {**stand_ins, **others, **form1.cells} if given else form1.cells
    if absent := next((cell for _, cell in cited if cell not in cells), None):
        why, values = form1.unclear.get(absent, (_why_absent(form1, absent), []))
        readings = tuple(Part(absent, value) for value in values if len(cited) == 1)
        return SettledInput(place, doubt=why, factor=cited[0][0], readings=readings)
    empty = [cell for cell in given if cells[cell] is None]
    earlier = [(sign, year_before(cell)) for sign, cell in cited if cell not in others]
    known = all(cell in form1.cells for _, cell in earlier) and any(form1.amount(cell) for _, cell in earlier)
    return SettledInput(
        place,
        tuple(Part(cell, sign * (cells[cell] or 0.0)) for sign, cell in cited),
        tuple(Part(cell, sign * stand_ins[cell]) for sign, cell in cited if cell in others and cell in stand_ins),
        doubt=f"{_EMPTY}; type 0 if that is what it means" if empty == given else "",
        readings=_without_retirement_costs(form1, line.form1),
        before=sum(sign * form1.amount(cell) for sign, cell in earlier) if known else None,
        cited=True,
        caution=_NAMED_ROWS if cited[0][1].startswith(FILER_NAMED_PAGES) else _EMPTY if empty == given else "",
        margin=max(1, sum(form1.margins.get(cell, 0.5) for _, cell in cited)),
        remark=f"no figure in {listed(empty, 9)}" if empty else "",
    )


def _without_retirement_costs(form1: Form1, cell: str) -> tuple[Part, ...]:
    if not (costs := form1.amount(RETIREMENT_COSTS.get(cell, ""))):
        return ()
    return (Part(f"the asset retirement costs of {RETIREMENT_COSTS[cell]}", form1.amount(cell) - costs),)


def _why_absent(form1: Form1, cell: str) -> str:
    if not form1.pages:
        return "the table does not give it"
    if cell.startswith(FILER_NAMED_PAGES):
        return _NAMED_ROWS
    return "it has no XBRL concept" if cell == ACCOUNT_561 else "it is not among the cells that are read from XBRL"


def why_blank(figure: SettledInput) -> str:
    """The doubt, with the candidates and the ceiling."""
    candidates = f"Candidates: {figure.possible}" if figure.possible else ""
    ceiling = (
        f"It is at most {named([figure.ceiling])}" if figure.ceiling and figure.ceiling not in figure.parts else ""
    )
    return ". ".join(filter(None, [figure.doubt, candidates, ceiling]))


@dataclass
class Imported:
    given: dict[str, Given] = field(default_factory=dict)
    unsettled: dict[str, str] = field(default_factory=dict)  # the lines that stay blank, and why
    notices: list[str] = field(default_factory=list)


def import_inputs(form1: Form1, lines: Iterable[Line]) -> Imported:
    imported = Imported(notices=[*form1.notices])
    name = form1.respondent or form1.identifier
    if name and form1.identifier != FORM1_IDENTIFIER and not any(w in name.lower() for w in ("niagara mohawk", "nmpc")):
        imported.notices.append(f"{form1.path.name} was filed by {name}, not by NMPC.")
    origin = " ".join(filter(None, [name, str(form1.year or ""), f"Form 1 ({form1.path.name})"]))
    for line in lines:
        if line.kind != "input" or not (figure := figure_for(form1, line)):
            continue
        if (value := figure.value) is None:
            imported.unsettled[line.address] = why_blank(figure)
            continue
        imported.given[line.address] = Given(value, "; ".join(filter(None, [line.source, origin, figure.basis()])))
        if implausible(line, value):
            imported.notices.append(
                f"{line.address} ({line.label}) comes to {show(value, line.unit)}, but is normally {line.sign}. "
                "It is written as Form 1 has it: check the sign."
            )
    return imported


def untied_figures(form1: Form1, replica: Replica) -> list[str]:
    """The workpapers' figures that differ from the Form 1 cells they cite."""
    lines = [line for paper in replica.edition.workpapers.values() for line in paper.figures]
    return [a for a, given in import_inputs(form1, lines).given.items() if abs(given.value - replica.values[a]) > 1]
