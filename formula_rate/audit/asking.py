"""What the checks would ask, and the rows that came or went since last year, priced and in order."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from formula_rate.checks.known import Known, ListRow
from formula_rate.findings.price import Price
from formula_rate.findings.question import Question
from formula_rate.findings.wording import Wording
from formula_rate.tariff.in_words import title_in_words


def questions_of(known: Known) -> Iterator[Question]:
    """Not yet numbered. A cell that has a warning or an error needs no question too."""
    filing, words = known.filing, Wording(known.filing.edition)
    told = {seen.cell for seen in known.observations if seen.severity != "note" and seen.cell}
    for each in known.asked:
        if each.line in filing.cells and each.cell not in told:
            change = each.change and (known.pricer.on_lines(each.change) if each.change.cells else each.change)
            cell, place = each.cell or filing.cells[each.line], title_in_words(filing.edition, each.line)
            price = known.amount(change) if change else Price()
            yield Question(
                0, each.line, str(cell), each.title, place, words(*each.evidence), each.request, {}, price, change
            )


def numbered(questions: Iterable[Question]) -> list[Question]:
    return [replace(question, number=number) for number, question in enumerate(questions, 1)]


def list_rows(known: Known) -> list[ListRow]:
    """The largest first, and then the sums of those that are too many to list."""
    return sorted(known.list_rows, key=lambda row: (row.cell is None, -abs(row.amount)))
