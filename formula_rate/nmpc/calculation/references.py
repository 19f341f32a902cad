"""What a filed page prints beside a figure: its line number, and its source or formula."""

from collections.abc import Sequence

from formula_rate.model.expr import Aside, Expr, Num, Op, Ref, attempt, references, rewrite
from formula_rate.model.line import UPDATE_YEAR, Row, Schedule
from formula_rate.model.units import show
from formula_rate.tariff.in_words import InWords, places_in_words, runs
from formula_rate.tariff.replica import Replica

_LONGEST_FORMULA = 170  # characters. A longer one is told by the lines that it rests on


class References:
    """The tariff gives a Rate Schedule in prose, with no line numbers. Its page numbers the lines in order."""

    def __init__(self, replica: Replica, schedule: Schedule) -> None:
        self.replica, self._edition = replica, replica.edition
        is_workpaper = schedule.key in self._edition.workpapers
        self.numbers_its_lines = schedule.optional and not is_workpaper and not any(r.number for r in schedule.rows)
        rows = [row for row in schedule.rows if row.lines] if self.numbers_its_lines else []
        self._numbers = {row.address: str(number) for number, row in enumerate(rows, 1)}

    def number(self, row: Row) -> str:
        return self._numbers.get(row.address, row.number)

    def source(self, address: str) -> str:
        """Without what the form told the preparer, which follows the semicolon in the line's own source."""
        line = self._edition.lines[address]
        if line.kind != "input":
            return self.replica.source(address)
        cited, _, hint = line.source.partition("; ")
        if address not in self.replica.given:
            return "Not a new facility" if line.unit == "date" else "Not applicable"
        source = self.replica.source(address)
        return source.replace(f"{cited}; {hint}", cited) if hint and not line.amended else source

    def formula(self, formula: Expr) -> str:
        text = _OverNumbers(self)(rewrite(formula, self._for_this_year))
        if len(text) > _LONGEST_FORMULA:
            text = f"from {self.lines_in_words(references(formula))}"
        return text[0].upper() + text[1:]

    def _for_this_year(self, node: Expr) -> Expr | None:
        """A day, or a count of days, that rests on the update year alone."""
        if not isinstance(node, Op) or references(node) != (UPDATE_YEAR,):
            return None
        figure = attempt(node, self.replica.values)
        return Aside(show(figure, "date"), Num(figure)) if node.name == "date" else Num(figure)

    def lines_in_words(self, addresses: Sequence[str]) -> str:
        own = [self._numbers[address] for address in addresses if address in self._numbers]
        others = [address for address in addresses if address not in self._numbers]
        parts = [f"line{'s' if own[1:] else ''} {runs(own)}"] if own else []
        return " and ".join(filter(None, [*parts, places_in_words(self._edition, others, len(others))]))


class _OverNumbers(InWords):
    def __init__(self, page: References) -> None:
        super().__init__(lambda address: page.lines_in_words([address]))
        self._page = page

    def operator(self, name: str) -> str:
        return "is before" if name == "<" else super().operator(name)  # a Rate Schedule compares only dates

    def call(self, name: str, args: Sequence[Expr]) -> str:
        addresses = [arg.address for arg in args if isinstance(arg, Ref)]
        if name == "sum" and len(addresses) == len(args) > 0:
            lines = self._page.lines_in_words(addresses)
            return f"the sum of {lines}" if addresses[1:] else lines
        return super().call(name, args)
