"""Deductions. Lines carry the sign that the printed sums need, so a "Less" line is deducted exactly once."""

import re

from formula_rate.model.expr import Expr, Op, Ref
from formula_rate.model.graph import reach
from formula_rate.model.line import Line, split_address
from formula_rate.model.units import AMOUNTS
from formula_rate.nmpc.amending.compare.algebra import sign_in, terms, total
from formula_rate.nmpc.amending.compare.form import AmendedForm
from formula_rate.tariff.in_words import address_in_words


def side(label: str) -> int:
    """-1 for a label that says that the line is taken off."""
    return -1 if re.match(r"\W*(?:less|minus|deduct)\b", label, re.IGNORECASE) else 1


def _is_turned(line: Line | None) -> bool:
    """A "Less" line that the edition shows negative, though its citation does not say so."""
    return bool(line and side(line.label) < 0 and isinstance(line.formula, Op) and line.formula.name == "neg")


def as_the_edition_shows_it(form: AmendedForm, own: Line, formula: Expr) -> Expr:
    signed = terms(formula)
    turned = [isinstance(term, Ref) and _is_turned(form.before.lines.get(term.address)) for _, term in signed]
    if len(signed) > 1 and any(sign < 0 and is_turned for (sign, _), is_turned in zip(signed, turned, strict=True)):
        formula = total([(1 if t else sign, term) for (sign, term), t in zip(signed, turned, strict=True)])
    if _is_turned(own) and signed[0][0] > 0:
        return Op("neg", (formula,))
    return formula


def _polarity(form: AmendedForm, line: Line) -> int:
    """-1 for a figure that is held negative, 1 for one that is not, and 0 for a total of both."""
    if not line.formula:
        return -1 if line.sign == "negative" or (line.value or 0) < 0 else 1
    return _polarity_of(form, line.formula)


def _polarity_of(form: AmendedForm, expr: Expr) -> int:
    if isinstance(expr, Ref):
        return _polarity(form, form.lines[expr.address]) if form.lines[expr.address].unit in AMOUNTS else 1
    if not isinstance(expr, Op):
        return 1
    if expr.name in ("*", "/"):
        return _polarity_of(form, expr.args[0]) * _polarity_of(form, expr.args[1])
    if expr.name == "neg":
        return -_polarity_of(form, expr.args[0])
    found = {_polarity_of(form, arg) for arg in (expr.args[:1] if expr.name == "-" else expr.args)}
    return found.pop() if len(found) == 1 else 0


def settle_signs(form: AmendedForm) -> None:
    for slot, _ in form.printed():
        cells = form.cells(slot.address)
        head = cells.get("1") or next(iter(cells.values()), None)
        if not head or head.unit not in AMOUNTS:
            continue
        known = form.before.lines.get(head.address)
        uses = [
            (u, sign)
            for own in cells.values()
            for u in form.users(own.address)
            if (sign := sign_in(u.formula, own.address))
        ]
        if side(head.label) < 0 and not (known and side(known.label) < 0):
            _deduct(form, head, {sign for _, sign in uses}, is_new=not known)
        elif known:
            _warn_of_reversal(form, slot.address, head, uses)
        elif head.kind == "input" and uses and all(sign < 0 or _others_negative(form, u, head) for u, sign in uses):
            form.change(head.address, sign="positive" if uses[0][1] < 0 else "negative")


def _others_negative(form: AmendedForm, user: Line, new: Line) -> bool:
    others = [form.lines[a] for a in user.operands if split_address(a)[0] != split_address(new.address)[0]]
    return all(_polarity(form, line) < 0 for line in others if line.address in form.before.lines) and any(
        line.address in form.before.lines for line in others
    )


def _deduct(form: AmendedForm, head: Line, signs: set[int], is_new: bool) -> None:
    row = split_address(head.address)[0]
    polarity = _polarity(form, head)
    if len(signs) > 1 or not polarity or (not is_new and not head.formula):
        form.doubt(row, "It is labelled as a deduction, and its sign is not clear. Check it.", [head.address])
    elif signs and head.kind == "input":
        form.change(head.address, sign="negative" if signs == {1} else "positive")
    elif signs == {1} and polarity > 0:
        form.change(head.address, formula=head.formula and Op("neg", (head.formula,)), value=head.value and -head.value)
    if signs and is_new:  # a filer may show it with either sign
        behind = reach([own.address for own in form.cells(row).values()], lambda a: form.lines[a].operands)
        for address in (a for a in behind if a not in form.before.lines and form.lines[a].unit in AMOUNTS):
            if split_address(address)[0] == row or address in head.operands:
                form.change(address, deduction=form.lines[address].label)


def _warn_of_reversal(form: AmendedForm, row: str, head: Line, uses: list[tuple[Line, int]]) -> None:
    """The text is followed, but a total that now adds a deduction may be meant to take it with the other sign."""
    for user, sign in uses:
        was = form.before.lines.get(user.address)
        reversed_ = was and any(sign_in(was.formula, own.address) == -sign for own in form.cells(row).values())
        if reversed_ and (side(head.label) < 0 or _polarity(form, head) < 0):
            total_row = address_in_words(split_address(user.address)[0], form.before)
            form.doubt(row, f"It was a deduction, and now adds to {total_row}, as printed. Check its sign.")
