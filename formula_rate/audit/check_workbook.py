"""Weighs the workbook's own weaknesses by what they do to the rate, following each input back to where it is typed."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from formula_rate.audit.ledger import Change, Ledger
from formula_rate.findings.finding import Severity
from formula_rate.inspection.hygiene import observe
from formula_rate.inspection.observation import Observation
from formula_rate.model.numbers import parse_number
from formula_rate.model.units import counted, listed, show
from formula_rate.workbook.cells import CellRef, Value
from formula_rate.workbook.engine.trials import Trial

MOST_OF_A_KIND = 15
_CORRECTED = ("stale", "text")  # the workbook's own figures show what these should be
_SEEN_BY_PROBES = ("stale", "constant", "range", "typed")


class WorkbookCheck:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.filing = ledger, ledger.filing
        self._pending: list[tuple[Observation, Change | None]] = []

    @cached_property
    def owners(self) -> dict[CellRef, list[str]]:
        """For each cell, the nearest lines that it feeds."""
        owners = {ref: [address] for ref, address in self.filing.addresses.items()}
        for address in self.filing.cells:
            for ref in self.filing.behind(address):
                owners.setdefault(ref, []).append(address)
        return owners

    def _is_input(self, address: str) -> bool:
        return self.filing.edition.lines[address].kind != "formula"

    def effects(self, what_ifs: Sequence[Mapping[CellRef, Value]]) -> list[Change | None]:
        """How each set of other cell values would move the inputs that those cells feed."""
        filing = self.filing
        plans = [
            list(dict.fromkeys(a for ref in w for a in self.owners.get(ref, ()) if self._is_input(a))) for w in what_ifs
        ]
        trials = []
        for what_if, inputs in zip(what_ifs, plans, strict=True):
            if inputs:
                moved = filing.wiring.downstream(what_if) - what_if.keys()
                live = [ref for ref in moved if not set(self.owners.get(ref, ())).isdisjoint(inputs)]
                wanted = [filing.cells[address] for address in inputs]
                trials += [Trial(wanted, live), Trial(wanted, live, what_if)]
        answers = iter(filing.engine.run(trials))
        changes: list[Change | None] = []
        for inputs in plans:
            before, after = (map(_number, next(answers)) for _ in range(2)) if inputs else ((), ())
            deltas = {
                address: (new - old) / filing.scale(address)
                for address, old, new in zip(inputs, before, after, strict=True)
                if old is not None and new is not None and abs(new - old) > 1e-9
            }
            changes.append(Change(deltas=deltas) if deltas else None)
        return changes

    def correct_inputs(self) -> None:
        """Errors behind the inputs. They come first, so that later checks see the inputs as they should be."""
        filing = self.filing
        observations = list(observe(filing.wiring, filing.recalculation))
        for seen, change in zip(observations, self.effects([seen.what_if for seen in observations]), strict=True):
            if not (change and seen.kind in _CORRECTED and seen.ref):
                self._pending.append((seen, change))
                continue
            address, delta = next(iter(change.deltas.items()))
            line, scale = filing.edition.lines[address], filing.scale(address)
            filed = filing.shown.get(address, 0.0)
            text = (
                f"{seen.message} So {address} is {show(filed, line.unit)}, "
                f"and not {show(filed + delta * scale, line.unit)}."
            )
            due = seen.what_if[seen.ref]
            self.ledger.add("error", seen.kind, text, address, change, seen.ref, cause=seen.cause, tariff_value=due)

    def report_the_rest(self) -> None:
        groups: dict[tuple[str, bool], list[tuple[Observation, Change | None, str | None]]] = {}
        for seen, change in self._pending:
            cells = seen.cells or ([seen.ref] if seen.ref else [])
            lines = [address for ref in cells for address in self.owners.get(ref, ())]
            reaching = [address for address in lines if address in self.filing.edition.reaching]
            if cells and self._is_covered(seen, cells, lines):
                continue
            matters = bool(reaching) or not cells
            if matters or lines or seen.kind in ("stale", "error-value", "link", "circular"):
                groups.setdefault((seen.cause, matters), []).append((seen, change, next(iter(reaching + lines), None)))
        for (cause, matters), group in groups.items():
            singly = MOST_OF_A_KIND if matters else 3
            for seen, change, address in group[:singly]:
                self._report(seen, change, address, matters)
            if rest := group[singly:]:
                text = (
                    f"The same ({cause}) at {counted(len(rest), 'more place')}: "
                    f"{listed([str(s.ref) for s, _, _ in rest], 8)}."
                )
                self.ledger.add(
                    "warning" if matters else "note", rest[0][0].kind, text, ref=rest[0][0].ref, cause=cause
                )
        self._report_unconfirmed()

    def _is_covered(self, seen: Observation, cells: Sequence[CellRef], lines: list[str]) -> bool:
        if self.ledger.explained.issuperset(cells):
            return True
        checked = bool(lines) and not any(self._is_input(a) or a in self.filing.blind for a in lines)
        if seen.kind == "error-value":
            return any(
                entry.finding.kind == "error-value" and entry.finding.line in lines for entry in self.ledger.entries
            )
        return checked and seen.kind in _SEEN_BY_PROBES

    def _report(self, seen: Observation, change: Change | None, address: str | None, matters: bool) -> None:
        if seen.ref is None or self.filing.addresses.get(seen.ref) == address is not None:
            reach = ""
        else:
            reach = f" It feeds {self.filing.edition.describe(address)}." if address else " It does not reach the rate."
        # An error value that leaves a line without a figure is no mere weakness.
        fatal = matters and seen.kind == "error-value" and address not in self.filing.shown
        severity: Severity = "error" if fatal else "warning" if matters else "note"
        self.ledger.add(severity, seen.kind, seen.message + reach, address, change, seen.ref, cause=seen.cause)

    def _report_unconfirmed(self) -> None:
        filing = self.filing
        reported = {entry.finding.cell for entry in self.ledger.entries}
        unconfirmed = sorted(
            ref
            for ref in filing.recalculation.unconfirmed
            if str(ref) not in reported and not filing.wiring.reading(ref).links
            if any(
                a in filing.edition.reaching and (ref != filing.cells[a] or self._is_input(a))
                for a in self.owners.get(ref, ())
            )
        )
        if filing.engine.failed:
            text = (
                "The recalculation engine stopped or ran out of time, "
                "so the saved values behind the inputs are unconfirmed."
            )
            self.ledger.add("warning", "unconfirmed", text, cause="engine failed")
        elif unconfirmed:
            text = (
                f"{counted(len(unconfirmed), 'formula')} behind the rate could not be recalculated here, and the saved "
                f"values are taken as they are: {listed([str(ref) for ref in unconfirmed])}."
            )
            self.ledger.add(
                "warning",
                "unconfirmed",
                text,
                self.owners[unconfirmed[0]][0],
                ref=unconfirmed[0],
                cause="not recalculated",
            )


def _number(value: Value) -> float | None:
    return parse_number(value) if isinstance(value, str) else value if isinstance(value, float) else None
