"""NMPC's own checks, by the phase of the audit in which each runs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from formula_rate.audit.phases import OwnChecks, Sources
from formula_rate.checks.known import Asked, Check, Known, Misdirected, Said
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Observation
from formula_rate.nmpc.checks.inputs import (
    adjustments,
    blanks,
    facility_credit,
    impossible,
    load_dispatching,
    shared_figures,
    signs,
    summaries,
    unused,
)
from formula_rate.nmpc.checks.make_up import (
    arithmetic,
    cited_row,
    counted_twice,
    excluded_rows,
    keys,
    left_out,
    named_row,
    other_year,
    owed_rows,
    spent,
    stated_rates,
    steps,
    unlinked,
    window,
)
from formula_rate.nmpc.checks.sources import (
    exported_workpapers,
    facility_inputs,
    form1,
    pbop,
    prior_filing,
    stated_values,
    tax_rate,
)

# Each is ranked by how sure it is of the right figure.
_BY_DEFINITION = window.check, arithmetic.check, stated_rates.check, steps.check
_ROUTES = *_BY_DEFINITION, other_year.check, cited_row.check, named_row.check, keys.check
_ROWS = excluded_rows.check, owed_rows.check, left_out.check, counted_twice.check


def own_checks(filing: Filing, sources: Sources) -> OwnChecks:
    used = form1.in_use(filing, sources.form1)
    given = [line for line in filing.lines("input", "stated", "published") if line.address in filing.values]
    typed = [line for line in given if line.address not in filing.formulas]
    linked = [line for line in given if line.address in filing.formulas]
    last = [partial(prior_filing.check, last=sources.earlier[-1])] if -1 in sources.earlier else []
    return OwnChecks(
        form1=used.form1,
        cells=[pbop.check],
        sources=[
            lambda _: used.remarks,
            *last,
            partial(form1.check, used=used, lines=typed),
            partial(stated_values.check, lines=typed),
            tax_rate.check,
        ],
        signs=[blanks.check, partial(signs.check, lines=typed)],
        links=[partial(form1.check, used=used, lines=linked), partial(stated_values.check, lines=linked)],
        support=[
            partial(signs.check, lines=linked),
            partial(_support, paths=sources.support),
            load_dispatching.check,
        ],
        workpapers=[partial(form1.check_load, used=used), partial(_exported, is_told=sources.exported)],
        routes=[partial(_surest, checks=_ROUTES)],
        rows=[partial(_surest, checks=(*_ROWS, partial(spent.check, last=sources.earlier.get(-1)))), unlinked.check],
        sense=[shared_figures.check, summaries.check, adjustments.check, facility_inputs.check, facility_credit.check],
        leftovers=[impossible.check, unused.check],
    )


def _surest(known: Known, checks: Sequence[Check]) -> Iterator[Said]:
    """One fault has one finding, from the first of `checks` that sees it."""
    told: set[str | None] = set()
    for check in checks:
        said = list(check(known))
        for item in said:
            if not (isinstance(item, Observation | Asked) and item.line in told):
                yield item
            if isinstance(item, Observation) and item.severity != "note" and item.change:
                told |= item.change.deltas.keys() - {item.line}  # other inputs that the same cells feed
        told |= {item.line for item in said if isinstance(item, Misdirected)}


def _exported(known: Known, is_told: bool) -> Iterator[Said]:
    return (item for item in exported_workpapers.check(known) if is_told or not isinstance(item, Observation))


def _support(known: Known, paths: Sequence[Path]) -> Iterator[Said]:
    if not paths:  # their readers are a tenth of a plain audit's time to import
        return
    from formula_rate.nmpc.checks.sources import load_summary, support_rows, unused_support
    from formula_rate.nmpc.support.files import Used, open_support

    files = open_support(paths, known.filing)
    said = [*load_summary.check(known, files), *support_rows.check(known, files)]
    yield from (item for item in said if not isinstance(item, Used))
    yield from unused_support.check(
        files, {item.name for item in said if isinstance(item, Used)}, known.filing.update_year
    )
