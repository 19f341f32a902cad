"""The findings as an Excel table."""

from dataclasses import asdict

from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report.verdict import headline
from formula_rate.workbook.write.styles import Writer, row_height

# Heading, field, width and look.
_COLUMNS = [
    ("Severity", "severity", 10, ""),
    ("Cause", "cause", 20, "wrap"),
    ("Line", "line", 14, ""),
    ("Cell", "cell", 22, "wrap"),
    ("Description", "label", 30, "wrap"),
    ("Finding", "message", 66, "wrap"),
    ("Impact on RR", "impact_rr", 16, "dollars"),
    ("Impact on rate", "impact_rate", 11, "rate"),
    ("Amount in RR (not an error)", "amount_rr", 16, "dollars"),
    ("Filer's formula", "filed_formula", 28, "wrap"),
    ("Tariff's formula", "tariff_formula", 28, "wrap"),
    ("In the filer's cells", "corrected_formula", 28, "wrap"),
    ("Citation", "citation", 28, "wrap"),
]
_HEADER_ROW = 3


def findings_workbook(outcome: Outcome) -> bytes:
    title = f"Audit of {outcome.filing.book.path.name}"
    writer = Writer(title)
    sheet = writer.sheet("Findings", [6, *(width for _, _, width, _ in _COLUMNS)], _HEADER_ROW + 1)
    sheet.write_string(0, 0, title, writer.style("title"))
    sheet.write_string(1, 0, f"{headline(outcome)} Edition {outcome.filing.edition.title}.", writer.style("bold"))
    headings = ["No.", *(heading for heading, *_ in _COLUMNS)]
    columns = [{"header": heading, "header_format": writer.style("header")} for heading in headings]
    last = _HEADER_ROW + max(len(outcome.findings), 1)
    sheet.add_table(
        _HEADER_ROW, 0, last, len(_COLUMNS), {"name": "Findings", "columns": columns, "style": "Table Style Light 1"}
    )
    sheet.set_row(_HEADER_ROW, 32)
    for each in outcome.entries:
        row, texts = _HEADER_ROW + each.number, []
        fields = asdict(each.finding) | {"tariff_formula": each.formula or None, "citation": each.citation}
        sheet.write_number(row, 0, each.number, writer.style("center"))
        for column, (_, field, width, look) in enumerate(_COLUMNS, 1):
            if isinstance(value := fields[field], str):
                sheet.write_string(row, column, value, writer.style(look))
                texts.append((value, width))
            elif value is not None:
                sheet.write_number(row, column, value, writer.style(look))
        sheet.set_row(row, row_height(*texts))
    return writer.finish()
