"""Why a filer's formula differs from the tariff's, in plain words."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from formula_rate.filing.probes import LineProbes
from formula_rate.filing.under_tariff import visible
from formula_rate.findings.rule import Figure, Phrase, lines_of, phrase
from formula_rate.model.expr import Aside, Expr, Num, Op, Ref, references, unrounded, walk
from formula_rate.workbook.cells import CellRef, cell_at

Term = tuple[float, Expr]  # a sign, and what it multiplies


@dataclass(frozen=True)
class Diagnosis:
    cause: str
    text: Phrase
    cells: list[CellRef] = field(default_factory=list)  # other cells that it names
    text_lines: list[str] = field(default_factory=list)  # operands that a SUM skips because they are text


def terms(expr: Expr, sign: float = 1.0) -> Iterator[Term]:
    """The parts that an expression adds up."""
    match expr:
        case Op(name="sum" | "+", args=args):
            for arg in args:
                yield from terms(arg, sign)
        case Op(name="-", args=(left, right)):
            yield from terms(left, sign)
            yield from terms(right, -sign)
        case Op(name="neg", args=(operand,)):
            yield from terms(operand, -sign)
        case Op(name="*", args=(factor, other)) if _unit(factor):
            yield from terms(other, sign * _unit(factor))
        case Op(name="*", args=(other, factor)) if _unit(factor):
            yield from terms(other, sign * _unit(factor))
        case Op(name="iferror", args=(tried, _)):
            yield from terms(tried, sign)
        case Aside(content=content) if references(content):
            yield from terms(content, sign)
        case _:
            yield sign, expr


def _unit(expr: Expr) -> float:
    """1 or -1 if the expression is that constant, else 0."""
    if isinstance(expr, Op) and expr.name == "neg":
        return -_unit(expr.args[0])
    return expr.number if isinstance(expr, Num) and abs(expr.number) == 1 else 0


class Diagnostician:
    def __init__(self, probes: LineProbes, address: str, written: Expr, rule: Expr) -> None:
        self.probes, self.filing, self.address = probes, probes.filing, address
        self.written, self.rule = unrounded(written), visible(self.filing, rule)
        self.unit = self.filing.edition.lines[address].unit

    def diagnose(self) -> Diagnosis:
        if not references(self.written):
            return self._constant()
        missing, extra, reversed_ = self._unmatched()
        if missing and extra:
            return self._inside()
        found = [
            *(
                [Diagnosis("lost sign", phrase("takes {terms:3} with the wrong sign", terms=reversed_))]
                if reversed_
                else []
            ),
            *([self._left_out(missing)] if missing else []),
            *map(self._added, extra),
        ]
        if not found:
            return self._inside()
        text = phrase("The formula {does:4}.", does=[part.text for part in found])
        text_lines = found[0].text_lines if len(found) == 1 else []
        return Diagnosis(found[0].cause, text, [cell for part in found for cell in part.cells], text_lines)

    def _constant(self) -> Diagnosis:
        cells, due = self._asides(self.written), lines_of(references(self.rule))
        if not references(self.rule):
            return Diagnosis("constant changed", phrase("The tariff fixes this at {rule}.", rule=self.rule), cells)
        if cells:
            text = phrase("The formula reads {cells:3}, and not {due:3}.", cells=[*map(self._cell, cells)], due=due)
            return Diagnosis("wrong reference", text, cells)
        return Diagnosis(
            "typed over", phrase("The formula holds only typed numbers, and does not read {due:3}.", due=due)
        )

    def _same(self, first: Expr, second: Expr, sign: float = 1.0) -> bool:
        pairs = zip(self.probes.run(first), self.probes.run(second), strict=True)
        return all(math.isclose(one, sign * other, rel_tol=1e-9) for one, other in pairs)

    def _unmatched(self) -> tuple[list[Expr], list[Term], list[Expr]]:
        """The tariff's terms that are absent, the filer's that are surplus, and those that have the wrong sign."""
        extra = [term for term in terms(self.written) if not self._same(term[1], Num(0))]
        for one, other in itertools.combinations(list(extra), 2) if self.filing.feeds.parts else ():
            if one in extra and other in extra and one == (-other[0], other[1]):  # a split line's further row
                extra.remove(one)
                extra.remove(other)
        missing, reversed_ = [], []
        for sign, term in terms(self.rule):
            for relation in (1, -1):
                if found := next((e for e in extra if self._same(term, e[1], relation * sign * e[0])), None):
                    extra.remove(found)
                    reversed_ += [term] if relation < 0 else []
                    break
            else:
                missing += [] if self._same(term, Num(0)) else [term]
        return missing, extra, reversed_

    def _left_out(self, missing: list[Expr]) -> Diagnosis:
        filing = self.filing
        areas = filing.wiring.reading(filing.cells[self.address]).areas
        lines = [term.address for term in missing if isinstance(term, Ref) and term.address in filing.cells]
        texts = [
            address
            for address in lines
            if isinstance(filing.book.value(ref := filing.cells[address]), str)
            and any(area.sheet == ref.sheet and area.holds(ref.row, ref.column) for area in areas)
        ]
        if len(texts) == len(missing):
            return Diagnosis(
                "number stored as text", phrase("skips {terms:3}, stored as text", terms=missing), text_lines=texts
            )
        if any(area.size > 1 for area in areas):
            return Diagnosis("short range", phrase("has a range that leaves out {terms:3}", terms=missing))
        if not lines and any(map(_has_cap, missing)):
            return Diagnosis("cap not applied", phrase("leaves out the part above the cap"))
        return Diagnosis("term left out", phrase("leaves out {terms:3}", terms=missing))

    def _added(self, term: Term) -> Diagnosis:
        sign, expr = term[0] * math.copysign(1, self.filing.scale(self.address)), term[1]
        verb = "adds" if sign > 0 else "subtracts"
        if references(expr):
            return Diagnosis("term added", phrase("also {verb} {term}", verb=verb, term=expr), self._asides(expr))
        amount = Figure(self.probes.run(expr)[0], self.unit)
        if cells := self._asides(expr):
            if any(cells[0] in refs for refs in self.filing.feeds.parts.values()):
                return Diagnosis(
                    "term left out",
                    phrase("does not count {cell} with the rest of its line", cell=self._cell(cells[0])),
                    cells,
                )
            says = "{verb} {amount} from {cell}, which the tariff does not have"
            return Diagnosis("amount added", phrase(says, verb=verb, amount=amount, cell=self._cell(cells[0])), cells)
        return Diagnosis("amount added", phrase("{verb} a typed {amount}", verb=verb, amount=amount))

    def _inside(self) -> Diagnosis:
        """The difference is not a whole term, so compare what the two formulas read."""
        wanted, used = references(self.rule), references(self.written)
        unread = [
            a for a in wanted if not any(self._same(Ref(a), Ref(other)) for other in used) and a in self.filing.cells
        ]
        surplus = [Ref(a) for a in used if not any(self._same(Ref(a), Ref(other)) for other in wanted)]
        cells = [ref for ref in self._asides(self.written) if ref not in self.filing.translation.translator.moving]
        caps = {self.filing.edition.named[name] for name in self.filing.edition.profile.cap[:1]}
        if not caps.isdisjoint(wanted) and not _has_cap(self.written) and not surplus:
            return Diagnosis("cap not applied", phrase("The formula does not apply the cap on the equity ratio."))
        if unread and (surplus or cells):
            is_factor = all(self.filing.edition.lines[a].unit in ("percent", "factor") for a in unread)
            instead: list[object] = [*surplus] or [*map(self._cell, cells)]
            text = phrase(
                "The formula uses {used:3} where the tariff uses {due:3}.", used=instead, due=lines_of(unread)
            )
            return Diagnosis("wrong factor" if is_factor else "wrong reference", text, cells)
        if unread:
            return Diagnosis("term left out", phrase("The formula does not read {due:3}.", due=lines_of(unread)))
        if surplus:
            return Diagnosis("term added", phrase("The formula also reads {used:3}.", used=surplus), cells)
        known = _constants(self.rule) | {self.filing.translation.stand_ins.get(a) for a in wanted} | {0.0, 1.0}
        if foreign := [f"{number:.15g}" for number in sorted(_constants(self.written)) if number not in known]:
            return Diagnosis(
                "constant changed",
                phrase("The formula holds {numbers:3}, which the tariff's does not.", numbers=foreign),
                cells,
            )
        return Diagnosis(
            "wrong operation", phrase("The formula combines the right lines in another way than the tariff does.")
        )

    def _asides(self, expr: Expr) -> list[CellRef]:
        places = (node.place for node in walk(expr) if isinstance(node, Aside))
        return list(dict.fromkeys(cell_at(place) for place in places))

    def _cell(self, ref: CellRef) -> str:
        book = self.filing.book
        about = [book.label(ref, 60), "blank" if book.cell(ref) is None else ""]
        about.append(f"in a hidden {hiding}" if (hiding := book.hiding(ref)) else "")
        return f"{ref} ({', '.join(filter(None, about)) or 'unlabelled'})"


def _has_cap(expr: Expr) -> bool:
    return any(isinstance(node, Op) and node.name in ("min", "max", "if") for node in walk(expr))


def _constants(expr: Expr) -> set[float]:
    return {abs(node.number) for node in walk(expr) if isinstance(node, Num) and not math.isnan(node.number)}
