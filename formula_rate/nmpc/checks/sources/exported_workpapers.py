"""Workpapers that `export` wrote have a known layout, so their results can be worked out again from their rows."""

from collections.abc import Iterator

from formula_rate._errors import InputError
from formula_rate.checks.differing import differing
from formula_rate.checks.known import HeldLine, HeldSheet, Known, Said
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Change, Observation, Rule, apart
from formula_rate.model.line import UPDATE_YEAR
from formula_rate.nmpc.checks.sources import stated_values
from formula_rate.nmpc.checks.sources.stated_values import may_have_changed
from formula_rate.nmpc.inputs.exported import is_exported
from formula_rate.tariff import linking
from formula_rate.tariff.in_words import line_in_words
from formula_rate.tariff.replica import Given, Replica

ROWS = "its workpaper's rows"
RULE = Rule(
    "Exported workpapers",
    finds="An input that is not what the rows of its workpaper give, in a workbook that this product wrote.",
    why="The workpaper then does not support the figure in the rate.",
    remedy="Ask which of the two is meant.",
)
_GIVES = "The line is {filed}, but {workpaper} gives {due}."
TYPED = RULE.message("error", "input", "differs from its workpaper", _GIVES + " The figure is typed over.")
# A formula may take in something that was added to the workpaper.
ALTERED = RULE.message("warning", "input", TYPED.cause, _GIVES + " A figure or formula behind it was changed.")
STATED = RULE.message(
    "error",
    "stated",
    "stated value changed",
    "{stated} is {filed}; the stated value is {due} ({authority}).",
    stated_values.CHANGED.advice,
    "amend",
)
NOT_REPEATED = RULE.message(
    "note",
    "unchecked",
    "workpapers not recalculated",
    "The workpapers were not worked out again, and their results are taken as filed. {problem}",
    own_limit=True,
)


def check(known: Known) -> Iterator[Said]:
    filing = known.filing
    book = filing.book
    if not filing.update_year or not (sheets := [name for name, sheet in book.sheets.items() if is_exported(sheet)]):
        return
    from formula_rate.nmpc.inputs.stacked import Stack, book_stacks
    from formula_rate.nmpc.inputs.workpapers import add_workpapers

    values = known.corrected
    given = {UPDATE_YEAR: Given(filing.update_year)}
    given |= {line.address: Given(values[line.address]) for line in filing.lines("input", "stated", "published")}
    try:
        _, papers = book_stacks(book)
        edition, figures, problems, _ = add_workpapers(filing.edition, Stack(), papers, [], totals_only=True)
        replica, typed = linking.without_fed(Replica(edition, given | figures))
        if problems := problems + replica.missing():
            raise InputError(*problems)
        disagreeing = linking.disagreements(replica, typed)
    except InputError as error:
        yield NOT_REPEATED.at(problem=error.problems[0])
        return
    yield from map(HeldSheet, sheets)
    for address in typed:
        if address in disagreeing:
            message = ALTERED if book.formula(filing.feeds.origin(address)) else TYPED
            paper = edition.schedules[edition.lines[edition.fed[address]].schedule].heading
            yield differing(
                message, filing, address, known.corrected_input(address), replica.values[address], workpaper=paper
            )
        else:
            yield HeldLine(address, ROWS, "supported")
    for address in figures:
        if edition.lines[address].kind == "stated":
            yield from _stated(filing, replica, address)


def _stated(filing: Filing, replica: Replica, address: str) -> Iterator[Observation]:
    line, filed = replica.edition.lines[address], replica.given[address]
    if line.value is None or filed.value == line.value:
        return
    right = replica.changed({address: Given(line.value)}).values
    deltas = {a: right[a] - replica.values[a] for a in replica.edition.fed if right[a] != replica.values[a]}
    shown, due = apart(filed.value, line.value, line.unit)
    revised = may_have_changed(filing, line)
    yield STATED.at(
        next(iter(deltas), None),
        severity="error" if deltas and not revised else "warning",
        change=Change(deltas=deltas),
        stated=line_in_words(replica.edition, address),
        filed=shown,
        due=due,
        authority=line.amended or "14.1.9.1.14",
    )
