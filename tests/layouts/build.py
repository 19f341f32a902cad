"""Laying the sample out in a style."""

from collections.abc import Mapping
from dataclasses import replace

from .engine import Formula
from .expression import ONE, Ref, op, relocated
from .layout import Layout
from .links import link_inputs
from .names import define_names
from .notation import Notation
from .optional_lines import add_optional_lines
from .placement import place
from .sample import HEADING_ROWS, LINE_COLUMN, PARTS, Grid, sample
from .signs import turn_over, turned_over
from .style import Style
from .tabs import CONTENTS, contents, in_order, plan_tabs
from .wording import line_number, rehead, renumber_columns, reword


def lay_out(style: Style, inputs: Mapping[str, float] | None = None) -> Layout:
    """`inputs` replaces typed figures, by address and in the tariff's sign."""
    grid, lines = dict(sample().grid), dict(sample().lines)
    add_optional_lines(grid, lines, style)
    for address, value in (inputs or {}).items():
        if address in sample().calculated:
            raise ValueError(f"{address} is calculated: use Layout.changed to type over it")
        grid[lines[address]] = replace(grid[lines[address]], content=value)
    turned = turned_over(style.signs, lines)
    turn_over(grid, {lines[address] for address in turned})

    plan = plan_tabs(style)
    reword(grid, style)
    renumber_columns(grid, style)
    for parts in plan.values():
        for part in parts:
            rehead(grid, part, style, named_by_tab=len(parts) == 1 and style.tab_names in ("schedule", "sch"))
    moves = place(grid, plan, style)
    _number_lines(grid, moves, style)

    grid = {
        new: replace(cell, content=relocated(cell.tree, moves.__getitem__)) if (cell := grid[old]).tree else cell
        for old, new in moves.items()
    }
    places = {address: moves[ref] for address, ref in lines.items()}
    linked = link_inputs(grid, places, style)
    tabs = in_order([*plan, *dict.fromkeys(ref.sheet for ref in linked.values())], style)
    if style.contents_tab:
        grid |= contents(plan)
        tabs.insert(0, CONTENTS)

    notation = Notation(style.leading_plus, style.anchors, define_names(places, style))
    return Layout(
        style=style,
        tabs=tuple(tabs),
        grid={
            ref: replace(cell, content=Formula(notation.write(cell.tree, ref.sheet))) if cell.tree else cell
            for ref, cell in grid.items()
        },
        notation=notation,
        places=places,
        typed_at={address: ref for address, ref in places.items() if grid[ref].tree is None} | linked,
        turned=frozenset(turned),
    )


def _number_lines(grid: Grid, kept: Mapping[Ref, Ref], style: Style) -> None:
    numbered = sorted(ref for ref in kept if ref.column == LINE_COLUMN and ref.row > HEADING_ROWS)
    for part in PARTS:
        seen: dict[int, Ref] = {}
        for ref in (ref for ref in numbered if ref.sheet == part):
            number = grid[ref].content
            seen[number] = ref
            # After a gap in the numbers a filer types the next one, and counts on from there.
            counted = style.line_numbers == "formula" and number - 1 in seen
            content = op("+", seen[number - 1], ONE) if counted else line_number(number, style)
            grid[ref] = replace(grid[ref], content=content)
