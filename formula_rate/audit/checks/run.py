"""Every check of an audit. Each is given what it needs, and `found` is what those before it returned."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from formula_rate._lazy import record
from formula_rate._progress import report
from formula_rate.audit.checks.cited import differences
from formula_rate.audit.checks.coverage import gaps, matching, reading, unverified
from formula_rate.audit.checks.formulas import (
    accepted,
    additions,
    copied_down,
    helper_cells,
    lines,
    rounding,
    typed_values,
)
from formula_rate.audit.checks.inputs import (
    adjustments,
    facility_credit,
    impossible,
    load_dispatching,
    shared_figures,
    signs,
    summaries,
    unused,
    workbook_faults,
)
from formula_rate.audit.checks.make_up import (
    cited_row,
    counted_twice,
    excluded_rows,
    keys,
    left_out,
    named_row,
    other_year,
    supported,
)
from formula_rate.audit.checks.results import Results
from formula_rate.audit.checks.sources import (
    exported_workpapers,
    facility_inputs,
    form1,
    pbop,
    prior_filing,
    stated_values,
    tax_rate,
)
from formula_rate.audit.filed.filing import Filing
from formula_rate.audit.filed.opening import Opened
from formula_rate.findings.rule import Observation

if TYPE_CHECKING:
    from formula_rate.audit.support.files import SupportFile
    from formula_rate.form1.read import Form1


@record
class Sources:
    """What the inputs can be tied to."""

    form1: Form1 | None = None
    prior: Sequence[Filing] = ()
    workpapers: bool = False  # to report where those that this product exported disagree with the inputs
    support: Sequence[SupportFile] = ()


def run_checks(opened: Opened, sources: Sources) -> Results:
    filing = opened.filing
    found = Results(filing) + opened.cross_check

    # Errors behind the inputs come first, so that every later check sees the inputs as they should be.
    weighed = workbook_faults.weigh(filing)
    found += workbook_faults.errors(filing, weighed)
    found += pbop.check(filing)
    found += form1.check_reach(filing, sources.form1)
    found += prior_filing.check(filing, sources.prior, found)
    found = _check_given(filing, sources, found, follows_lines=False)
    found += tax_rate.check(filing, found)

    report("Checking the schedules")
    found += copied_down.together(filing, lines.check(filing, found))
    found += helper_cells.check(filing, found.of(helper_cells.HelperFault))
    found += rounding.check(filing, found)
    found += typed_values.check(filing, found.of(typed_values.Typed))
    found += accepted.check(filing, found.of(accepted.Accepted))

    # An input that follows other lines can be judged only now that those are corrected.
    found = _check_given(filing, sources, found, follows_lines=True)
    found = _check_support(filing, sources.support, found) if sources.support else found
    found += form1.check_load(filing, found)
    found += load_dispatching.check(filing, found)
    report("Following the inputs into the workpapers")
    reworked = exported_workpapers.check(filing, found)
    found += (item for item in reworked if sources.workpapers or not isinstance(item, Observation))
    found += differences.check(filing, found)
    # An input that takes the wrong rows is not asked anything more about them.
    for follow in (other_year, cited_row, named_row, keys, excluded_rows, left_out, counted_twice, supported):
        found += differences.untold(found, follow.check(filing, found))
    found += shared_figures.check(filing, found)
    found += impossible.check(filing, found)
    found += summaries.check(filing)
    found += adjustments.check(filing, found)
    found += facility_inputs.check(filing)
    found += facility_credit.check(filing, found)
    found += unused.check(filing, found)

    # Last, what no finding above explains, and what could not be checked.
    found += workbook_faults.the_rest(filing, weighed, found)
    found += additions.check(filing, found.of(additions.Extended))
    found += unverified.check(opened)
    found += matching.check(filing)
    found += gaps.check(filing, found)
    return found + reading.check(opened)


def _check_support(filing: Filing, files: Sequence[SupportFile], found: Results) -> Results:
    from formula_rate.audit.checks.sources import load_summary, support_rows, unused_support

    found += load_summary.check(filing, files, found)
    found += support_rows.check(filing, files, found)
    return found + unused_support.check(files, found, filing.update_year)


def _check_given(filing: Filing, sources: Sources, found: Results, follows_lines: bool) -> Results:
    every = filing.lines("input", "stated", "published")
    given = [x for x in every if x.address in filing.values and (x.address in filing.formulas) == follows_lines]
    found += form1.check(filing, found, given)
    found += signs.check(filing, found, given)  # of those that Form 1 has not settled
    return found + stated_values.check(filing, found, given)
