"""The files that `audit --out` writes."""

import json
from collections.abc import Mapping
from typing import Any

from formula_rate._files import csv_bytes
from formula_rate.audit.filed.expected import reported_lines
from formula_rate.audit.locate.line_map import MAP_COLUMNS
from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report.draft_amendment import draft_amendment
from formula_rate.audit.report.findings_table import findings_workbook
from formula_rate.audit.report.html import render_report
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.write.mark import Mark, marked_copy

_COLOURS = {"error": "FFC7CE", "warning": "FFEB9C", "note": "DDEBF7"}


def audit_files(outcome: Outcome, document: Mapping[str, Any]) -> dict[str, bytes]:
    """By file name. Names start with the workbook's, so that several audits can share a folder."""
    book = outcome.filing.book
    files = {
        "report.html": render_report(outcome, document["files"]).encode("utf-8", "replace"),
        "findings.json": json.dumps(document, indent=1, allow_nan=False).encode(),
        "findings.xlsx": findings_workbook(outcome),
        "map.csv": line_map(outcome),
    }
    if book.package:
        data, extension = marked_copy(book, marks(outcome))
        files[f"marked{extension}"] = data
    if draft := draft_amendment(outcome).text:
        files["amendment-draft.toml"] = draft.encode()
    return {f"{book.path.stem[:150]}-{name}": data for name, data in files.items()}


def line_map(outcome: Outcome) -> bytes:
    filing = outcome.filing
    rows = (
        [
            address,
            *((ref.sheet, ref.a1) if (ref := filing.cells.get(address)) else ("", "")),
            filing.edition.caption(address),
        ]
        for address in reported_lines(filing)
    )
    return csv_bytes([MAP_COLUMNS, *rows])


def marks(outcome: Outcome) -> dict[CellRef, Mark]:
    """One for each cell with a finding, in the colour of its gravest."""
    found: dict[CellRef, Mark] = {}
    for each in outcome.entries:
        if ref := each.seen.cell:
            finding = each.finding
            title = f"{finding.severity.upper()} {each.number}: {finding.cause}"
            mended = finding.corrected_formula and f"The tariff's formula: {finding.corrected_formula}"
            text = "\n".join(filter(None, [title, finding.message, mended, each.price, each.citation]))
            earlier = found.get(ref)
            found[ref] = (
                Mark(earlier.colour, f"{earlier.text}\n\n{text}") if earlier else Mark(_COLOURS[finding.severity], text)
            )
    return found
