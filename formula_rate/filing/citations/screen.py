"""A quick test that spares most sheets the reader, and most audits the time to import it."""

import re

from formula_rate.workbook.cells import Sheet

_SIGN = r"(?:[-+*/x=:\xd7\xf7\u2010-\u2014\u2212]|less|minus|plus|times|thr|and\b|to\b)"
_MAY_CITE = re.compile(
    rf"(?i)\b(?:lines?|lns?|l)\W{{0,3}}(?:nos?\W+)?\d|\bcol(?:umn)?s?(?![a-z])|[(\[]\w\w?[)\]]\s*{_SIGN}"
    rf"|\b(?:[a-z]\d?\s*{_SIGN}\s*\(?[a-z]\d?|\d\s*=\s*\d)\b"
    rf"|\b(?:lines?|lns?)\W{{1,3}}[a-z]\b|\brows?\s*\d|\bc \d|\(\s*(?:sum\D{{1,5}})?\d{{1,3}}[a-z]?\s*{_SIGN}[\s(]*\d"
    rf"|^\d{{1,3}}[a-z]?\s+{_SIGN}\s+\d|\bnote \w\b|\b(?:lines?|lns?)\W{{1,3}}[a-z]{{1,4}}[-.]?\d"
    rf"|\b[a-z]{{1,4}}[-.]?\d+\s*{_SIGN}\s*[a-z]{{1,4}}[-.]?\d|\([a-z]{{1,2}}\s*[*/x]\s*\d|\ba[a-z]\s*[-+*/]\s*[a-z]{{1,2}}\)"
)
_MAY_NAME = re.compile(
    r"(?i)\balloca(?:tor|tion factor)|^\s*(?-i:W[/&]?S|[GNT]P)\s*$"
    r"|(?:^|\()(?:from |see |per )?(?:att|app|sch|exh|work|wp|ws)[a-z]*\W{1,2}\w{1,3}\)?\s*$"
)
_BATCH = 50_000
_ONES = str.maketrans("0123456789", "1" * 10)


def may_cite(sheet: Sheet) -> bool:
    """Whether it may cite a line or a column."""
    return _prints(sheet, _MAY_CITE)


def may_name(sheet: Sheet) -> bool:
    """Whether it may name a factor, or an attachment with no line."""
    return _prints(sheet, _MAY_NAME)


def _prints(sheet: Sheet, pattern: re.Pattern[str]) -> bool:
    texts = list({cell.value for cell in sheet.cells.values() if isinstance(cell.value, str)})
    batches = ("\0".join(texts[start : start + _BATCH]) for start in range(0, len(texts), _BATCH))
    # One digit is as good as another here, and a ledger's texts often differ in nothing else.
    return any(any(map(pattern.search, set(batch.translate(_ONES).split("\0")))) for batch in batches)
