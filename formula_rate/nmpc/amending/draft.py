"""Drafts an amendment from what a filer added: from each line's printed citation, or failing that its formula."""

import string
from dataclasses import dataclass, field

from formula_rate.audit.outcome import Outcome
from formula_rate.checks.printed.scope import Cited
from formula_rate.filing.locate.blocks import SheetRow
from formula_rate.model.expr import Aside, Expr, Num, Op, Ref, references, rewrite, substitute
from formula_rate.model.line import split_address
from formula_rate.model.render import as_text
from formula_rate.model.units import listed
from formula_rate.nmpc.amending.later_lines import later_schedules
from formula_rate.nmpc.checks.sources.stated_values import is_revised
from formula_rate.tariff.writing import Fields, entry_text, one_line
from formula_rate.workbook.cells import CellRef, cell_at
from formula_rate.workbook.formulas.translate import Translator

_HEADER = """\
# Drafted from "{name}". Each entry follows the filer's printed citation, or says that it does not.
# The citations have not been compared with the tariff, so the entries check nothing yet.
# When you have compared an entry with the tariff, remove its `unverified` line and give it a docket and a date:
#   docket = "the FERC docket"
#   effective = 2020-01-27
format = 1
edition = "{edition}"
"""


@dataclass
class Draft:
    text: str = ""
    inputs: dict[str, CellRef] = field(default_factory=dict)  # the added inputs, and where the workbook has them
    sizes: dict[str, float] = field(default_factory=dict)  # what 1 in the cell of an added amount stands for


def draft_amendment(outcome: Outcome, as_filed: bool = False) -> Draft:
    """Its text is empty if there is nothing to draft. `as_filed` gives only the added lines, by their formulas."""
    drafter = _Drafter(outcome, as_filed)
    entries = [] if as_filed else [*drafter.stated_values(), *drafter.schedules(), *drafter.links()]
    entries += [*drafter.added_lines(), *drafter.changed_formulas()]
    header = _HEADER.format(name=one_line(outcome.filing.book.path.name), edition=outcome.filing.edition.name)
    return Draft("\n".join([header, *entries]) if entries else "", drafter.inputs, drafter.sizes)


def _entry(address: str, fields: Fields, comment: str) -> str:
    return entry_text("line", {"address": address, **fields, "unverified": True}, comment)


class _Drafter:
    def __init__(self, outcome: Outcome, as_filed: bool) -> None:
        self.filing, self.edition = outcome.filing, outcome.filing.edition
        self.extended = outcome.additions
        self.inputs: dict[str, CellRef] = {}
        self.sizes: dict[str, float] = {}
        self.added: dict[CellRef, str] = {}  # each added cell's new address
        self.rows: dict[str, tuple[str, list[CellRef]]] = {}  # each new row's unit and cells
        self.cited = Cited(self.filing) if as_filed else outcome.cited
        self.later = later_schedules(self.cited)
        for address, cells in (row for schedule in self.later.values() for row in schedule.rows.items()):
            self.added |= cells
            self.rows[address] = "dollars", list(cells)
        amounts = (a for ref, a in self.added.items() if not self._factor_unit(ref))
        self.sizes = dict.fromkeys(amounts, self.filing.size(self.edition.named["htrr"]))
        for extended in self.extended:
            for ref in extended.neutral:
                if ref not in self.added:
                    self._name(ref, extended.address)
            amounts = (a for ref, a in self.added.items() if not self._factor_unit(ref))
            self.sizes = dict.fromkeys(amounts, self.filing.size(extended.address)) | self.sizes
        leaves = {**self.filing.translation.leaves, **{ref: Ref(address) for ref, address in self.added.items()}}
        self.translator = Translator(self.filing.wiring, leaves)
        self.by_formula: set[CellRef] = set()  # drafted from the formula, for want of a citation

    def _name(self, ref: CellRef, user: str) -> None:
        """Gives addresses to an added cell and to the other figures of its row."""
        filing, line = self.filing, self.edition.lines[user]
        key, row = self._home(ref)
        taken = {*self.edition.rows, *self.rows}
        if row is None or not row.number or any(row is known for known in filing.located.rows.values()):
            address = next(a for n in range(1, 999) if (a := f"{key or line.schedule}.added_{n}") not in taken)
            self.added[ref], self.rows[address] = address, (line.unit, [ref])
            return
        address = f"{key}.L{row.number}"
        if address in taken:  # the filer moved the later lines down; the audit follows them by label
            above = [a for a, r in filing.located.rows.items() if a.startswith(f"{key}.L") and r.row < row.row]
            stem = (above[-1] if above else f"{key}.L0").rstrip(string.ascii_lowercase)
            address = next(a for letter in string.ascii_lowercase if (a := stem + letter) not in taken)
        columns = {
            cell.column: column
            for other, cell in filing.cells.items()
            if cell.sheet == ref.sheet
            and other.startswith(f"{key}.")
            and (column := split_address(other)[1]) in self.edition.schedules[key].columns
        }
        if line.column and ref.column in columns:
            cells = {ref._replace(column=c): f"{address}.{columns[c]}" for c in row.figures if c in columns}
        else:
            cells = {ref: address}
        self.added |= cells
        self.rows[address] = line.unit, list(cells)

    def _home(self, ref: CellRef) -> tuple[str, SheetRow | None]:
        for key, blocks in self.filing.located.blocks.items():
            for row in (row for block in blocks if block.sheet.name == ref.sheet for row in block.rows):
                if row.row == ref.row:
                    return key, row
        return "", None

    def stated_values(self) -> list[str]:
        return [
            _entry(
                line.address,
                {"value": self.filing.values[line.address]},
                f"{self.edition.caption(line.address)}, as filed",
            )
            for line in self.filing.lines("stated")
            if (line.value is None and line.address in self.filing.values) or is_revised(self.filing, line)
        ]

    def schedules(self) -> list[str]:
        return [
            entry_text(
                "schedule",
                {"key": key, "title": schedule.title, "unverified": True}
                | {f"columns.{label}": heading for label, heading in schedule.columns.items()},
            )
            for key, schedule in self.later.items()
        ]

    def links(self) -> list[str]:
        """The inputs that a later schedule works out."""
        return [
            _entry(address, {"formula": formula}, f"Cited as: {verdict.text}")
            for ref, verdict in self.cited.verdicts.items()
            if self.cited.is_defined(ref) and (formula := self._as_cited(ref, address := self.filing.addresses[ref]))
        ]

    def _as_cited(self, ref: CellRef, address: str = "") -> str:
        """Empty unless the citation was read, and names only lines."""
        verdict, leaves = self.cited.verdicts.get(ref), self.translator.leaves
        if not verdict or verdict.outcome == "unread" or not verdict.cited:
            return ""
        cells = {place: cell_at(place) for place in references(verdict.cited)}
        if not all(cell in leaves for cell in cells.values()):
            return ""
        formula = substitute(verdict.cited, {place: leaves[cell] for place, cell in cells.items()})
        formula = Op("neg", (formula,)) if self.filing.conventions.sign(address) < 0 else formula
        return self._text(self.filing.conventions.in_tariff_terms(formula, self.sizes))

    def added_lines(self) -> list[str]:
        entries = []
        for address, (unit, refs) in self.rows.items():
            fields: dict[str, object] = {"label": self._label(refs[0]) or "Added line"}
            for ref in refs:
                definition = self._definition(ref, unit)
                if column := split_address(self.added[ref])[1]:
                    fields[f"columns.{column}"] = definition
                else:
                    fields |= definition
            uncited = listed([ref.a1 for ref in refs if ref in self.by_formula])
            remark = uncited and f". No citation was read for {uncited}, so that is the filer's formula"
            entries.append(_entry(address, fields, f"Added by the filer at {refs[0]}{remark}"))
        return entries

    def _label(self, ref: CellRef) -> str:
        return self.cited.citations.form.label(ref) if self.cited.citations else self.filing.book.label(ref)

    def _factor_unit(self, ref: CellRef) -> str:
        """Empty for an amount."""
        size = abs(value) if isinstance(value := self.filing.book.value(ref), float) else 0
        return "percent" if 0 < size <= 1 else "factor" if size < 100 and size % 1 else ""

    def _definition(self, ref: CellRef, unit: str) -> dict[str, str]:
        book, address = self.filing.book, self.added[ref]
        value = book.value(ref)
        units = {"unit": factor} if (factor := self._factor_unit(ref)) else {"unit": "mwh"} if unit == "mwh" else {}
        if formula := self._as_cited(ref):
            return {"formula": formula, **units}
        expr = self.translator.translate(ref) if book.formula(ref) else None
        if expr and references(expr):
            self.by_formula.add(ref)
            return {"formula": self._text(self.filing.conventions.in_tariff_terms(expr, self.sizes)), **units}
        if value == 1 and split_address(address)[1] in ("2", "4"):
            return {"formula": "100%", **units}
        self.inputs[address] = ref
        behind = self.filing.wiring.precedents(ref)
        return {"input": "any", "source": behind[0].sheet if behind else "The filing", **units}

    def changed_formulas(self) -> list[str]:
        return [
            _entry(
                e.address,
                {"formula": self._text(e.carried)},
                f"The filer's {self.filing.book.formula(self.filing.cells[e.address]) or 'total'}",
            )
            for e in self.extended
        ]

    def _text(self, formula: Expr) -> str:
        places = {str(ref): Ref(address) for ref, address in self.added.items()}

        def as_lines(node: Expr) -> Expr | None:
            if isinstance(node, Aside):
                return places.get(node.place) or rewrite(node.content, as_lines)
            if isinstance(node, Op) and node.name == "*" and node.args[0] == Num(-1):
                return Op("neg", (rewrite(node.args[1], as_lines),))
            return Num(0) if node == Op("sum", ()) else None

        return as_text(rewrite(formula, as_lines))
