"""The tariff's formula in the filer's own cells and signs, ready to type in."""

from formula_rate.filing.conventions.resized import resized
from formula_rate.filing.filing import Filing
from formula_rate.filing.under_tariff import visible
from formula_rate.model.expr import Expr, Num, Op, Ref, op, references, substitute
from formula_rate.workbook.write.notation import ExcelNotation


def in_filers_cells(filing: Filing, formula: Expr, line: str) -> str | None:
    """For the cell of `line`. None if the formula needs a figure that has no one cell in the workbook."""
    full, lines = visible(filing, formula), filing.edition.lines
    if not filing.feeds.parts.keys().isdisjoint((line, *references(full))):
        return None
    parts: dict[str, Expr] = {}
    for address in references(full):
        if address in filing.cells:
            parts[address] = _scaled(Ref(address), 1 / filing.conventions.sign(address))
        elif address in filing.translation.stand_ins and lines[address].optional:
            parts[address] = Num(filing.translation.stand_ins[address])
        else:
            return None
    shown = _scaled(_tidied(substitute(full, parts)), filing.conventions.sign(line))
    if filing.conventions.sizes:
        shown = resized(shown, {a: 1 / size for a, size in filing.conventions.sizes.items()}, 1 / filing.size(line))
    return f"={ExcelNotation(filing.cells, filing.cells[line].sheet)(_tidied(shown))}"


def _scaled(expr: Expr, factor: float) -> Expr:
    return expr if factor == 1 else op("neg", expr) if factor == -1 else op("*", expr, Num(factor))


def _tidied(expr: Expr) -> Expr:
    """Without the zeros of absent lines, and without double signs."""
    if not isinstance(expr, Op):
        return expr
    match Op(expr.name, tuple(map(_tidied, expr.args))):
        case Op("+" | "-", (left, Num(0))) | Op("neg", (Op("neg", (left,)),)):
            return left
        case Op("+" | "-" as sign, (left, Op("neg", (right,)))):
            return op("-" if sign == "+" else "+", left, right)
        case Op("sum", terms):
            return Op("sum", tuple(term for term in terms if term != Num(0)))
        case tidied:
            return tidied
