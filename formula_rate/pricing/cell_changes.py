"""How far other values in some cells move the lines that those cells feed, by the workbook's own formulas."""

from collections.abc import Container, Iterator, Mapping, Sequence

from formula_rate.filing.filing import Filing
from formula_rate.model.expr import references
from formula_rate.model.numbers import parse_number
from formula_rate.workbook.cells import CellRef, Value
from formula_rate.workbook.engine.trials import Trial


def moved_lines(filing: Filing, cells: Mapping[CellRef, Value], as_written: Container[str]) -> dict[str, float] | None:
    """In the edition's signs and units. None if a line's new figure cannot be proved.

    Only lines that would not follow in the graph are measured: those that the cells feed, inputs with no formula, and
    lines that move `as_written` and read the source of a fed line, which the graph takes for that line.
    """
    owners = filing.feeds.owners
    if not (fed := dict.fromkeys(address for ref in cells for address in owners.get(ref, ()))):
        return {} if filing.formulas or filing.edition.name else None  # a typed result hides what feeds it
    live = [ref for ref in filing.wiring.dependents.after(cells) if ref in owners and ref not in cells]
    beyond = {address for lines in set(map(owners.__getitem__, live)) for address in lines} - filing.formulas.keys()
    leaves = filing.translation.leaves.items()
    sources = (ref for ref, leaf in leaves if ref not in filing.addresses and fed.keys() & references(leaf))
    sharing = {address for ref in sources for address in owners.get(ref, ())}
    others = {a for a in sharing if a in as_written or filing.is_input(a)} | set(filter(filing.is_input, beyond))
    lines = [a for a in (*fed, *sorted(others - fed.keys())) if a in filing.values]
    wanted = [ref for address in lines for ref in filing.feeds.cells_of(address)]
    before, after = filing.engine.run([Trial(wanted, live), Trial(wanted, live, cells)])
    moves = {}
    for address, old, new in zip(lines, _totals(filing, lines, before), _totals(filing, lines, after), strict=True):
        if old is None or new is None:
            return None
        moves[address] = (new - old) / filing.scale(address)
    return moves


def _totals(filing: Filing, lines: Sequence[str], values: Sequence[Value]) -> Iterator[float | None]:
    numbers = map(_number, values)
    for address in lines:
        own = [(sign, next(numbers)) for sign in filing.feeds.signed_cells(address).values()]
        yield None if any(value is None for _, value in own) else sum(sign * (value or 0) for sign, value in own)


def _number(value: Value) -> float | None:
    return parse_number(value) if isinstance(value, str) else value if isinstance(value, float) else None
