"""One audit from end to end: open the files, examine the filing, and price what was found."""

from __future__ import annotations

from dataclasses import replace

from formula_rate._progress import report
from formula_rate.audit.opened import Opened
from formula_rate.audit.opening import open_filing
from formula_rate.audit.outcome import Outcome
from formula_rate.audit.phases import Sources, examine
from formula_rate.audit.rate import Rate
from formula_rate.audit.request import Request
from formula_rate.checks.coverage.years import earlier_years
from formula_rate.pricing.prices import price


def run_audit(request: Request, in_hand: Rate) -> Outcome:
    opened, sources = open_filing(request, in_hand), Sources(support=request.support, exported=True)
    if request.form1:
        from formula_rate.form1.read import read_form1

        form1 = read_form1(request.form1)
        opened, sources = replace(opened, notices=(*opened.notices, *form1.notices)), replace(sources, form1=form1)
    priors = [open_filing(prior, in_hand, later=opened) for prior in request.prior]
    earlier = earlier_years(opened.filing, [prior.filing for prior in priors])
    opened = replace(opened, doubts=(*opened.doubts, *earlier.doubts))
    outcome = audited(opened, in_hand, replace(sources, earlier=earlier.filings))
    latest = (prior for prior in priors if earlier.filings and prior.filing is earlier.filings[max(earlier.filings)])
    return replace(outcome, last_year=next(latest, priors[-1] if priors else None))


def audited(opened: Opened, in_hand: Rate, sources: Sources | None = None) -> Outcome:
    rate, sources = in_hand if opened.filing.edition.name else Rate(), sources or Sources()
    own = rate.checks(opened.filing, sources)
    examined = examine(opened.filing, own, sources, opened.doubts)
    report("Pricing the findings")
    entries, corrected = price(examined.known.pricer, examined.known.observations)
    return Outcome(opened, rate, examined, entries, corrected, sources.earlier, own.form1)
