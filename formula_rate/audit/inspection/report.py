"""An inspection in a few sentences, and the files that `inspect --out` writes."""

import json
from collections.abc import Mapping
from typing import Any

from formula_rate.audit.outcome import Outcome
from formula_rate.documents.templating import environment
from formula_rate.findings.entry import by_severity, tally
from formula_rate.findings.marks import marked_files
from formula_rate.findings.wording import plain_figure
from formula_rate.model.units import counted
from formula_rate.workbook.cells import CellRef

NOT_PROVED = (
    "This does not show that the printed citations are the tariff's, or that the inputs are right. Compare the "
    "citations with the tariff on file."
)


def headline(found: Outcome) -> str:
    agree, differ = (found.cited.counts[outcome] for outcome in ("agree", "differ"))
    if differ:
        verb = "differs from its printed citation" if differ == 1 else "differ from their printed citations"
        return f"{counted(differ, 'figure')} {verb}; {agree:,} agree."
    if agree:
        return f"No figure differs from a citation that could be read; {agree:,} agree."
    return "No printed citation could be read, so no formula was checked against one."


def caveats(found: Outcome) -> list[str]:
    """What the counts leave out."""
    counts, said = found.cited.counts, []
    if counts["unread"]:
        said.append(f"Not checked: {counted(counts['unread'], 'figure')} whose citation could not be followed.")
    if found.cited.citations and (too_long := found.cited.citations.form.too_long):
        said.append(f"Too long to be read as a form: {', '.join(sorted(too_long))}.")
    if result := found.filing.edition.result:
        shown = f"{found.filing.edition.caption(result)}, {plain_figure(found.filing.values[result])}"
        said.append(f"Findings are priced on {result} ({shown}).")
        if (uncited := _uncited(found)) and (counts["agree"] or counts["differ"]):
            said.append(f"Not checked: {counted(len(uncited), 'formula')} behind it with no citation.")
    return [*said, NOT_PROVED] if counts["agree"] or counts["differ"] else said


def _uncited(found: Outcome) -> list[CellRef]:
    return found.cited.citations.uncited(found.filing.feeds.owners) if found.cited.citations else []


def context(found: Outcome) -> dict[str, Any]:
    """What templates/inspected.html needs, in the report and on the page."""
    severities = [each.finding.severity for each in found.entries]
    is_clean = found.cited.counts["agree"] and "warning" not in severities
    return {
        "found": found,
        "uncited": _uncited(found),
        "citations": found.cited.citations,
        "name": found.filing.book.path.name,
        "look": "errors" if "error" in severities else "clean" if is_clean else "warnings",
        "headline": headline(found),
        "caveats": caveats(found),
        "tallied": tally(each.finding for each in found.entries),
        "groups": by_severity(found.entries),
        "plain_figure": plain_figure,
    }


def inspection_files(found: Outcome, document: Mapping[str, Any]) -> dict[str, bytes]:
    """By the end of each file's name."""
    html = environment().get_template("inspection.html").render(context(found), files=document["files"])
    return {
        "inspection.html": html.encode("utf-8", "replace"),
        "inspection.json": json.dumps(document, indent=1, allow_nan=False).encode(),
        **marked_files(found.filing.book, found.entries, "inspection-marked"),
    }
