"""What the comparison found, in words."""

import itertools
from collections.abc import Iterator

from formula_rate.model.expr import Num, Op, Ref, references
from formula_rate.model.line import Line, split_address
from formula_rate.model.units import listed, show
from formula_rate.nmpc.amending.compare.algebra import terms
from formula_rate.nmpc.amending.compare.form import AmendedForm
from formula_rate.nmpc.amending.entries import changed_rows, heading, in_printed_order
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.in_words import OverLines, address_in_words, line_in_words, place_in_words, runs


def changes(form: AmendedForm, after: Edition) -> Iterator[str]:
    for key in form.tables:
        if key not in form.base.schedules:
            yield f"{heading(key)} is new: {after.schedules[key].title}."
    yield from _renumbering(form)
    for row in changed_rows(form):
        known, label = form.before.rows.get(row), after.rows[row].label
        lines = [line for _, line in sorted(form.cells(row).items())]
        if row in form.struck and known:
            was = next((old for old, new in form.moved.items() if new == row), row)
            yield f"{address_in_words(was, form.base)} ({known.label}) is struck."
            continue
        parts = [_change(form, after, line, len(lines) > 1) for line in lines if not _goes_without_saying(line)]
        if not known or not known.lines:
            parts.insert(0, "This line is new.")
        elif known.label != label:
            parts.insert(0, f'It was labelled "{known.label}".')
        if any(parts):
            place = f"{address_in_words(row, after)} ({label})" if after.rows[row].number else line_in_words(after, row)
            yield " ".join([f"{place}:", *filter(None, parts)])


def _goes_without_saying(line: Line) -> bool:
    """The product of a total and its factor, and a memo total."""
    row = split_address(line.address)[0]
    factors = {"3": "12", "5": "34"}.get(line.column, "")
    is_product = line.formula == Op("*", tuple(Ref(f"{row}.{column}") for column in factors))
    return is_product or (line.memo and line.formula is not None)


def _change(form: AmendedForm, after: Edition, line: Line, among_others: bool) -> str:
    old = form.before.lines.get(line.address)
    if old and (old.kind, old.formula, old.value, old.source) == (line.kind, line.formula, line.value, line.source):
        return ""
    subject = "It"
    if among_others:
        title = after.schedules[line.schedule].columns.get(line.column, "")
        subject = title if len(line.column) > 1 else f"Column {line.column}"
        subject = "The return on equity" if line.name == "roe" else subject
    if not old:
        return f"{subject} is {_definition(after, line)}."
    if old.kind == line.kind == "input":
        return f"Its source is now {line.source}, in place of {old.source}."
    first = form.base.lines[form.first_address(line.address)]
    if steps := _terms_changed(form, after, old, line):
        return f"{subject} {listed(steps, len(steps))}."
    return f"{subject} is now {_definition(after, line)}. It was {_definition(form.base, first)}."


def _terms_changed(form: AmendedForm, after: Edition, old: Line, new: Line) -> list[str]:
    """For a total that keeps some of its terms."""
    was, now = (terms(line.formula) if line.formula else [] for line in (old, new))
    gained, lost = [term for term in now if term not in was], [term for term in was if term not in now]
    if len(lost) == len(was) or not all(isinstance(term, Ref) for _, term in (*gained, *lost)):
        return []
    steps = []
    for word, changed in (("now", gained), ("no longer", lost)):
        for sign, term in changed:
            address = references(term)[0]
            is_struck = split_address(address)[0] in form.struck
            edition, address = (form.base, form.first_address(address)) if is_struck else (after, address)
            name = "the old " * is_struck + _named(edition, address, new)
            steps.append(f"{word} {'adds' if sign > 0 else 'subtracts'} {name}")
    return steps


def _named(edition: Edition, address: str, user: Line) -> str:
    """Without what the line that uses it makes plain."""
    line, row = edition.lines[address], split_address(address)[0]
    if line.column and row == split_address(user.address)[0]:
        return place_in_words(edition, address).rpartition(", ")[2]
    place = place_in_words(edition, address, user.schedule)
    if (line.schedule, line.column) == (user.schedule, user.column):
        place = place.partition(", column")[0]
    return f"{place} ({line.label})" if edition.rows[row].number else place


def _definition(edition: Edition, line: Line) -> str:
    if not line.formula and line.kind == "stated":
        return "not confirmed" if line.value is None else f"fixed at {show(line.value, line.unit)}"
    if not line.formula:
        return f"an input{'' if line.sign == 'any' else f', entered {line.sign}'} (source: {line.source})"
    match line.formula:
        case Num(number):
            return show(number, line.unit)
        case Op("neg", (Ref(address),)):
            return f"the negative of {_named(edition, address, line)}"
    notation = OverLines(edition, line.schedule)
    notation.show = lambda address: _named(edition, address, line)
    return notation(line.formula)


def _renumbering(form: AmendedForm) -> Iterator[str]:
    gone = {row.address for row in form.missing}
    moves = [(old, new) for old, new in form.moved.items() if old not in gone and form.base.rows[old].lines]
    for key, pairs in itertools.groupby(moves, lambda move: move[0].partition(".")[0]):
        steps = []
        for old, new in pairs:
            row = form.base.rows[old]
            steps.append(f"{row.number or row.label} to {new.partition('.L')[2]}")
        yield f"{heading(key)} is renumbered: {listed(steps, len(steps))}."


def doubts(form: AmendedForm, after: Edition) -> Iterator[str]:
    for place, problem in sorted(form.doubts, key=lambda doubt: in_printed_order(doubt[0])):
        yield f"{address_in_words(place, after)}: {problem}"


def limits(form: AmendedForm, after: Edition) -> Iterator[str]:
    if absent := [heading(key) for key in form.slots if key not in form.tables]:
        yield f"Not in the text, and left as in the edition: {listed(absent, len(absent))}."
    if form.uncited:
        places = []
        for key, rows in itertools.groupby(form.uncited, lambda row: row.partition(".")[0]):
            numbers = [row.partition(".L")[2] for row in rows]
            places.append(f"{heading(key)}, line{'s' * (len(numbers) > 1)} {runs(numbers)}")
        yield f"The text cites no lines for these, so the edition's formulas stand: {'; '.join(places)}."
    yield "Definitions are checked only for the amounts and allocation factors that they name. Read any that changed."
