"""The files that `audit --out` writes."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from formula_rate._files import csv_bytes
from formula_rate._progress import report
from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report.findings_table import findings_workbook
from formula_rate.audit.report.html import render_report
from formula_rate.audit.report.memo import Memo
from formula_rate.filing.expected import reported_lines
from formula_rate.filing.locate.line_map import MAP_COLUMNS
from formula_rate.findings.marks import marked_files

REPORT, MEMO = "report.html", "memo.docx"


def audit_files(memo: Memo, document: Mapping[str, Any]) -> dict[str, bytes]:
    """By the end of each file's name."""
    report("Writing the reports")
    outcome, change, claim = memo.outcome, memo.comparison, memo.back and memo.back.claim
    files = {
        **memo_files(memo, document["files"]),
        "findings.json": json.dumps(document, indent=1, allow_nan=False).encode(),
        "findings.xlsx": findings_workbook(outcome),
        **({"map.csv": line_map(outcome)} if outcome.filing.edition.name else {}),
        **marked_files(outcome.filing.book, outcome.entries),
        **outcome.extras.files(outcome),
    }
    if claim and claim.owed and claim.outstanding:
        files["refund.xlsx"] = claim.owed.workbook()
    if change:
        from formula_rate.audit.compare.report import comparison_files

        files |= comparison_files(change)
    return files


def memo_files(memo: Memo, read: Sequence[Mapping[str, str]]) -> dict[str, bytes]:
    """`read` describes the files that the audit read."""
    return {REPORT: render_report(memo, read).encode("utf-8", "replace"), MEMO: memo.word_file()}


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
