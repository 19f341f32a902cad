"""Showing a group of lines with the other sign, and mending every formula so that the result stands."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from .expression import ONE, Node, Op, Ref, Span, Term, is_op, op, references, terms, total
from .sample import Grid

# Any set of groups may be turned over together.
SIGN_GROUPS = {
    "reserves": ("S6P2.L24", "S6P2.L25", "S6P2.L26", "S6P2.L27", "S6P2.L28", "S6P2.L29"),
    "reserves in the investment base": ("S6P1.L19",),
    "deferred taxes": ("S7.L2", "S7.L3", "S7.L5", "S7.L6"),
    "deferred tax asset": ("S7.L4",),
    "deferred taxes in the investment base": ("S6P1.L20",),
    "FAS 109 liability": ("S7.L10",),
    "prepaid taxes": ("S7.L14",),
    "credits on Schedule 1": ("S1.L21", "S1.L22"),
    "credits on Schedule 10": ("S10.L7", "S10.L14"),
    "ITC on Schedule 1": ("S1.L13",),
    "ITC on Schedule 9": ("S9.L16",),
    "load dispatching": ("S9.L22",),
    "A&G deductions": ("S9.L27", "S9.L28", "S9.L29", "S9.L30", "S9.L31", "S9.L32"),
    "support payments": ("S2.L14",),
    "prior true-up": ("S3.L8",),
    "NYISO costs": ("S11.L17", "S11.L18", "S11.L19"),
    "load deductions": ("S12.L9", "S12.fitzpatrick", "S12.L10", "S12.L11", "S12.L12"),
}


def turned_over(groups: Iterable[str], addresses: Iterable[str]) -> set[str]:
    lines = {line for group in groups for line in SIGN_GROUPS[group]}
    # Columns 2 and 4 are allocation factors, which keep their sign.
    return {a for a in addresses if a in lines or (a[:-2] in lines and a.endswith((".1", ".3", ".5")))}


def turn_over(grid: Grid, turned: Collection[Ref]) -> None:
    figures = {ref: -1 if ref in turned else 1 for ref, cell in grid.items() if not isinstance(cell.content, str)}
    for ref, sign in figures.items():
        cell = grid[ref]
        if cell.tree is None:
            if sign < 0:
                grid[ref] = replace(cell, content=0 - cell.content)
        elif sign < 0 or any(operand in turned for operand in references(cell.tree)):
            grid[ref] = replace(cell, content=total(_terms(cell.tree, sign, figures)))


def _terms(node: Node, sign: int, figures: Mapping[Ref, int]) -> list[Term]:
    return [term for own, part in terms(node, sign) for term in _term(part, own, figures)]


def _term(node: Node, sign: int, figures: Mapping[Ref, int]) -> list[Term]:
    if isinstance(node, Ref):
        return [(sign * figures[node], node)]
    if is_op(node, "SUM"):
        (span,) = node.args
        assert isinstance(span, Span)
        cells = [(sign * figures[ref], ref) for ref in span.refs() if ref in figures]
        return [(cells[0][0], node)] if len({own for own, _ in cells}) == 1 else cells
    # No turned line of the sample is used in any other way than a sum or a plain product.
    assert isinstance(node, Op) and node.name == "*", node
    left, right = node.args
    if right == op("neg", ONE):
        return _term(left, -sign, figures)
    return [(sign * figures[left] * figures[right], node)]
