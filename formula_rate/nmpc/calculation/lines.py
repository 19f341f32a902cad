"""A replica as a flat table."""

from formula_rate.model.line import UPDATE_YEAR
from formula_rate.model.render import as_text
from formula_rate.tariff.replica import Replica

LINE_COLUMNS = ["line", "value", "label", "unit", "kind", "formula", "source", "section", "edition"]


def line_rows(replica: Replica) -> list[list[str | float]]:
    rows: list[list[str | float]] = []
    edition = replica.edition
    for address, value in replica.values.items():
        line = edition.lines[address]
        formula = as_text(line.formula) if line.formula and address not in replica.given else ""
        source = "" if formula else replica.source(address)
        if address != UPDATE_YEAR:
            rows.append(
                [
                    address,
                    value,
                    edition.caption(address),
                    line.unit,
                    line.kind,
                    formula,
                    source,
                    line.section,
                    edition.title,
                ]
            )
    return rows
