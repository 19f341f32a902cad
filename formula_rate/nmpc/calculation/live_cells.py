"""Lines as live cells of a workbook that the product writes."""

from typing import Any

from formula_rate.model.line import Line
from formula_rate.tariff.replica import Replica
from formula_rate.workbook.write.notation import ExcelNotation
from formula_rate.workbook.write.styles import Writer

FILER = "Niagara Mohawk Power Corporation"


def write_figure(
    writer: Writer, sheet: Any, replica: Replica, notation: ExcelNotation, line: Line, look: str = ""
) -> None:
    ref, value = notation.cells[line.address], replica.values.get(line.address)
    at = ref.row - 1, ref.column - 1
    typed = writer.style(line.unit, "input" if line.kind == "input" else "fixed")
    if line.formula and line.address not in replica.given:
        sheet.write_formula(*at, f"={notation(line.formula)}", writer.style(line.unit, look), value)
    elif value is None or (line.unit == "date" and not value):
        sheet.write_blank(*at, None, typed)
    else:
        sheet.write_number(*at, value, typed)
