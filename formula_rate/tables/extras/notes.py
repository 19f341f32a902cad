"""Words round a table: its title, a row of units, headings within it, and notes under it."""

import re
from collections import Counter
from collections.abc import Sequence

from formula_rate._progress import reporting
from formula_rate.model.numbers import parse_number
from formula_rate.tables.clock_words import stated_sides, stated_zones
from formula_rate.tables.column import FIGURES, KEYS, NAMES, TIMES, heading_key
from formula_rate.tables.dates import month_number
from formula_rate.tables.extras.total_labels import without_total
from formula_rate.tables.matching import unit_of
from formula_rate.tables.rows import Field, Table, TableRow, text_of
from formula_rate.tables.units import mentions_scale, only_unit, stated_units

_MANY = 2000  # rows
_COMMENT = re.compile(r"#(?![\d#]|N/A|[A-Z/0]+[!?])")  # not an item's number, nor one of Excel's errors
_RULE = re.compile(r"[-=_*~` ]{3,}")
_MARKED = re.compile(
    r"(?i)((data )?sources?|(foot)?notes?( \w{1,2})?|n\.?b\.?|comments?|key|legend|units?|date|file|contact|author)\s*:"
    r"|(sources?|notes?) [-\u2013\u2014] |(sources?|(foot)?notes?|confidential|draft|unaudited|preliminary)$"
    r"|(prepared|reviewed|approved|checked|printed|generated|exported|created|(last )?updated|run)"
    r"( (by|on|at|date)\b|:|$| \d+[/-]\d)"
    r"|(data )?as of\b|page \d+( of \d+)?$|end of (report|file|data)|\(?\d+ (rows?|records?)\b|confidential\W"
)
_FOOTNOTE = re.compile(
    r"(?i)(rev\.?|revision|version) ?\d+$|(data )?(from|per) |n\.?b\.? |\S+@\S+$|[a-z]:\\|https?://|-- ?-|provisional"
    r"|[*\u2020\u00b9\u00b2\u00b3]|[(\[]\w{1,2}[)\]]|\w{1,2}/ |\(.*\)$"
)
_SENTENCE = re.compile(r"\b(is|are|was|were|has|have|[Ii]ncludes?|[Ee]xcludes?|[Ss]ee|[Ss]ubject to|[Ff]igures|not)\b")
_ADDRESS = re.compile(r"(?i)\b(line|l|ln|page|p)\W*\d")
_IN_DATE = re.compile(r"(?i)e[sdp]t|utc|gmt|hour|through|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?")
_ABOUT_KEY = re.compile(
    r"(?i)\W*([dmy]+(\W[dmy]+)+( hh:mm)?|hh:mm|text|name|date|months?|number|no|n/?a|count|days|e[sdp]?t|utc|gmt|)\W*"
)


def read_units(table: Table, above: Sequence[Sequence[Field]]) -> None:
    """From the headings, the rows just under them, and the titles above."""
    for name in table.holding(*FIGURES):
        table.units[name] = [*filter(None, [unit_of(table.heading(name), table.columns[name])])]
    while table.rows and _heads_columns(table.rows[0]):
        row = table.rows.pop(0)
        table.header_row = row.number
        table.remarks += row.texts
        for name in table.holding(*FIGURES):
            table.units[name] += filter(None, [only_unit(table.columns[name].without_span(row.text(name)))])
    for text in (text_of(found) for fields in above for found in fields):
        _take_units(table, text, is_title=True)


def _heads_columns(row: TableRow) -> bool:
    """A row of units, or of column letters: (a), (b)."""
    table, texts = row.table, row.texts
    if len(texts) > 1 and all(re.fullmatch(r"[(\[]\w[)\]]( ?=.*)?", text) for text in texts):
        return True
    others = [row.text(name) for name in table.holding(*KEYS)]
    figures = [table.columns[name].without_span(row.text(name)) for name in table.holding(*FIGURES)]
    figures = figures or [text_of(found) for found in row.fields[1:]]
    if not all(only_unit(text) or _ABOUT_KEY.fullmatch(text) for text in figures):
        return False
    # Beside a name or a date, $ or a dash may be a figure's place, where MWh cannot.
    is_worded = any(only_unit(text) and re.search("[A-Za-z]", text) for text in figures)
    is_unnamed = all(_ABOUT_KEY.fullmatch(text) or heading_key(text) in ("unit", "units") for text in others)
    return is_worded or (is_unnamed and any(figures))


def _take_units(table: Table, text: str, is_title: bool) -> None:
    units = stated_units(text, is_title)
    table.remarks.append(text)
    for name in table.holding(*FIGURES):
        said = table.units[name]
        said += [unit for unit in units if unit.suits(table.columns[name].holds) and unit not in said]
    if not units and mentions_scale(text) and table.holding(*FIGURES):
        table.note(f"{_short(text)} is not taken to give the figures' unit. If it does, put the unit in their heading.")


def without_notes(table: Table, rows: Sequence[TableRow]) -> list[TableRow]:
    """A row that lacks its figure is kept, to be refused, unless it is plainly no row of the table."""
    figures = table.holding(*FIGURES)
    last = next((row.number for row in reversed(rows) if _is_entry(row, figures)), 0)
    kept, apart, previous = [], False, table.header_row
    totalled: set[str] | None = None
    for row in reporting(f"Checking {table.name}", rows) if len(rows) > _MANY else rows:
        apart = row.number > last > 0 and (apart or row.number > previous + 1)
        previous = row.number
        if _is_entry(row, figures):
            kept.append(row)
            continue
        if totalled is None:
            totalled = {heading_key(rest) for other in rows if (rest := without_total(other.texts[0]))}
        in_margin = not any(map(row.text, table.holding(*KEYS, *FIGURES)))
        is_comment = in_margin or (_COMMENT.match(row.texts[0]) and row.is_comment)
        if all(map(_RULE.fullmatch, row.texts)):
            continue
        if is_comment or _is_note(row, row.number > last, apart, totalled):
            _take_units(table, ", ".join(row.texts).lstrip("# "), is_title=False)
            if not is_comment:
                table.note(f"left out as words, not figures: {_short(row.texts[0])}.", row.number, topic="notes")
        else:
            kept.append(row)
    return kept


def _is_entry(row: TableRow, figures: Sequence[str]) -> bool:
    if not figures:
        return len(row.texts) > 1 and any(map(row.text, row.table.positions)) and not _MARKED.match(row.texts[0])
    first = next(filter(None, map(text_of, row.fields)))
    if isinstance(row.field(figures[0]), float) and not _MARKED.match(first):
        return True  # as nearly every row of a sheet is
    numbers = (number for name in figures if (number := row.plain(name)) is not None)
    times = row.table.holding(*TIMES)
    if (dated := [text for name in times if (text := row.text(name))]) and all(map(_may_be_date, dated)):
        return next(numbers, None) is not None and not all(map(_RULE.fullmatch, row.texts))
    if _MARKED.match(first) and not times:
        # After the comma of "Source: ledger, 2013" comes a year, and after "Note 1: bonds" an amount.
        return any(abs(number) > 2100 for number in numbers) and not re.match(r"(?i)date|run|printed|prepared", first)
    return next(numbers, None) is not None and not _MARKED.match(first) and not all(map(_RULE.fullmatch, row.texts))


def _is_note(row: TableRow, is_under: bool, apart: bool, totalled: set[str]) -> bool:
    """`apart` says that a blank row parts it from the last figures."""
    table, first, words = row.table, row.texts[0], " ".join(row.texts)
    if _MARKED.match(first) or only_unit(words):
        return True
    if without_total(first) is not None:
        return False
    if codes := table.holding("code"):
        first = row.text(codes[0]) or first  # a form has its descriptions before its lines
        return is_under and " " in first and not _ADDRESS.search(first) and _reads_as_prose(words, apart=False)
    if times := table.holding(*TIMES):
        dated = [text for name in times if (text := row.text(name))]
        is_worded = not any(map(_may_be_date, dated)) or (len(row.texts) == 1 and _is_about_clock(first))
        if dated and is_worded and (is_under or len(row.texts) == 1):
            return True
    if len(row.texts) == 1 and (first.endswith(":") or heading_key(first) in totalled):
        return True  # the heading of a section
    keys = table.holding(*KEYS)
    if not is_under or (len(keys) > 1 and all(map(row.text, keys)) and not apart):
        return False
    return (len(row.texts) == 1 and _names_nothing(row, apart)) or _reads_as_prose(words, apart)


def _names_nothing(row: TableRow, apart: bool) -> bool:
    """Whether a lone text under the table cannot be the start of a row that lacks its figure."""
    table, text = row.table, row.texts[0]
    column = next((name for name in table.holding(*NAMES) if row.text(name)), "")
    if not column or table.columns[column].usual(text):
        return False
    if table.survey("names", column, lambda: Counter(other.text(column) for other in table.rows))[text] > 1:
        return False
    return apart or len(table.holding("name", *TIMES)) > 1 or any(table.columns[n].spellings for n in table.positions)


def _is_about_clock(text: str) -> bool:
    return not re.match(r"\d", text) and bool(stated_zones([text]) or stated_sides([text]))


def _may_be_date(text: str) -> bool:
    words = re.findall(r"[^\W\d_]{3,}|(?<= )(?![AP]M|H[EB]|ET)[A-Z]{2}$", text)
    return text.startswith("#") or all(month_number(word) or _IN_DATE.fullmatch(word) for word in words)


def _reads_as_prose(text: str, apart: bool) -> bool:
    count = len([word for word in text.split() if parse_number(word) is None])
    ends = re.search(r"(?<!Inc|Ltd|orp|L\.P|L\.C| Co)\.$", text)
    return bool(_FOOTNOTE.match(text) or (count > 2 and (apart or ends or _SENTENCE.search(text))) or count > 7)


def _short(text: str) -> str:
    return repr(text if len(text) < 60 else f"{text[:57]}...")
