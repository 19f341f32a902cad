"""The files that `audit --out` writes."""

import json
from collections.abc import Mapping
from typing import Any

from formula_rate._files import csv_bytes
from formula_rate._progress import report
from formula_rate.audit.filed.expected import reported_lines
from formula_rate.audit.locate.line_map import MAP_COLUMNS
from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report.draft_amendment import draft_amendment
from formula_rate.audit.report.findings_table import findings_workbook
from formula_rate.audit.report.html import render_report
from formula_rate.findings.marks import marked_files


def audit_files(outcome: Outcome, document: Mapping[str, Any]) -> dict[str, bytes]:
    """By file name. Names start with the workbook's, so that several audits can share a folder."""
    report("Writing the reports")
    book = outcome.filing.book
    files = {
        "report.html": render_report(outcome, document["files"]).encode("utf-8", "replace"),
        "findings.json": json.dumps(document, indent=1, allow_nan=False).encode(),
        "findings.xlsx": findings_workbook(outcome),
        "map.csv": line_map(outcome),
        **marked_files(book, outcome.entries),
    }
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
