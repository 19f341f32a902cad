"""A filer's workbook in the tariff's terms: each line's value and formula, in the tariff's signs."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from itertools import chain, filterfalse

from formula_rate.audit.filed.refunds import possible_refunds
from formula_rate.audit.filed.resized import resized
from formula_rate.audit.filed.scenarios import scenarios
from formula_rate.audit.filed.signs import find_scales
from formula_rate.audit.filed.sizes import find_sizes
from formula_rate.audit.locate.blocks import figure
from formula_rate.audit.locate.located import Located
from formula_rate.model.expr import Aside, Expr, Num, Op, Ref, attempt, op, references, rewrite, substitute, unrounded
from formula_rate.model.line import UPDATE_YEAR, Line
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.published import built_ins
from formula_rate.workbook.captions.caption import Captions
from formula_rate.workbook.cells import CellRef, parse_a1, split_sheet
from formula_rate.workbook.engine.make_up import MakeUps
from formula_rate.workbook.engine.recalculate import Recalculation
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.translate import Translator

REVISED_BY = 2020  # by then FERC had changed the return on equity and the depreciation rates


class Filing:
    def __init__(
        self,
        engine: Engine,
        recalculation: Recalculation,
        edition: Edition,
        located: Located,
        update_year: int | None,
        supplied: Mapping[str, float],
    ) -> None:
        self.engine, self.wiring, self.book = engine, engine.wiring, engine.book
        self.recalculation, self.edition, self.located, self.update_year = recalculation, edition, located, update_year
        self.cells = {address: located.cells[address] for address in edition.lines if address in located.cells}
        self.addresses = {ref: address for address, ref in self.cells.items()}
        self.held = {a: value for a, ref in self.cells.items() if (value := self._number(ref)) is not None}
        self.parts = {a: refs for a, refs in located.parts.items() if a in self.held}  # of a line on several rows
        self.held |= {a: self.held[a] + sum(map(self._part_value, refs)) for a, refs in self.parts.items()}
        self.sizes = find_sizes(self.book, edition, self.cells, self.held)
        # In dollars and MWh, whatever unit the cell holds it in; but in the filer's sign.
        self.shown = {address: value * self.size(address) for address, value in self.held.items()}
        self.supplied = supplied  # facility inputs that the user gives

        self.leaves: dict[CellRef, Expr] = {ref: Ref(address) for ref, address in self.addresses.items()}
        for address, refs in self.parts.items():  # the first cell is what the others leave of the line
            self.leaves |= {ref: Aside(str(ref), Num(self._part_value(ref))) for ref in refs}
            self.leaves[self.cells[address]] = op("-", Ref(address), op("sum", *(self.leaves[ref] for ref in refs)))
        self._add_aliases()
        self.translator = Translator(self.wiring, self.leaves)
        self.typed_at_copy: set[str] = set()  # calculated lines at which the filer types the input that they copy
        written = {address: self._in_dollars(expr, address) for address, expr in self._translations()}
        self.scenarios = scenarios(edition, self.shown, self.unshown, self.cells.keys())
        labels = {a: self.book.label(ref) for a, ref in self.cells.items() if edition.lines[a].deduction}
        self.refunds = possible_refunds(self.book, edition, self.cells, self.shown)
        self.signs = find_scales(edition, self.shown, written, self.scenarios, labels, self.sizes.units, self.refunds)
        self.formulas = {address: self._in_tariff_signs(expr, address) for address, expr in written.items()}

    def read_as(self, located: Located) -> "Filing":
        return Filing(self.engine, self.recalculation, self.edition, located, self.update_year, self.supplied)

    def cells_of(self, address: str) -> tuple[CellRef, ...]:
        """The cells that add up to a line: its own, and any further rows that it is split over."""
        return self.cells[address], *self.parts.get(address, ())

    def _part_value(self, ref: CellRef) -> float:
        return value if isinstance(value := self.book.value(ref), float) else 0.0

    def _number(self, ref: CellRef) -> float | None:
        cell = self.book.cell(ref)
        if cell is None or (isinstance(cell.value, str) and not cell.value.strip()):
            return 0.0  # as Excel takes it; a blank input gets a warning
        if isinstance(cell.value, str) and not figure(cell)[0]:  # a word such as "n/a", which a SUM passes over
            users = self.wiring.dependents.get(ref, ())
            return 0.0 if all(isinstance(self.book.value(user), float | str) for user in users) else None
        if isinstance(cell.value, float) and self.edition.lines[self.addresses[ref]].unit == "date":
            return cell.value + 1462 * self.book.date_1904
        return cell.value if isinstance(cell.value, float) else figure(cell)[1]

    def _add_aliases(self) -> None:
        """A cell that an input merely copies is that input, whoever else reads it."""
        links = Translator(self.wiring, {})
        for address, start in self.cells.items():
            meaning = self.leaves[start]
            for ref, negated in _link_chain(links, start) if self.edition.lines[address].kind != "formula" else ():
                if ref in self.leaves:
                    break
                self.leaves[ref] = meaning = op("neg", meaning) if negated else meaning

    def _translations(self) -> Iterator[tuple[str, Expr]]:
        for address, ref in self.cells.items():
            expr = self.translator.translate(ref) if self.book.formula(ref) else None
            if expr and address in self.parts:
                rest = [
                    self.translator.translate(r) if self.book.formula(r) else self.leaves[r]
                    for r in self.parts[address]
                ]
                expr = op("sum", expr, *filter(None, rest)) if all(rest) else None
            if expr is None:
                continue
            if self.edition.lines[address].kind != "formula":
                used = set(references(expr))
                behind = used & self.edition.graph.downstream(address) if used else used
                self.typed_at_copy |= behind if len(used) == 1 else set()
                if behind or not used:
                    continue
            yield address, expr

    def in_tariff_terms(self, expr: Expr, others: Mapping[str, float]) -> Expr:
        """An expression over the cells, restated over the lines. `others` are the sizes of lines that it adds."""
        sizes = {**self.sizes.units, **others}
        return self._in_tariff_signs(resized(expr, sizes, None) if self.sizes.units else expr)

    def _in_dollars(self, expr: Expr, address: str) -> Expr:
        return resized(expr, self.sizes.units, self.size(address)) if self.sizes.units else expr

    def _in_tariff_signs(self, expr: Expr, address: str = "") -> Expr:
        scaled = {a: op("*", Num(self.signs[a]), Ref(a)) for a in references(expr) if a in self.signs}
        restated = substitute(expr, scaled) if scaled else expr
        return op("*", Num(1 / self.signs[address]), restated) if address in self.signs else restated

    def scale(self, address: str) -> float:
        """What the cell holds for 1 in the tariff: -1 in the other sign, 100 for a bare percent, 0.001 in thousands."""
        return self.signs.get(address, 1.0) / self.size(address)

    def size(self, address: str) -> float:
        """The dollars or MWh that 1 in the line's cell stands for. A figure typed there may be out by half of it."""
        return self.sizes.units.get(address, 1.0)

    @cached_property
    def unshown(self) -> dict[str, float]:
        """What stands in for lines with no cell: built-in values, and zero for optional ones."""
        lines = self.edition.lines
        # With no year, February tells whether a 366-day year can be meant.
        leap = any(line.published == ("days", 0, 2) and self.shown.get(a) == 29 for a, line in lines.items())
        known = {a: 0.0 for a, line in lines.items() if line.optional and line.kind == "input"}
        known |= built_ins(self.edition, self.update_year) | {UPDATE_YEAR: float(self.update_year or 2017 - leap)}
        return {address: value for address, value in known.items() if address not in self.cells}

    @cached_property
    def values(self) -> dict[str, float]:
        """Each line as filed. A calculated line with no cell is worked out from its operands."""
        values = (
            self.unshown | dict(self.supplied) | {a: value / self.signs.get(a, 1) for a, value in self.shown.items()}
        )
        for address in self.edition.graph.order:
            formula = self.rule(address)
            if formula and address not in self.cells and not math.isnan(value := attempt(formula, values)):
                values[address] = value
        return values

    @cached_property
    def exact(self) -> dict[str, Expr]:
        """The filer's formulas without their rounding."""
        rounds = any("ROUND" in text or "TRUNC" in text for text in map(str.upper, self.book.formulas.values()))
        rounds = rounds or bool(self.book.names)  # a name may stand for a formula
        return {address: unrounded(formula) for address, formula in self.formulas.items()} if rounds else self.formulas

    def rule(self, address: str) -> Expr | None:
        """The tariff's formula. A total over accounts that were not found has none, and is taken as filed."""
        formula = self.edition.lines[address].formula
        return None if formula == Op("sum", ()) else formula

    def visible(self, formula: Expr) -> Expr:
        """A tariff formula as this workbook would have to write it, with the lines that it lacks written in."""

        def written_in(node: Expr) -> Expr | None:
            if isinstance(node, Ref) and node.address not in self.cells:
                rule = self.rule(node.address)
                return self.visible(rule) if rule else None
            if isinstance(node, Op) and node.name == "if" and set(references(node.args[0])) <= self.unshown.keys():
                return self.visible(node.args[1 if attempt(node.args[0], self.unshown) else 2])
            return None

        return rewrite(formula, written_in)

    @cached_property
    def blind(self) -> dict[str, list[str]]:
        """Calculated lines that cannot be checked, with the unlocated inputs that are the reason."""
        lacking: dict[str, list[str]] = {}
        for address in self.edition.graph.order:
            if self.rule(address):
                operands = (a for a in self.edition.lines[address].operands if a not in self.cells)
                lacking[address] = list(dict.fromkeys(cause for a in operands for cause in lacking[a]))
            else:
                lacking[address] = [] if address in self.values or address in self.cells else [address]
        return {address: causes for address, causes in lacking.items() if causes and address in self.cells}

    def lines(self, *kinds: str) -> Iterator[Line]:
        """The located lines of these kinds."""
        return (line for address in self.cells if (line := self.edition.lines[address]).kind in kinds)

    @cached_property
    def located_rows(self) -> set[tuple[str, int]]:
        return {(ref.sheet, ref.row) for ref in self.addresses}

    @cached_property
    def helpers(self) -> set[CellRef]:
        """Cells that are worked out from lines, and are none."""
        return self.translator.moving - self.leaves.keys()

    def behind(self, address: str) -> list[CellRef]:
        """The cells that feed a line without passing through another line."""
        own = self.cells_of(address)
        is_a_line = self._cells_of_lines.__contains__
        found = dict.fromkeys(chain.from_iterable(self.wiring.upstream(start, is_a_line) for start in own))
        return [*own[1:], *filterfalse(is_a_line, found)]

    @cached_property
    def _cells_of_lines(self) -> set[CellRef]:
        return set(self.addresses).union(*self.parts.values())

    @cached_property
    def owners(self) -> dict[CellRef, tuple[str, ...]]:
        """For each cell, the nearest lines that it feeds."""
        owners: dict[CellRef, tuple[str, ...]] = {ref: (address,) for ref, address in self.addresses.items()}
        with_line = cache(lambda fed, address: (*fed, address))  # so that a whole ledger shares one tuple
        for address in self.cells:
            for ref in self.behind(address):
                owners[ref] = with_line(owners.get(ref, ()), address)
        return owners

    @cached_property
    def captions(self) -> Captions:
        return Captions(self.book)

    @cached_property
    def make_ups(self) -> MakeUps:
        return MakeUps(self.engine, self.addresses)

    def may_have_changed(self, line: Line) -> bool:
        """Whether a later order may have replaced the edition's stated value by this filing's year."""
        lasting = line.name in ("equity_cap", "electric_wages_factor", "transmission_wages_factor")
        return line.kind == "stated" and not (lasting or line.amended) and (self.update_year or 0) >= REVISED_BY

    @cached_property
    def used(self) -> set[CellRef]:
        """The cells whose amounts reach a line today. A look-up reads a whole table, and uses one cell of it."""
        made_of = (self.make_ups[self.cells[line.address]].picks for line in self.lines("input"))
        read = (ref for ref, lines in self.owners.items() if any(self.edition.lines[a].kind != "input" for a in lines))
        return set(read).union(*made_of)

    def is_input(self, address: str) -> bool:
        return self.edition.lines[address].kind != "formula"

    def typed_at(self, address: str) -> CellRef:
        """The end of the chain of plain links that starts at a line's cell."""
        links = _link_chain(Translator(self.wiring, {}), self.cells[address])
        return [self.cells[address], *(ref for ref, _ in links)][-1]

    def says(self, address: str, words: str) -> bool:
        """Whether a text on the line's row holds these words."""
        ref = self.cells[address]
        row = self.book.sheets[ref.sheet].rows.get(ref.row, {})
        return any(isinstance(cell.value, str) and words.lower() in cell.value.lower() for cell in row.values())

    def origin(self, address: str) -> CellRef:
        """Where a wrong figure starts: the cell that the line copies, if that shows the very same figure."""
        typed, own = self.typed_at(address), self.cells[address]
        is_calculated_line = typed in self.addresses and self.book.formula(typed)
        return typed if self.book.value(typed) == self.book.value(own) and not is_calculated_line else own

    @property
    def types_last_year(self) -> bool:
        """Whether last year's RR is typed, and not added up again from its parts."""
        ref = self.cells.get(self.edition.named["prior_rr"])
        return ref is not None and not self.book.formula(ref)

    @cached_property
    def pasted_schedules(self) -> set[str]:
        lines = [line for line in self.lines("formula") if line.operands]
        typed = Counter(line.schedule for line in lines if not self.book.formula(self.cells[line.address]))
        every = Counter(line.schedule for line in lines)
        return {key for key in every if self.pasted or typed[key] >= max(4, 0.9 * every[key])}

    @cached_property
    def pasted(self) -> bool:
        """Whether the schedules hold values in place of their formulas."""
        calculated = [self.cells[line.address] for line in self.lines("formula") if line.operands]
        return sum(bool(self.book.formula(ref)) for ref in calculated) < 0.1 * len(calculated)


def cell_of(place: str) -> CellRef:
    """The cell that an `Aside` stands for."""
    sheet, a1 = split_sheet(place)
    position = parse_a1(a1)
    assert position
    return CellRef(sheet, *position)


def _link_chain(links: Translator, ref: CellRef) -> Iterator[tuple[CellRef, bool]]:
    """Each cell that `ref` copies in turn, and whether that copy changes the sign."""
    seen = {ref}
    while links.book.formula(ref) and (copied := links.wiring.sole_precedent(ref)) and copied not in seen:
        if (expr := links.translate(ref)) is None:
            return
        copy = rewrite(expr, lambda node: Ref("") if isinstance(node, Aside) else None)
        ratios = {attempt(copy, {"": probe}) / probe for probe in (1234.56789, -0.987654321)}
        if ratios not in ({1.0}, {-1.0}):
            return
        seen.add(ref := copied)
        yield ref, ratios == {-1.0}
