"""What the comparison changed, as an amendment's entries."""

from collections.abc import Iterator, Sequence

from formula_rate.filing.citations.grammar import line_order
from formula_rate.model.expr import Expr, Num, Ref
from formula_rate.model.line import Line, split_address
from formula_rate.model.render import Notation
from formula_rate.nmpc.amending.compare.form import AmendedForm
from formula_rate.tariff.overlay import UNCONFIRMED
from formula_rate.tariff.writing import entry_text

_ATTRIBUTES = ("unit", "section", "source", "form1", "reading", "deduction", "optional", "memo", "unverified")
_BLANK = Line("", "", "")


def entries(form: AmendedForm) -> Iterator[str]:
    for key, table in form.tables.items():
        if key not in form.base.schedules:
            yield entry_text("schedule", _schedule(form, key, table.title))
    for old, new in form.moved.items():
        yield entry_text("renumber", {"from": old, "to": new})
    for row in changed_rows(form):
        yield entry_text("line", _row(form, row))


def heading(key: str) -> str:
    return key.replace("S", "Schedule ", 1).replace("P", ", page ")


def in_printed_order(place: str) -> tuple[object, ...]:
    key, _, rest = place.partition(".")
    schedule, _, page = key[1:].partition("P")
    return line_order(schedule), page, line_order(rest.removeprefix("L").partition(".")[0]), rest


def changed_rows(form: AmendedForm) -> list[str]:
    """A stated value that the text gives is written even if it is the edition's: the docket confirms it."""
    changed = (a for a, line in form.lines.items() if line != form.before.lines.get(a) or a in form.confirmed)
    return sorted({split_address(address)[0] for address in changed}, key=in_printed_order)


def _schedule(form: AmendedForm, key: str, title: str) -> dict[str, object]:
    headings = {name: column for found in form.tables[key].columns.values() for name, column in found.items()}
    used = {line.column for line in form.lines.values() if line.schedule == key}
    columns = {name: column.title or f"Column {name}" for name, column in headings.items() if name in used}
    fields: dict[str, object] = {"key": key, "heading": heading(key), "title": title or heading(key)}
    return fields | ({"columns": columns} if columns else {})


def _row(form: AmendedForm, row: str) -> dict[str, object]:
    cells, known = form.cells(row), form.before.lines
    fields: dict[str, object] = {"address": row}
    if relabelled := [
        line for line in cells.values() if line.label and line.label != known.get(line.address, _BLANK).label
    ]:
        fields["label"] = relabelled[0].label
    changed = {
        c: line
        for c, line in sorted(cells.items())
        if line != known.get(line.address) or line.address in form.confirmed
    }
    columns = {column: _cell(form, line) for column, line in changed.items()}
    if not any(columns.values()):
        return fields
    if len(columns) == 1:
        return fields | {"address": next(iter(changed.values())).address, **next(iter(columns.values()))}
    return fields | {
        "columns": {c: cell["formula"] if list(cell) == ["formula"] else cell for c, cell in columns.items()}
    }


def _cell(form: AmendedForm, line: Line) -> dict[str, object]:
    old = form.before.lines.get(line.address, _BLANK)
    fields: dict[str, object] = {}
    if line.formula:
        fields["formula"] = _Relative(form, line)(line.formula)
    elif line.kind == "input":
        fields["input"] = line.sign
    elif line.kind == "stated":
        value = line.value
        fields["value"] = UNCONFIRMED if value is None else _percent(value) if line.unit == "percent" else value
    if old.formula and old.formula == line.formula and not line.unverified:
        fields = {}  # restating it would drop its alternative readings
    return fields | {name: getattr(line, name) for name in _ATTRIBUTES if getattr(line, name) != getattr(old, name)}


def _percent(value: float) -> str:
    return f"{value * 100:.12g}%"


class _Relative(Notation):
    """As a person writes a formula for one line: col.1, L2.3, and ranges."""

    def __init__(self, form: AmendedForm, line: Line) -> None:
        row = split_address(line.address)[0]
        super().__init__(
            lambda a: (
                a.replace(row, "col")
                if a.startswith(f"{row}.")
                else a.removeprefix(f"{line.schedule}.")
                if a.startswith(f"{line.schedule}.L")
                else a
            )
        )
        self.form, self.line = form, line

    def __call__(self, expr: Expr) -> str:
        is_factor = isinstance(expr, Num) and expr is self.line.formula and self.line.unit == "percent"
        return _percent(expr.evaluate({})) if is_factor else super().__call__(expr)

    def call(self, name: str, args: Sequence[Expr]) -> str:
        addresses = [arg.address for arg in args if isinstance(arg, Ref)]
        if len(addresses) == len(args) > 2 and self._is_range(addresses):
            return f"{name}({self.show(addresses[0])}:{self.show(addresses[-1])})"
        return super().call(name, args)

    def _is_range(self, addresses: list[str]) -> bool:
        """A range takes in every row between its ends, even one that is struck or has no number."""
        first = self.form.lines[addresses[0]]
        schedule = self.form.before.schedules.get(first.schedule)
        known = [row.address for row in (schedule.rows if schedule else ())]
        if known != sorted(known, key=in_printed_order):
            return False
        column = [a for a, o in self.form.lines.items() if (o.schedule, o.column) == (first.schedule, first.column)]
        column.sort(key=in_printed_order)
        return column[column.index(addresses[0]) :][: len(addresses)] == addresses
