"""Holds what no tariff defines to its printed citations. The rule is in `citations.py`."""

from collections.abc import Iterator

from formula_rate.checks.known import Known, Said
from formula_rate.checks.placing import placed
from formula_rate.checks.printed.scope import Cited
from formula_rate.checks.workbook.unconfirmed import LEFT_OVER
from formula_rate.findings.folding import folded
from formula_rate.findings.rule import HeldCell

CITATION = "a printed citation"
MOST_ASIDE = 5  # of those that do not reach a tariff's rate
_MOST_PRICED = 200  # one by one


def check(known: Known, cited: Cited) -> Iterator[Said]:
    filing = known.filing
    yield from (HeldCell(ref, CITATION) for ref, verdict in cited.verdicts.items() if verdict.outcome != "unread")
    if cited.citations and cited.citations.left_over:
        yield LEFT_OVER.at(sheets=cited.citations.left_over)
    if not cited.citations or not cited.counts["differ"]:
        return
    from formula_rate.checks.printed import citations

    told = {cell for seen in known.observations if seen.severity != "note" for cell in (seen.cell, *seen.covers)}
    due = cited.verdicts.keys() - told if filing.edition.name else cited.verdicts.keys()
    differing = [
        seen._replace(citation=seen.citation if filing.edition.name else cited.verdicts[seen.cell].text)
        for seen in citations.check(cited.citations)
        if seen.cell and seen.cell in due
    ]
    feeding = [seen for seen in differing if seen.cell in filing.feeds.owners]
    aside = [seen for seen in differing if seen.cell not in filing.feeds.owners]
    yield from (placed(filing, seen) for seen in folded(feeding, _MOST_PRICED))
    if filing.edition.name:
        yield from folded([placed(filing, seen)._replace(severity="note") for seen in aside], MOST_ASIDE)
    else:  # the result is one of the workbook's outputs, and this may be behind another
        yield from folded(aside, _MOST_PRICED)
