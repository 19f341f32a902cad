"""Runs every screen, and prices and ranks what they turn up."""

import math
from collections import Counter
from collections.abc import Callable, Iterator

from formula_rate.audit.outcome import Outcome
from formula_rate.findings.price import Price
from formula_rate.findings.question import Inquiry, Question
from formula_rate.findings.rule import Change
from formula_rate.findings.wording import Wording
from formula_rate.nmpc.questions import levels, movement
from formula_rate.nmpc.questions.catalogue import SOURCE, report
from formula_rate.nmpc.questions.history import history
from formula_rate.nmpc.questions.question import Inputs, Lead
from formula_rate.tariff.in_words import title_in_words

_MOST_UNUSUAL = 4.0  # past this, only the dollars count
_LOWERS_THE_RATE = 0.2
_UNUSUAL_IN_CUSTOMERS_FAVOR = 2.0  # less than this is not asked about
_SAME_LINE_AGAIN = 0.6
_SMALLEST = 1_000  # dollars a year

_CORRECTED = " This year's figure is the one with the errors corrected."
_THRESHOLD = (
    "That is the threshold for a Material Accounting Change (14.1.9.1.61), and the reason for any change may be asked "
    "(14.1.9.4.2.3)."
)

Pricing = Callable[[Change], Price]


def _leads(record: Inputs) -> Iterator[Lead]:
    particular = [*movement.expense_accounts(record), *levels.depreciation_rate(record), *levels.energy_credits(record)]
    if form1 := record.form1:
        from formula_rate.nmpc.questions import form1_detail

        for screen in (
            form1_detail.transfers,
            form1_detail.below_the_line,
            form1_detail.retirement_costs,
            form1_detail.netted_deferred_tax,
            form1_detail.energy_account,
            form1_detail.footnotes,
        ):
            particular += screen(record, form1)
    # What Form 1 shows to have moved need not be inferred, and what is explained need not be asked again.
    for general in (movement.general_into_transmission, movement.inputs, movement.credits_by_form1):
        explained = {address for lead in particular for address in lead.explains}
        particular += [lead for lead in general(record) if lead.line not in explained or lead.subject]
    return (lead for lead in particular if lead.line in record.history)


def inquiry(outcome: Outcome) -> Inquiry:
    filing = outcome.filing
    years = history(filing, outcome.corrected, outcome.earlier, outcome.form1)
    questions = ask(Inputs(filing, years, outcome.form1), outcome.examined.known.amount)
    return Inquiry(questions, years, SOURCE, "$1.0 million", _THRESHOLD)


def _without(lead: Lead) -> Change:
    return Change(deltas={address: -amount for address, amount in lead.at_issue.items() if address})


def ask(record: Inputs, amounts: Pricing) -> list[Question]:
    """The most pressing first: by how unusual, how large, and how often such a question has paid."""
    filing, scored = record.filing, []
    units = abs(record.series("S12.L17").get(0, 0))
    for lead in _leads(record):
        price = amounts(_without(lead))
        rr, rate = price.rr, price.rate
        size = abs(rate * units if rate and units else rr or 0)
        raises = lead.either_way or (rate or rr or 0) > 0
        if rr is not None and size >= _SMALLEST and (raises or lead.unusual >= _UNUSUAL_IN_CUSTOMERS_FAVOR):
            side = 1 if raises else _LOWERS_THE_RATE
            # The root keeps a large input's ordinary wobble from burying a small one's jump.
            score = math.sqrt(size) * min(lead.unusual, _MOST_UNUSUAL) * lead.topic.weight * side
            scored.append((score, lead, price))
    asked: Counter[str] = Counter()
    ranked = []
    for score, lead, price in sorted(scored, key=lambda each: -each[0]):
        ranked.append((score * _SAME_LINE_AGAIN ** min(asked[lead.line], 2), lead, price))
        asked[lead.line] += 1
    words = Wording(filing.edition)
    return [
        Question(
            number,
            lead.line,
            str(filing.cells[lead.line]),
            ": ".join(filter(None, [lead.topic.title, lead.subject])),
            title_in_words(filing.edition, lead.line),
            words(*lead.evidence) + _CORRECTED * (abs(record.history[lead.line][0] - filing.values[lead.line]) > 1),
            lead.topic.request,
            {docket: report(docket) for docket in lead.topic.precedents},
            price,
            _without(lead),
        )
        for number, (_, lead, price) in enumerate(sorted(ranked, key=lambda each: -each[0]), 1)
    ]
