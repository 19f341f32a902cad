"""Excel's tables, and the cells that a structured reference such as Meters[Cost] means."""

import re

from formula_rate.workbook.cells import Area, ListedTable

_ITEM = re.compile(r"\[((?:'.|[^\[\]'])*)\]")


def table_area(table: ListedTable, specifier: str, row: int) -> Area | None:
    """`specifier` is what stands inside the outer brackets, as a file stores it, in a formula on `row`."""
    whole = table.area
    first, last = whole.top + table.header_rows, whole.bottom - table.totals_rows
    parts = {
        "#all": (whole.top, whole.bottom),
        "#headers": (whole.top, first - 1),
        "#data": (first, last),
        "#totals": (last + 1, whole.bottom),
        "#this row": (row, row if first <= row <= last else 0),
    }
    items = [item.strip().casefold() for item in _ITEM.findall(specifier) or [specifier] if item.strip()]
    rows = [parts[item] for item in items if item in parts] or [parts["#data"]]
    names = [re.sub("'(.)", r"\1", item) for item in items if item not in parts]
    headings = [heading.strip().casefold() for heading in table.columns]
    if any(top > bottom for top, bottom in rows) or not set(names) <= set(headings):
        return None
    columns = [whole.left + headings.index(name) for name in names] or [whole.left, whole.right]
    return Area(whole.sheet, min(rows)[0], min(columns), max(bottom for _, bottom in rows), max(columns))
