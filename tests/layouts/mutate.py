"""The slips that a person makes in one cell."""

import random
from collections.abc import Iterator

from .engine import Formula, Value
from .expression import Node, Number, Ref, Span, is_op, op, terms, total, walk
from .layout import Layout

MUTATION_KINDS = ("reference", "sign", "range", "operator", "constant", "typed", "typed-wrong")
_OTHER_OPERATORS = {
    "+": ("*",),
    "-": ("*", "/"),
    "*": ("/", "+"),
    "/": ("*", "-"),
    ">": ("<",),
    "MIN": ("MAX",),
    "SUM": ("AVERAGE", "MAX"),
}


def mutations(layout: Layout, address: str, rng: random.Random) -> Iterator[tuple[str, Value]]:
    """One (kind, new content) for each kind that applies to the line's cell.

    None is circular or leaves an error value, as nobody would file those. Some change nothing: ask `can_change_result`.
    """
    ref = layout.places[address]
    tree, today = layout.tree(ref), layout.shown[ref]
    if tree is not None:
        engine = layout.engine()
        for kind, candidates in (
            ("reference", _references(layout, tree, rng)),
            ("sign", _signs(tree)),
            ("range", _ranges(layout, tree)),
            ("operator", _operators(tree)),
            ("constant", _constants(tree, today, rng)),
        ):
            candidates = list(candidates)
            for candidate in rng.sample(candidates, len(candidates)):
                if candidate == tree or layout.is_circular(ref, candidate):
                    continue
                formula = layout.notation.write(candidate, ref.sheet)
                engine.set(ref, Formula(formula))
                if not any(isinstance(value, str) for value in engine.values(layout.places.values())):
                    yield kind, formula
                    break
        yield "typed", today
    yield "typed-wrong", _mistyped(today, rng)


def _references(layout: Layout, tree: Node, rng: random.Random) -> Iterator[Node]:
    lines = list(layout.places.values())
    for node, put in walk(tree):
        if isinstance(node, Ref):
            beside = (node.moved(*step) for step in ((-1, 0), (1, 0), (0, -1), (0, 1)))
            same_column = [ref for ref in lines if (ref.sheet, ref.column) == (node.sheet, node.column)]
            nearest = sorted(same_column, key=lambda ref, row=node.row: abs(ref.row - row))[:4]
            yield from (put(ref) for ref in (*beside, *nearest, *rng.sample(lines, 2)) if min(ref.row, ref.column) > 0)
        elif isinstance(node, Span):
            columns = {ref.column for ref in lines if ref.sheet == node.first.sheet and ref.row == node.last.row}
            for shift in sorted(column - node.first.column for column in columns):
                yield put(Span(node.first.moved(columns=shift), node.last.moved(columns=shift)))


def _signs(tree: Node) -> Iterator[Node]:
    parts = terms(tree)
    for at, (sign, term) in enumerate(parts):
        yield total([*parts[:at], (-sign, term), *parts[at + 1 :]])
    for node, put in walk(tree):
        if is_op(node, "+", "-"):
            yield put(op("-" if node.name == "+" else "+", *node.args))
        elif is_op(node, "neg"):
            yield put(node.args[0])


def _ranges(layout: Layout, tree: Node) -> Iterator[Node]:
    for node, put in walk(tree):
        if not isinstance(node, Span):
            continue
        # An end moves to the next figure: a range that gains or loses only a spacer is the same range.
        inside = [ref for ref in node.refs() if layout.holds_figure(ref)]
        if len(inside) > 1:
            yield put(Span(inside[1], node.last))
            yield put(Span(node.first, inside[-2]))
        for above in [ref for rows in range(1, 9) if layout.holds_figure(ref := node.first.moved(-rows))][:1]:
            yield put(Span(above, node.last))
        for below in [ref for rows in range(1, 9) if layout.holds_figure(ref := node.last.moved(rows))][:1]:
            yield put(Span(node.first, below))


def _operators(tree: Node) -> Iterator[Node]:
    for node, put in walk(tree):
        if is_op(node, *_OTHER_OPERATORS):
            yield from (put(op(other, *node.args)) for other in _OTHER_OPERATORS[node.name])


def _constants(tree: Node, today: float, rng: random.Random) -> Iterator[Node]:
    for node, put in walk(tree):
        if isinstance(node, Number):
            # Not 366 for 365: that is an accepted reading in a leap year.
            for other in {365: (360, 356), 12: (11, 13), 0: (0.01,)}.get(node.value, (node.value * 1.1,)):
                yield put(Number(f"{other:g}"))
    plug = float(f"{abs(today) * rng.uniform(0.005, 0.05):.2g}") or 25000
    yield op(rng.choice("+-"), tree, Number(f"{plug:.12f}".rstrip("0").rstrip(".")))
    yield op("*", tree, Number(rng.choice(("1.01", "1.05", "0.98"))))


def _mistyped(today: float, rng: random.Random) -> float:
    # At least 2% out, so that it cannot pass for rounding.
    wrong = today * (1 + rng.choice((-1, 1)) * rng.uniform(0.02, 0.2)) if today else rng.uniform(1e4, 1e6)
    return round(wrong) if abs(wrong) >= 1000 else float(f"{wrong:.4g}")
