"""Tells which rate a workbook is for, and reads it as a filing of that rate."""

from dataclasses import replace

from formula_rate._errors import InputError
from formula_rate._progress import report
from formula_rate.audit.opened import Opened
from formula_rate.audit.rate import OtherRate, Rate
from formula_rate.audit.request import Request
from formula_rate.checks.workbook import second_opinion
from formula_rate.filing.titles import company, title
from formula_rate.model.units import listed
from formula_rate.tariff.utility import Utility, read_utility
from formula_rate.workbook.cells import Book, CellRef
from formula_rate.workbook.engine.recalculate import Recalculation, recalculate
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.wiring import Wiring
from formula_rate.workbook.read.open import open_workbook

_NEED_A_TARIFF = ("amendment", "line_map", "facility", "rates", "support", "customer")


def open_filing(request: Request, in_hand: Rate, later: Opened | None = None, book: Book | None = None) -> Opened:
    """Under the tariff `in_hand` if it is one of its filings. An earlier year is of the `later` one's rate."""
    utility = read_utility(request.utility) if request.utility else None
    engine = Engine(Wiring(book or open_workbook(request.workbook)))
    recalculation = recalculate(engine)
    is_cross_checked = request.cross_check and not engine.book.is_pdf  # a PDF has no formulas
    recalculation, doubts = second_opinion.check(engine, recalculation) if is_cross_checked else (recalculation, [])
    try:
        rate = Rate() if later and not later.filing.edition.name else in_hand
        opened = rate.open(engine, recalculation, request, utility)
    except OtherRate as refusal:
        # With no formula there is nothing to hold it to, and the file is more likely given by mistake.
        is_bare = not (engine.book.formulas or request.result or utility or _cites(engine.book))
        if refusal.problems and (later or request.edition or is_bare):
            raise
        opened = _as_printed(engine, recalculation, request, utility, later, refusal.why)
    return replace(opened, doubts=(*doubts, *opened.doubts))


def _cites(book: Book) -> bool:
    from formula_rate.filing.citations.screen import may_cite

    return any(map(may_cite, book.sheets.values()))


def _as_printed(
    engine: Engine,
    recalculation: Recalculation,
    request: Request,
    given: Utility | None,
    later: Opened | None,
    why: str,
) -> Opened:
    from formula_rate.filing.as_printed import as_printed

    book = engine.book
    report(f"Reading the lines of {book.path.name}")
    result, how = _result(engine.wiring, request, given, later)
    filing = as_printed(engine, recalculation, result, request.update_year)
    sheet = result.sheet if result else ""
    utility = given or Utility(company(book, sheet))
    named = utility.name or ((heading := title(book, sheet)) and f'"{heading}"')
    kind = f"{'the formula rate' if result else 'a calculation'} of {named}" if named else "a formula rate"
    taken_for = f"{kind}, held to its own workbook and no tariff"
    unused = [path.name for role, path in request.files if role in _NEED_A_TARIFF]
    notices: tuple[str, ...] = (
        (f"Not used, as no tariff is in hand for this rate: {listed(unused)}.",) if unused else ()
    )
    if not book.formulas or (result and not filing.formulas):
        what = "The result" if book.formulas else "The workbook"
        notices += (f"{what} has no formula, so a fault cannot be priced. Ask for the file with its formulas intact.",)
    return Opened(filing, utility, taken_for, f"{why} {how}".strip(), notices=notices)


def _result(
    wiring: Wiring, request: Request, utility: Utility | None, later: Opened | None
) -> tuple[CellRef | None, str]:
    """The cell on which findings are priced, and how it was chosen."""
    from formula_rate.filing.matching import Matching
    from formula_rate.filing.result import last_figure, named_result

    book = wiring.book
    if request.result:
        return (ref := named_result(book, request.result)), f"Findings are priced on {ref}, as given."
    if later and (own := later.filing.cells.get(later.filing.edition.result)):
        twin = Matching(later.filing.book, book)[own]
        if twin and isinstance(book.value(twin), float):
            return twin, f"Its result is {twin}, which matches {own} of {later.filing.book.path.name}."
        return None, f"No figure of it matches {own} of {later.filing.book.path.name}."
    if utility and utility.result and request.utility:
        try:
            ref = named_result(book, utility.result)
        except InputError as error:
            raise InputError(f"{request.utility}: its `result` does not fit. {error}") from None
        return ref, f"Findings are priced on {ref}, as {request.utility.name} gives it."
    if found := None if later else last_figure(wiring):
        return found, f"Findings are priced on {found}, the last figure of the chain that gives a revenue requirement."
    return None, "No revenue requirement was recognised, so nothing is priced until a result cell is given."
