"""An input that takes another row than the one cited for it: of Form 1, or of a workpaper."""

import re
from collections.abc import Iterator

from formula_rate.checks.known import Known, Misdirected, Said
from formula_rate.filing.captions.references import Form1Cell, WorkpaperPlace, form1_cells, workpaper_places
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Observation, Rule, lines_of
from formula_rate.form1.cells import terms
from formula_rate.nmpc.checks.make_up.followed import Followed, followed_inputs
from formula_rate.nmpc.checks.make_up.right_row import best_named, could_be, in_line_with, named, workpaper_amounts
from formula_rate.nmpc.definitions.names import Naming, naming_of_words
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.engine.make_up import Pick

RULE = Rule(
    "Not the cited row",
    finds="An input that takes another Form 1 row, workpaper, line or column than the one cited for it.",
    why="A reader of the printed schedule checks the cited figure, and the rate uses another.",
    remedy="Ask which of the two is meant.",
)
OTHER_ROW = RULE.message(
    "warning", "input", "not the cited row", "The input cites {cited}, but takes {taken}, which is marked {marked}."
)
LACKING = RULE.message("warning", "input", "row left out", "The input cites {cited}, but leaves out {rows:3}.")
RENUMBERED = RULE.message(
    "note",
    "input",
    "citation out of date",
    "The input cites {cited}, but takes {taken}, which is marked {marked}. By its caption that is the right figure.",
    "The rows seem to have been renumbered.",
)
_CITED_IS = "{statement} The cited figure is {right}."


def check(known: Known) -> Iterator[Said]:
    notes = []
    for each in (each for each in followed_inputs(known) if not each.is_retyped):
        printed = printed_beside(known.filing, each.make_up.cell)
        if (seen := _of_form1(each, printed) or _of_a_workpaper(each, printed)) and seen.severity == "note":
            notes.append(seen)
        elif seen:
            yield seen
            if seen.cause == OTHER_ROW.cause:
                yield Misdirected(each.address)
    if others := lines_of(seen.line or "" for seen in notes[1:]):
        notes[0] = notes[0].continued("{statement} The same goes for {others:20}.", others=others)
    yield from notes[:1]


def printed_beside(filing: Filing, cell: CellRef) -> list[str]:
    """The short texts of the input's row. Where a row has several inputs, those up to the next one."""
    row = filing.book.sheets[cell.sheet].rows[cell.row]
    inputs = [c for c in row if (a := filing.addresses.get(cell._replace(column=c))) and filing.is_input(a)]
    first = cell.column if len(inputs) > 1 else 0
    last = min((column for column in inputs if column > cell.column), default=max(row) + 1)
    texts = (other.value for column, other in row.items() if first < column < last)
    return [text for text in texts if isinstance(text, str) and len(text) < 70]


def _other_row(each: Followed, pick: Pick, right: CellRef | None, cited: str, marked: object) -> Observation | None:
    change = each.with_amounts([(pick, each.amount(right))]) if right else None
    if right and not change:
        return None
    taken = each.row(pick.cell)
    seen = OTHER_ROW.at(
        each.address, pick.by, change=change, covers=pick[:2], cited=cited, taken=taken, marked=f"{marked}"
    )
    return seen.continued(_CITED_IS, right=each.row(right)) if right else seen


def _renumbered(each: Followed, pick: Pick, cited: str, marked: object) -> Observation:
    return RENUMBERED.at(each.address, pick.by, cited=cited, taken=each.row(pick.cell), marked=str(marked))


def _of_form1(each: Followed, printed: list[str]) -> Observation | None:
    captions = each.filing.captions
    signs = {cell: sign for sign, text in terms(each.line.form1) for cell in form1_cells(text, True)}
    own = [cell for text in printed for cell in form1_cells(text)]
    accepted = [*own, *signs]
    marked = _from_form1(each) if accepted else []
    taken = [cell for pick in marked for cell in captions[pick.cell].form1]
    missing = [cell for cell in (own if len(own) >= len(signs) else signs) if not any(map(cell.is_, taken))]
    if not (marked and missing):
        return None
    cited = f"Form 1, {', '.join(map(str, missing))}"
    strays = [pick for pick in marked if not any(c.is_(a) for c in captions[pick.cell].form1 for a in accepted)]
    if strays:
        pick = strays[0]
        right = next(filter(None, (_marked_as(each, pick.cell, cell) for cell in missing)), None)
        mark = captions[pick.cell].form1[0]
        if len(missing) > 1 and right in each.filing.feeds.make_ups[pick.cell].picks:
            return None  # a total of several lines, which the workpaper numbers in its own way
        if right and (named(each, pick.cell) < Naming.IN_CONTEXT or named(each, right) >= Naming.IN_CONTEXT):
            return _other_row(each, pick, right, cited, mark)
        return _renumbered(each, pick, cited, mark) if right else None
    # Every row that it takes is cited, but not every cited row is taken.
    first = marked[0]
    first_sign = next((sign for cell, sign in signs.items() if any(map(cell.is_, captions[first.cell].form1))), None)
    rows = {ref: cell for cell in missing if cell in signs and (ref := _marked_as(each, first.cell, cell))}
    rows = {ref: cell for ref, cell in rows.items() if each.amount(ref) and ref not in each.make_up.picks}
    if not (rows and first_sign and len(signs) > 1):
        return None
    added = sum(each.amount(ref) * signs[cell] * first_sign for ref, cell in rows.items())
    change = each.with_amounts([(first, each.amount(first.cell) + added)])
    return LACKING.at(
        each.address, first.by, change=change, covers=(first.by,), cited=cited, rows=[each.row(ref) for ref in rows]
    )


def _from_form1(each: Followed) -> list[Pick]:
    """The picks that take a cell of Form 1 itself: not a copy of one, nor the rows of one that is a total."""
    captions, picks = each.filing.captions, each.make_up.picks
    found: list[Pick] = []
    inside: set[CellRef] = set()
    for pick in each.picks:
        is_marked, parts = bool(captions[pick.cell].form1), picks[pick.cell]
        is_copy = len(parts) == 1 and bool(captions[parts[0].cell].form1)
        if pick.by in inside or (is_marked and not is_copy):
            found += [pick] * (pick.by not in inside)
            inside.add(pick.cell)
    return found


def _marked_as(each: Followed, beside: CellRef, wanted: Form1Cell) -> CellRef | None:
    captions = each.filing.captions
    for cells in (in_line_with(each, beside), workpaper_amounts(each)):
        found = [ref for ref in cells if any(map(wanted.is_, captions[ref].form1)) and could_be(each, ref, beside)]
        if len({each.amount(ref) for ref in found}) == 1:
            return found[0]
        if best := best_named(each, found, beside, Naming.IN_CONTEXT):
            return best
    return None


def _of_a_workpaper(each: Followed, printed: list[str]) -> Observation | None:
    captions = each.filing.captions
    own = [place for text in printed for place in workpaper_places(text)]
    places = own or workpaper_places(each.line.source)
    chain = [pick for pick in each.make_up.chain if pick.cell not in each.filing.addresses]
    on_paper = [pick for pick in chain if captions[pick.cell].workpaper]
    if len(places) != 1 or not on_paper or any(_is_at(each, pick.cell, places[0]) for pick in on_paper):
        return None
    place, pick = places[0], on_paper[0]
    caption, level = captions[pick.cell], named(each, pick.cell)
    marked = WorkpaperPlace(caption.workpaper, place.line and caption.line, place.column and caption.column)
    right = _at(each, place, pick.cell)
    if _is_plainly_right(each, pick.cell, right):
        return _renumbered(each, pick, str(place), marked) if own else None
    # A citation that only the tariff prints may not be how this filer numbers its workpapers.
    is_telling = own or (right and (named(each, right) > level or each.holds_excluded(pick.cell)))
    return _other_row(each, pick, right, str(place), marked) if is_telling and right else None


def _is_at(each: Followed, ref: CellRef, place: WorkpaperPlace) -> bool:
    caption = each.filing.captions[ref]
    pairs = (caption.line, place.line), (caption.column, place.column)
    return caption.workpaper == place.paper and all(one == other or not (one and other) for one, other in pairs)


def _at(each: Followed, place: WorkpaperPlace, taken: CellRef) -> CellRef | None:
    captions = each.filing.captions
    found = [ref for ref in workpaper_amounts(each) if _is_at(each, ref, place)]
    if not place.line:
        return best_named(each, found, taken, Naming.IN_CONTEXT)
    found = [ref for ref in found if captions[ref].line]
    found = [ref for ref in found if could_be(each, ref, taken)] or found
    same_column = [ref for ref in found if (ref.sheet, ref.column) == (taken.sheet, taken.column)]
    marked = [ref for ref in found if place.column and captions[ref].column]
    found = marked or same_column or found
    return found[0] if len(found) == 1 else best_named(each, found, taken, Naming.SILENT)


def _is_a_result(each: Followed, ref: CellRef) -> bool:
    """Whether it could be the input itself: it names it, or it totals rows of its own column."""
    filing, caption = each.filing, each.filing.captions[ref]
    rows = {cell.row for cell in filing.feeds.make_ups[ref].leaves} - {ref.row}
    return naming_of_words(caption.words, each.line) == Naming.BY_ITSELF or (
        len(rows) > 1 and named(each, ref) > Naming.OTHER
    )


def _is_plainly_right(each: Followed, taken: CellRef, cited: CellRef | None) -> bool:
    """Workpapers get renumbered, so the captions outrank the citation where they can tell."""
    level, captions = named(each, taken), each.filing.captions
    if cited and cited.sheet == taken.sheet and not _is_a_result(each, cited):
        return True  # a list has grown or shrunk under the printed number
    if level < Naming.IN_CONTEXT or each.holds_excluded(taken):
        return False
    if cited is None or named(each, cited) < level or each.holds_excluded(cited):
        return True
    made_of = each.filing.feeds.make_ups[taken]
    is_row = not each.filing.feeds.make_ups.picks(cited) or re.search(r"(?i)sub\W?total", captions[cited].label)
    is_smaller = abs(each.amount(taken)) < abs(each.amount(cited)) and taken.column == cited.column
    return cited in made_of.picks and bool(is_row or is_smaller)
