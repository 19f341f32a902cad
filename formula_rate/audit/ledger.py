"""Collects findings, and prices them in a model of the workbook as filed."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from formula_rate.audit.filed.filing import Filing
from formula_rate.audit.pricing.shapley import shares
from formula_rate.findings.finding import SEVERITIES, Finding, Severity
from formula_rate.model.expr import Expr, Num, attempt, op, references
from formula_rate.model.graph import Graph, GraphError
from formula_rate.model.render import as_text
from formula_rate.workbook.cells import CellRef

PRICED = ("rr", "rate", "wny_fc", "nmsa_fc")


@dataclass(frozen=True)
class Change:
    """Other formulas for some lines, or amounts added to them."""

    formulas: Mapping[str, Expr] = field(default_factory=dict)
    deltas: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Entry:
    finding: Finding
    change: Change | None  # for an error, its correction; otherwise what its amount is measured against


class Ledger:
    def __init__(self, filing: Filing) -> None:
        self.filing = filing
        self.entries: list[Entry] = []
        self.checked: dict[str, list[str]] = {}  # by line: what it was checked against
        self.explained: set[CellRef] = set()  # cells whose oddity a finding already covers
        self._behaviour: dict[str, Expr] = {}  # how each line responds to its operands in the workbook
        self._model: tuple[Graph, dict[str, Expr]] | None = None

    def behaves_as(self, address: str, formula: Expr) -> None:
        self._behaviour[address] = formula
        self._model = None

    def passed(self, address: str, check: str) -> None:
        self.checked.setdefault(address, []).append(check)

    def add(
        self,
        severity: Severity,
        kind: str,
        message: str,
        address: str | None = None,
        change: Change | None = None,
        ref: CellRef | None = None,
        **details: Any,
    ) -> None:
        """`ref` is where the difference starts, if that is not the line's own cell."""
        filing, edition = self.filing, self.filing.edition
        ref = ref or filing.cells.get(address or "")
        if address:
            formula = edition.lines[address].formula
            about: dict[str, Any] = {"label": edition.caption(address), "citation": edition.citation(address)}
            details = about | {"tariff_formula": formula and as_text(formula)} | details
        if ref:
            value = filing.shown.get(filing.addresses.get(ref, ""), filing.book.value(ref))
            about = {
                "filed_formula": filing.book.formula(ref),
                "filed_value": value if isinstance(value, float) else None,
            }
            details = about | details
        if not math.isfinite(details.get("tariff_value") or 0):
            del details["tariff_value"]
        finding = Finding(severity=severity, kind=kind, line=address, cell=ref and str(ref), message=message, **details)
        self.entries.append(Entry(finding, change))
        if change and change.formulas:
            self._model = None

    @property
    def corrections(self) -> list[Change]:
        return [entry.change for entry in self.entries if entry.change and entry.finding.severity == "error"]

    def corrected_input(self, address: str) -> float:
        """An input with the corrections so far."""
        if address in self.filing.formulas:  # it follows other lines
            return self.evaluate(self.corrections).get(address, math.nan)
        return self.filing.values.get(address, math.nan) + sum(c.deltas.get(address, 0) for c in self.corrections)

    def _as_filed(self, address: str) -> Expr:
        """A formula that gives the filed value from the filed operands, and moves as the workbook would."""
        filing = self.filing
        rule, value = filing.rule(address), filing.values.get(address)
        formula = self._behaviour.get(address) or rule or filing.formulas.get(address)
        if formula is None or value is None:
            return formula or Num(math.nan if value is None else value)
        residual = value - attempt(formula, filing.values)
        if math.isnan(residual):
            return formula if address not in filing.blind and rule else Num(value)
        return op("+", formula, Num(residual)) if residual else formula

    def _build(self) -> tuple[Graph, dict[str, Expr]]:
        """One order of evaluation that suits the lines both as filed and under every change."""
        while self._model is None:
            filed = {address: self._as_filed(address) for address in self.filing.edition.lines}
            versions = {a: [formula, *filter(None, [self.filing.rule(a)])] for a, formula in filed.items()}
            for change in filter(None, (entry.change for entry in self.entries)):
                for address, formula in change.formulas.items():
                    versions[address].append(formula)
            try:
                self._model = Graph({a: op("sum", *found) for a, found in versions.items()}), filed
            except GraphError as cycle:
                self._break(cycle.path)
        return self._model

    def _break(self, cycle: list[str]) -> None:
        """Where the filer's wiring runs against the tariff's, price by the tariff's."""
        filing = self.filing
        for address, used in itertools.pairwise(cycle):
            if used not in filing.edition.lines[address].operands:
                plain = filing.rule(address) or Num(filing.values.get(address, math.nan))
                self._behaviour[address] = plain
                for index, entry in enumerate(self.entries):
                    if entry.change and used in references(entry.change.formulas.get(address, plain)):
                        change = replace(entry.change, formulas={**entry.change.formulas, address: plain})
                        self.entries[index] = Entry(entry.finding, change)

    def evaluate(self, changes: Iterable[Change], start: Mapping[str, float] | None = None) -> dict[str, float]:
        """Every line under `changes`; NaN where it has no value. `start` is the result with no changes, if at hand."""
        graph, filed = self._build()
        formulas: dict[str, Expr] = {}
        deltas: dict[str, float] = {}
        for change in changes:
            formulas |= change.formulas
            deltas |= {address: deltas.get(address, 0) + delta for address, delta in change.deltas.items()}
        values = dict(start or {})
        moved = graph.downstream(*formulas, *deltas) if start else graph.formulas
        for address in graph.order:
            if address in moved:
                values[address] = attempt(formulas.get(address) or filed[address], values) + deltas.get(address, 0)
        return values

    def price(self) -> tuple[list[Finding], dict[str, float]]:
        """The findings, the gravest first, and every line with the errors corrected."""
        edition = self.filing.edition
        keys = [edition.named[name] for name in PRICED]
        filed = self.evaluate([])
        errors = [entry for entry in self.entries if entry.finding.severity == "error"]
        standing = self._standing(errors, filed)

        def results(changes: Sequence[Change]) -> list[float]:
            values = self.evaluate([*standing, *changes], filed)
            return [values[key] for key in keys]

        impacts = shares([entry.change or Change() for entry in errors], results)
        findings = [
            replace(entry.finding, impact_rr=rr or 0.0, impact_rate=rate or 0.0, impact_wny_fc=wny, impact_nmsa_fc=nmsa)
            for entry, (rr, rate, wny, nmsa) in zip(errors, impacts, strict=True)
        ]
        for entry in self.entries:
            if entry.finding.severity != "error":
                rr, rate = self.amounts([entry.change], filed) if entry.change else (None, None)
                findings.append(replace(entry.finding, amount_rr=rr, amount_rate=rate))
        order = {address: index for index, address in enumerate(edition.lines)}
        findings.sort(
            key=lambda f: (
                SEVERITIES.index(f.severity),
                f.line is not None and f.line not in edition.reaching,
                -round(abs(f.impact_rate or f.amount_rate or 0), 12),
                order.get(f.line or "", -1),
            )
        )
        corrected = self.evaluate([*standing, *self.corrections], filed)
        return findings, {address: value for address, value in corrected.items() if not math.isnan(value)}

    def _standing(self, errors: list[Entry], filed: Mapping[str, float]) -> list[Change]:
        """What is corrected before any error is priced."""
        rate = self.filing.edition.named["rate"]
        rule = self.filing.rule(rate)
        own = {entry.finding.kind for entry in self.entries if entry.finding.line == rate}
        # A rounded rate would hide small impacts.
        plain = rule and own <= {"rounding", "latent"} and not math.isnan(attempt(rule, filed))
        standing = [Change({rate: rule})] if rule and plain else []
        if math.isnan(filed[rate]):  # an error value has no size, but the other errors still do
            standing += [entry.change for entry in errors if entry.change and entry.finding.kind == "error-value"]
        return standing

    def amounts(
        self, changes: Sequence[Change], filed: Mapping[str, float] | None = None
    ) -> tuple[float | None, float | None]:
        """The corrected RR and rate, less what they would be with `changes` too."""
        named, corrections = self.filing.edition.named, self.corrections
        before, after = self.evaluate(corrections, filed), self.evaluate([*corrections, *changes], filed)
        rr, rate = (before[named[name]] - after[named[name]] for name in PRICED[:2])
        return None if math.isnan(rr) else rr, None if math.isnan(rate) else rate
