"""One audit from end to end: open the files, examine each year's filing, and price what was found."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from formula_rate._progress import report
from formula_rate.audit.opened import Opened
from formula_rate.audit.opening import open_filing
from formula_rate.audit.outcome import Outcome
from formula_rate.audit.phases import Sources, examine
from formula_rate.audit.rate import Rate
from formula_rate.audit.request import Request
from formula_rate.checks.coverage.years import earlier_years
from formula_rate.pricing.prices import price, ranked


def run_audit(request: Request, in_hand: Rate) -> Outcome:
    """The earlier years are audited first, the oldest first, each against those before it."""
    opened, sources = _with_sources(open_filing(request, in_hand), request)
    priors = _opened_priors(request, in_hand, opened)
    earlier = earlier_years(opened.filing, [prior.filing for prior, _ in priors])
    past: dict[int, Outcome] = {}
    for ago, filing in sorted(earlier.filings.items()):
        prior, its_own = next(pair for pair in priors if pair[0].filing is filing)
        past[ago] = audited(prior, in_hand, _after(its_own, past, ago))
    opened = replace(opened, doubts=(*opened.doubts, *earlier.doubts))
    outcome = audited(opened, in_hand, _after(sources, past, 0))
    last_year = past[max(past)].opened if past else priors[-1][0] if priors else None
    customer = outcome.extras.customer(request.customer) if request.customer else None
    outcome = replace(outcome, last_year=last_year, past=past, customer=customer)
    return _with_earlier_errors(outcome) if past else outcome


def audited(opened: Opened, in_hand: Rate, sources: Sources | None = None) -> Outcome:
    rate, sources = in_hand if opened.filing.edition.name else Rate(), sources or Sources()
    own = rate.checks(opened.filing, sources)
    examined = examine(opened.filing, own, sources, opened.doubts)
    report("Pricing the findings")
    entries, corrected = price(examined.known.pricer, examined.known.observations)
    return Outcome(opened, rate, examined, entries, corrected, sources.earlier, own.form1)


def _with_sources(opened: Opened, request: Request) -> tuple[Opened, Sources]:
    sources = Sources(support=request.support, exported=True)
    if not request.form1:
        return opened, sources
    from formula_rate.form1.read import read_form1

    form1 = read_form1(request.form1)
    return replace(opened, notices=(*opened.notices, *form1.notices)), replace(sources, form1=form1)


def _opened_priors(request: Request, in_hand: Rate, later: Opened) -> Sequence[tuple[Opened, Sources]]:
    """A saved review brings its own earlier years. Of one workbook given twice, the fuller reading is kept."""
    found: dict[str, tuple[Opened, Sources]] = {}
    every = [*(earlier for prior in request.prior for earlier in prior.prior), *request.prior]
    for prior in sorted(every, key=lambda prior: not prior.is_other_year):
        opened = open_filing(replace(prior, rates=prior.rates or request.rates), in_hand, later)
        found[opened.filing.book.sha256] = _with_sources(replace(opened, is_earlier=True), prior)
    return list(found.values())


def _after(sources: Sources, past: Mapping[int, Outcome], ago: int) -> Sources:
    """With the years before the one that is `ago`."""
    earlier = {other - ago: outcome.filing for other, outcome in past.items()}
    return replace(sources, earlier=earlier, last_year=past[ago - 1].examined.known if ago - 1 in past else None)


def _with_earlier_errors(outcome: Outcome) -> Outcome:
    from formula_rate.audit.lookback import unrefunded

    report("Following the errors through the years")
    if not (found := list(unrefunded.check(outcome.look_back))):
        return outcome
    whole = replace(outcome, entries=ranked(outcome.filing, [*((e.seen, e.price) for e in outcome.entries), *found]))
    vars(whole)["look_back"] = outcome.look_back  # the new findings name its faults
    return whole
