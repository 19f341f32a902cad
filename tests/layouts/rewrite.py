"""Other ways to write a formula that give the same figure for any inputs."""

import random
from collections import defaultdict
from collections.abc import Iterator

from .expression import ONE, ZERO, Node, Number, Op, Ref, Span, is_op, op, terms, total, walk
from .layout import Layout

Rewrite = tuple[str, Node]
_MINUS_ONE = op("neg", ONE)


def rewrites(layout: Layout, address: str, rng: random.Random) -> Iterator[tuple[str, str]]:
    """One (kind, formula) for each kind that applies to the line's cell. A typed figure has none."""
    ref = layout.places[address]
    tree = layout.tree(ref)
    if tree is None:
        return
    by_kind = defaultdict(list)
    by_kind["brackets"].append(op("()", tree))
    by_kind["iferror"].append(op("IFERROR", tree, ZERO))
    for node, put in walk(tree):
        for kind, new in _alternatives(layout, node, rng):
            by_kind[kind].append(put(new))
        if is_op(node, "/") and not isinstance(node.args[1], Number):
            by_kind["zero-guard"].append(op("IF", op("=", node.args[1], ZERO), ZERO, tree))
    for kind, candidates in by_kind.items():
        for candidate in rng.sample(candidates, len(candidates)):
            if candidate != tree and not layout.is_circular(ref, candidate):
                yield kind, layout.notation.write(candidate, ref.sheet)
                break


def _alternatives(layout: Layout, node: Node, rng: random.Random) -> Iterator[Rewrite]:
    if isinstance(node, Ref):
        yield from _of_reference(layout, node)
    elif isinstance(node, Number):
        if 0 < node.value < 1:
            yield "percent", Number(f"{node.value:g}" if node.text.endswith("%") else f"{node.value * 100:g}%")
    elif is_op(node, "+", "-"):
        yield from _of_terms(layout, node, rng)
    elif is_op(node, "*", "/"):
        yield from _of_product(node)
    elif is_op(node, "SUM") and len(node.args) == 1 and isinstance(node.args[0], Span):
        yield from _of_sum(layout, node.args[0])
    elif is_op(node, "neg") and node != _MINUS_ONE:
        yield "negation", op("*", node.args[0], _MINUS_ONE)
        yield "negation", op("-", ZERO, node.args[0])
    elif is_op(node, "MIN"):
        first, second = node.args
        yield "min-as-if", op("IF", op(">", first, second), second, first)
        yield "reordered", op("MIN", second, first)
    elif is_op(node, "IF") and is_op(node.args[0], ">"):
        (left, right), then, otherwise = node.args[0].args, *node.args[1:]
        yield "if-reversed", op("IF", op("<=", left, right), otherwise, then)
        if (then, otherwise) == (op("-", left, right), ZERO):
            yield "if-as-max", op("MAX", then, ZERO)


def _of_reference(layout: Layout, ref: Ref) -> Iterator[Rewrite]:
    tree = layout.tree(ref)
    if isinstance(tree, Ref):
        yield "copy-source", tree
        yield "copy-source", _origin(layout, ref)
    elif tree is not None:
        yield "inlined", tree
    origin = _origin(layout, ref)
    for other in layout.places.values():
        if other not in (ref, origin, tree) and _origin(layout, other) == origin:
            yield "sibling-copy", other
    yield "index", op("INDEX", Span(ref.moved(-1), ref), Number("2"))
    yield "index", op("INDEX", Span(ref, ref.moved(1)), ONE, ONE)


def _of_terms(layout: Layout, node: Op, rng: random.Random) -> Iterator[Rewrite]:
    parts = terms(node)
    yield "reordered", total(parts[::-1])
    yield "reordered", total(rng.sample(parts, len(parts)))
    yield "plus-as-sum", op("SUM", *(total([part]) for part in parts))
    yield "negation", op("neg", total((-sign, term) for sign, term in parts))
    if len(parts) > 2:
        lead = parts[1][0]
        yield "regrouped", total([parts[0], (lead, op("()", total((s * lead, term) for s, term in parts[1:])))])
    if all(sign > 0 and isinstance(term, Ref) for sign, term in parts):
        refs = sorted(term for _, term in parts)
        span = Span(refs[0], refs[-1])
        if [ref for ref in span.refs() if layout.holds_figure(ref)] == refs:
            yield "plus-as-range", op("SUM", span)


def _of_product(node: Op) -> Iterator[Rewrite]:
    left, right = node.args
    if node.name == "/":
        yield "reciprocal", op("*", left, op("/", ONE, right))
    elif right == _MINUS_ONE:
        yield "negation", op("neg", left)
    else:
        yield "reordered", op("*", right, left)
        yield "product", op("PRODUCT", left, right)
        if isinstance(left, Ref) and isinstance(right, Ref):
            yield "sumproduct", op("SUMPRODUCT", left, right)
    if is_op(left, "+", "-"):
        yield "distributed", total((sign, op(node.name, term, right)) for sign, term in terms(left))


def _of_sum(layout: Layout, span: Span) -> Iterator[Rewrite]:
    figures = [ref for ref in span.refs() if layout.holds_figure(ref)]
    yield "sum-as-plus", total((1, ref) for ref in figures)
    yield "sum-of-cells", op("SUM", *figures)
    yield "sumproduct", op("SUMPRODUCT", span)
    if len(figures) > 2:
        yield "split-range", op("+", op("SUM", Span(span.first, figures[-2])), figures[-1])
    # SUBTOTAL skips other SUBTOTALs in its range, so a second one in the workbook could change a figure.
    if not any("SUBTOTAL(" in (layout.formula(address) or "") for address in layout.calculated):
        yield "subtotal", op("SUBTOTAL", Number("9"), span)


def _origin(layout: Layout, ref: Ref) -> Ref:
    """The cell at the start of a chain of pure copies."""
    while isinstance(source := layout.tree(ref), Ref):
        ref = source
    return ref
