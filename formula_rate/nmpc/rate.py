"""NMPC's formula rate, as the audit is handed it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from formula_rate._errors import InputError
from formula_rate.audit.opened import Opened
from formula_rate.audit.outcome import Outcome
from formula_rate.audit.phases import OwnChecks, Sources
from formula_rate.audit.rate import OtherRate, Rate
from formula_rate.audit.request import Request
from formula_rate.filing.filing import Filing
from formula_rate.filing.locate.line_map import read_map_rows
from formula_rate.findings.question import Inquiry
from formula_rate.model.line import Line
from formula_rate.nmpc import catalogue
from formula_rate.nmpc.amendments import Amendment, read_amendment, under_their_edition
from formula_rate.nmpc.checks.run import own_checks
from formula_rate.nmpc.definitions.data_inputs import definition
from formula_rate.nmpc.questions.ask import inquiry
from formula_rate.nmpc.reading.opening import Choices, open_annual_update
from formula_rate.tariff.utility import Utility
from formula_rate.workbook.engine.recalculate import Recalculation
from formula_rate.workbook.engine.trials import Engine

if TYPE_CHECKING:
    from formula_rate.audit.lookback.faults import Fault
    from formula_rate.audit.lookback.owed import RefundMethod


class Nmpc(Rate):
    profile = catalogue.PROFILE

    def open(self, engine: Engine, recalculation: Recalculation, request: Request, utility: Utility | None) -> Opened:
        if utility and utility.name != catalogue.utility().name:
            raise _other_rate("A utility file names it.")
        choices, notices = _choices(request)

        def opened_with(amendments: Sequence[Amendment]) -> tuple[Opened, Filing]:
            opened = open_annual_update(engine, recalculation, replace(choices, amendments=amendments))
            return opened, opened.filing

        if request.is_other_year:
            opened, left = under_their_edition(choices.amendments, opened_with)
        else:
            opened, left = opened_with(choices.amendments)[0], []
        if request.result and not _is_its_result(opened.filing, request.result):
            raise _other_rate(
                "It has the schedules of NMPC's Annual Update, but the result that was asked for is not their RR or "
                "rate, so the tariff is not applied. Leave the result out to apply it."
            )
        return replace(opened, utility=utility or opened.utility, notices=(*notices, *left))

    def checks(self, filing: Filing, sources: Sources) -> OwnChecks:
        return own_checks(filing, sources)

    def inquiry(self, outcome: Outcome) -> Inquiry:
        return inquiry(outcome)

    def settled_by(self, line: Line) -> str:
        period = definition(line).period
        if period == "prior":
            return "Last year's Annual Update"
        if period == "billing" and not line.form1:
            return "The load summary that NMPC must supply (14.1.9.4.1.3.2)"
        if line.source.startswith("FF1"):
            return f"FERC Form 1, {line.source.replace('FF1 ', '')}"
        return f"{line.source}, with the entries behind it" if "Workpaper" in line.source else line.source

    def files(self, outcome: Outcome) -> dict[str, bytes]:
        from formula_rate.nmpc.amending.draft import draft_amendment

        return {"amendment-draft.toml": draft.encode()} if (draft := draft_amendment(outcome).text) else {}

    def workable(self, outcome: Outcome) -> bytes:
        from formula_rate.nmpc.calculation.export import export
        from formula_rate.nmpc.calculation.from_workbook import audited_replica
        from formula_rate.tariff.replica import Given

        replica = audited_replica(outcome)
        supplied = {a: Given(value, "The facility inputs") for a, value in outcome.filing.supplied.items()}
        replica = replica.changed({**supplied, **replica.given})
        if missing := replica.missing():
            raise InputError("The workable workbook needs every input. Pin these lines to their cells first.", *missing)
        return export(replica)

    def customer(self, path: Path) -> object:
        from formula_rate.nmpc.refunds.amounts import read_billed
        from formula_rate.nmpc.refunds.months import OwnMonths

        return OwnMonths(path.name, *read_billed(path))

    def refunds(self, outcome: Outcome, errors: Sequence[Fault]) -> RefundMethod:
        from formula_rate.nmpc.refunds.looking_back import Refunds

        return Refunds(outcome, errors)


def _other_rate(why: str) -> OtherRate:
    refusal = OtherRate()
    refusal.why = why
    return refusal


def _is_its_result(filing: Filing, text: str) -> bool:
    from formula_rate.filing.result import named_result

    ref, edition = named_result(filing.book, text), filing.edition
    return any(
        ref == filing.cells.get(a) or filing.book.value(ref) == filing.values.get(a)
        for a in (edition.result, edition.rate)
    )


def _choices(request: Request) -> tuple[Choices, list[str]]:
    """With what reading the files brought up."""
    amendments = [read_amendment(path) for path in request.amendments]
    choices = Choices(request.edition, request.update_year, amendments)
    # The readers of files that were not given are not imported: that would be a tenth of a plain audit's time.
    if request.facility or request.rates:
        from formula_rate.nmpc import kinds
        from formula_rate.nmpc.inputs.rates_table import read_rates
        from formula_rate.tables.table import read_table

        tables = [read_table(request.facility, kinds.INPUTS)] if request.facility else []
        choices = replace(choices, facility=tables, rates=read_rates(request.rates))
    choices = replace(choices, map_rows=read_map_rows(request.line_map) if request.line_map else ())
    read = (*choices.facility, *(row.table for row in choices.map_rows[:1]))
    return choices, [*(notice for table in read for notice in table.notices), *choices.rates.notices]


NMPC = Nmpc()
