"""Lines that were not found, or have no figure."""

from collections.abc import Iterator

from formula_rate.checks.known import Known
from formula_rate.filing.expected import unchecked_lines, unlocated_lines
from formula_rate.findings.rule import Observation, Rule, lines_of

RULE = Rule(
    "Lines not located",
    finds="A line that could not be found, or that has no figure, and the lines that cannot be checked without it.",
    why="The verdict says nothing of those lines.",
    remedy="Pin each line to its cell.",
    own_limit=True,
)
NO_SCHEDULE = RULE.message(
    "warning", "unlocated", "not located", "{heading} was not located {doubt}.", RULE.remedy, "map"
)
NO_LINES = NO_SCHEDULE._replace(says="Not located {doubt}: {lines}.")
BRIDGED = RULE.message(
    "note", "unlocated", "not located", NO_LINES.says + " The lines that use them were checked through them."
)
BLIND = RULE.message(
    "warning",
    "unchecked",
    "operand not located",
    "Taken as filed, unchecked: {lines}. They need {operands:4}, not located.",
)
NO_ACCOUNTS = RULE.message(
    "warning",
    "unchecked",
    "accounts not located",
    "Taken as filed, unchecked: {lines}. The table by account was not located.",
    "Pin each account's plant and depreciation rate in a line map.",
    "map",
)
NO_VALUE = RULE.message(
    "warning",
    "unchecked",
    "no value",
    "No figure could be read or recalculated for {lines}.",
    "Open the workbook in Excel and save it.",
)


def check(known: Known) -> Iterator[Observation]:
    filing = known.filing
    edition, unlocated, unchecked = filing.edition, unlocated_lines(filing), unchecked_lines(filing)
    for key, schedule in edition.schedules.items():
        if not (absent := [address for address in unlocated if edition.lines[address].schedule == key]):
            continue
        doubt = next((f"({filing.located.doubts[a]})" for a in (key, *absent) if a in filing.located.doubts), None)
        whole = not any(edition.lines[address].schedule == key for address in filing.cells)
        # A working line with no cell is still checked, inside the next line that has one.
        bridged = not any(a in unchecked or edition.lines[a].kind != "formula" for a in absent)
        message = NO_SCHEDULE if whole else BRIDGED if bridged else NO_LINES
        yield message.at(absent[0], heading=schedule.heading, doubt=doubt, lines=lines_of(absent))
    if filing.blind:
        causes = dict.fromkeys(cause for lacking in filing.blind.values() for cause in lacking)
        yield BLIND.at(next(iter(filing.blind)), lines=lines_of(filing.blind), operands=lines_of(causes))
    if totals := [line.address for line in filing.lines("formula") if not filing.rule(line.address)]:
        yield NO_ACCOUNTS.at(totals[0], lines=lines_of(totals))
    valueless = [a for a in unchecked if a in filing.cells and a not in filing.blind]
    if valueless and not any(seen.kind == "error-value" and seen.severity == "error" for seen in known.observations):
        yield NO_VALUE.at(valueless[0], lines=lines_of(valueless))
