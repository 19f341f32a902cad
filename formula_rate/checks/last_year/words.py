"""Cells and formulas in a reader's words."""

import re
from textwrap import shorten

from formula_rate.filing.captions.references import without_references
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Figure, Phrase, phrase
from formula_rate.workbook.cells import MAX_ROW, Area, CellRef, Value, column_letters
from formula_rate.workbook.formulas.tokens import TOKEN

_LONGEST = 320  # characters
_SIGNS = {"*": " x ", "/": " / ", "+": " + ", "-": " - ", ",": ", "}


def shown(value: Value) -> Figure | str:
    return Figure(value, "") if isinstance(value, float) else f'"{value}"' if value else "nothing"


def row_name(filing: Filing, ref: CellRef) -> str:
    caption = filing.captions[ref]
    dates = [text for _, _, text in caption.fields if re.fullmatch(r"\d{4}(-\d\d-\d\d)?", text)]
    names = [text for text in caption.words if re.search("[a-z]{3}", without_references(text).partition("(")[0])]
    label = max(names, key=len, default=caption.label or filing.book.label(ref))
    return shorten(dates[0] if caption.runs_across and dates else label, 70, placeholder="...")


def column_name(filing: Filing, ref: CellRef) -> str:
    headings = [text for text in filing.captions[ref].headings[:2] if len(text) > 1 and text[0] != "("]
    name = " ".join(reversed(headings))[:40]
    return "" if name.lower() in ("amount", "$", row_name(filing, ref).lower()) else name


def cell_in_words(filing: Filing, ref: CellRef) -> Phrase:
    names = ", ".join(f'"{name}"' for name in (row_name(filing, ref), column_name(filing, ref)) if name)
    template = "{cell} ({names}: {value})" if names else "{cell} ({value})"
    return phrase(template, cell=ref, names=names, value=shown(filing.book.value(ref)))


def formula_in_words(filing: Filing, ref: CellRef) -> str:
    """With the words of each row and column that it reads in place of their addresses."""
    reading = filing.wiring.reader.written(ref)
    areas, parts, end = iter(reading.areas), [], 1
    for token in TOKEN.finditer(reading.text):
        between = "".join(_SIGNS.get(sign, sign) for sign in reading.text[end : token.start()].replace(" ", ""))
        area = next(areas, None) if token["area"] and not reading.links else None
        parts += [between, _area_in_words(filing, area, ref) if area else re.sub(r"_xl\w+\.", "", token[0])]
        end = token.end()
    text = re.sub(r"^ \+ |(?<=\() \+ ", "", "".join([*parts, reading.text[end:]])).strip()
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}..."


def _area_in_words(filing: Filing, area: Area, at: CellRef) -> str:
    first, last = area.first, CellRef(area.sheet, area.bottom, area.right)
    if area.size > 1:
        rows = [row for row in filing.book.sheets[area.sheet].row_numbers if area.top <= row <= area.bottom] or [
            area.top
        ]
        first, last = first._replace(row=rows[0]), last._replace(row=rows[-1])
    is_across = area.top == area.bottom and (area.size > 1 or first[:2] == at[:2])
    along, across = (column_name, row_name) if is_across else (row_name, column_name)
    ends = [f'"{name}"' if (name := along(filing, ref)) else ref.a1 for ref in dict.fromkeys([first, last])]
    if area.bottom == MAX_ROW:
        ends = [f"column {column_letters(area.left)}"]
    beside = across(filing, last) if area.left == area.right or is_across else ""
    beside = "" if area.sheet == at.sheet and beside == across(filing, at) else beside
    where = [f'"{beside}"'] * bool(beside) + [f"tab {area.sheet}"] * (area.sheet != at.sheet)
    return " to ".join(ends) + (f" [{', '.join(where)}]" if where else "")
