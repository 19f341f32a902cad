"""Runs every screen, and prices and ranks what they turn up."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from formula_rate.audit.asking import numbered, questions_of
from formula_rate.audit.outcome import Outcome
from formula_rate.checks.known import Known
from formula_rate.findings.question import Inquiry, Question
from formula_rate.findings.rule import Change
from formula_rate.findings.wording import Wording
from formula_rate.nmpc.questions import levels, movement
from formula_rate.nmpc.questions.catalogue import SOURCE, report
from formula_rate.nmpc.questions.history import history
from formula_rate.nmpc.questions.question import Inputs, Lead
from formula_rate.tariff.in_words import title_in_words

_MOST_UNUSUAL = 4.0  # past this, only the dollars count
_OF_A_CHECK = 3.0  # it names the very row, so it counts as unusual
_LOWERS_THE_RATE = 0.2
_UNUSUAL_IN_CUSTOMERS_FAVOR = 2.0  # less than this is not asked about
_SAME_LINE_AGAIN = 0.6
_SMALLEST = 1_000  # dollars a year

_CORRECTED = " This year's figure is the one with the errors corrected."
_THRESHOLD = (
    "That is the threshold for a Material Accounting Change (14.1.9.1.61), and the reason for any change may be asked "
    "(14.1.9.4.2.3)."
)


class _Weighed(NamedTuple):
    question: Question
    unusual: float
    weight: float
    either_way: bool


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
    filing, known = outcome.filing, outcome.examined.known
    years = history(filing, outcome.corrected, outcome.earlier, outcome.form1)
    record = Inputs(filing, years, outcome.form1)
    found = [_screened(record, lead, known) for lead in _leads(record)]
    found += [_Weighed(question, _OF_A_CHECK, 1.0, either_way=True) for question in questions_of(known)]
    return Inquiry(_ranked(found, abs(record.series("S12.L17").get(0, 0))), years, SOURCE, "$1.0 million", _THRESHOLD)


def _screened(record: Inputs, lead: Lead, known: Known) -> _Weighed:
    filing, topic = record.filing, lead.topic
    without = Change(deltas={address: -amount for address, amount in lead.at_issue.items() if address})
    is_corrected = abs(record.history[lead.line][0] - filing.values[lead.line]) > 1
    question = Question(
        0,
        lead.line,
        str(filing.cells[lead.line]),
        ": ".join(filter(None, [topic.title, lead.subject])),
        title_in_words(filing.edition, lead.line),
        Wording(filing.edition)(*lead.evidence) + _CORRECTED * is_corrected,
        topic.request,
        {docket: report(docket) for docket in topic.precedents},
        known.amount(without),
        without,
    )
    return _Weighed(question, lead.unusual, topic.weight, lead.either_way)


def _ranked(found: Iterable[_Weighed], units: float) -> list[Question]:
    """The most pressing first: by how unusual, how large, and how often such a question has paid."""
    scored = []
    for question, unusual, weight, either_way in found:
        rr, rate = question.price.rr, question.price.rate
        size = abs(rate * units if rate and units else rr or 0)
        raises = either_way or (rate or rr or 0) > 0
        if rr is not None and size >= _SMALLEST and (raises or unusual >= _UNUSUAL_IN_CUSTOMERS_FAVOR):
            # The root keeps a large input's ordinary wobble from burying a small one's jump.
            score = math.sqrt(size) * min(unusual, _MOST_UNUSUAL) * weight
            scored.append((score * (1 if raises else _LOWERS_THE_RATE), question))
    asked: Counter[str] = Counter()
    ranked = []
    for score, question in sorted(scored, key=lambda each: -each[0]):
        ranked.append((score * _SAME_LINE_AGAIN ** min(asked[question.line], 2), question))
        asked[question.line] += 1
    return numbered(question for _, question in sorted(ranked, key=lambda each: -each[0]))
