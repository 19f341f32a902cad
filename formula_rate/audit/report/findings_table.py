"""The findings and the questions as Excel tables."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from itertools import accumulate
from typing import Any

from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report.verdict import headline
from formula_rate.tariff.edition import Edition
from formula_rate.workbook.write.styles import PRINT_WIDTH, Writer, row_height

# Heading, field, width and look.
_COLUMNS = [
    ("Severity", "severity", 11, ""),
    ("Cause", "cause", 15, "wrap"),
    ("Line", "line", 12, "wrap"),
    ("Cell", "cell", 17, "wrap"),
    ("Description", "label", 20, "wrap"),
    ("Finding", "message", 46, "wrap"),
    ("Effect on RR", "impact_rr", 15, "dollars"),
    ("Effect on rate", "impact_rate", 11, "rate"),
    ("Amount in question", "amount_rr", 15, "dollars"),
    ("Filer's formula", "filed_formula", 28, "wrap"),
    ("Tariff's formula", "tariff_formula", 28, "wrap"),
    ("In the filer's cells", "corrected_formula", 28, "wrap"),
    ("Citation", "citation", 28, "wrap"),
]
_QUESTION_COLUMNS = [
    ("Question", "title", 20, "wrap"),
    ("Line", "line", 12, "wrap"),
    ("Cell", "cell", 17, "wrap"),
    ("Evidence", "evidence", 44, "wrap"),
    ("Amount in question", "amount_rr", 15, "dollars"),
    ("Request", "request", 44, "wrap"),
    ("Like findings", "precedents", 12, "wrap"),
]
_MOVED_COLUMNS = [
    ("Line", "line", 12, "wrap"),
    ("Cell", "cell", 17, "wrap"),
    ("Description", "label", 30, "wrap"),
    ("Movement", "message", 70, "wrap"),
    ("Its effect on the RR", "amount_rr", 15, "dollars"),
]
_OF_A_TARIFF = ("line", "impact_rate", "tariff_formula")
_HEADER_ROW = 3


def findings_workbook(outcome: Outcome) -> bytes:
    title = f"Audit of {outcome.filing.book.path.name}"
    writer = Writer(title)
    findings = [
        asdict(each.finding) | {"tariff_formula": each.formula or None, "citation": each.citation}
        for each in outcome.entries
        if not each.is_movement
    ]
    edition = outcome.filing.edition
    rate = f"Edition {edition.title}" if edition.name else f"Taken for {outcome.opened.taken_for}"
    verdict = f"{headline(outcome)} {rate}."
    layout = _COLUMNS if edition.name else [_without_tariff(c, edition) for c in _COLUMNS if c[1] not in _OF_A_TARIFF]
    _table(writer, "Findings", (title, verdict), layout, findings)
    if questions := [each.to_dict() | {"precedents": ", ".join(each.precedents)} for each in outcome.questions]:
        _table(
            writer,
            "Questions",
            (title, f"A question accuses nobody. {outcome.inquiry.source}"),
            _QUESTION_COLUMNS,
            questions,
        )
    if moved := [asdict(each.finding) for each in outcome.entries if each.is_movement]:
        about = f"Inputs that moved by {outcome.inquiry.threshold} or more. A movement is no fault."
        _table(writer, "Movements", (title, about), _MOVED_COLUMNS, moved, first=len(findings) + 1)
    return writer.finish()


def _without_tariff(column: tuple[str, str, int, str], edition: Edition) -> tuple[str, str, int, str]:
    heading, field, width, look = column
    heading = heading.replace("RR", edition.profile.called).replace("In the filer's cells", "As cited")
    return heading, field, width, look if look != "dollars" or edition.unit == look else ""


def _table(
    writer: Writer,
    name: str,
    titles: tuple[str, str],
    layout: Sequence[tuple[str, str, int, str]],
    rows: Sequence[Mapping[str, Any]],
    first: int = 1,
) -> None:
    widths: list[float] = [6, *(width for _, _, width, _ in layout)]
    sheet = writer.sheet(name, widths, _HEADER_ROW + 1)
    across = sum(total <= PRINT_WIDTH for total in accumulate(widths))
    sheet.print_area(0, 0, _HEADER_ROW + max(len(rows), 1), across - 1)  # the report prints the formulas
    sheet.write_string(0, 0, titles[0], writer.style("title"))
    sheet.merge_range(1, 0, 1, across - 1, titles[1], writer.style("bold", "wrap"))
    sheet.set_row(1, row_height((titles[1], PRINT_WIDTH - 25)))
    headings = ["No.", *(heading for heading, *_ in layout)]
    columns = [{"header": heading, "header_format": writer.style("header")} for heading in headings]
    last = _HEADER_ROW + max(len(rows), 1)
    sheet.add_table(
        _HEADER_ROW, 0, last, len(layout), {"name": name, "columns": columns, "style": "Table Style Light 1"}
    )
    sheet.set_row(_HEADER_ROW, 32)
    for number, fields in enumerate(rows, 1):
        row, texts = _HEADER_ROW + number, []
        sheet.write_number(row, 0, first + number - 1, writer.style("center"))
        for column, (_, field, width, look) in enumerate(layout, 1):
            if isinstance(value := fields[field], str):
                sheet.write_string(row, column, value, writer.style(look))
                texts.append((value, width - 2))
            elif value is not None:
                sheet.write_number(row, column, value, writer.style(look))
        sheet.set_row(row, row_height(*texts))
