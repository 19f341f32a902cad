"""Printed words in one spelling, and the documents that they name."""

import re
import unicodedata
from functools import lru_cache

_DOCUMENTS = {
    "attachment": r"attachment|attach|attch|att",
    "schedule": r"schedule|sched|sch",
    "worksheet": r"work ?sheet|wksht|wks|w/s|ws",
    "workpaper": r"work? ?paper|wkp|wp",
    "appendix": r"appendix|appx|app",
    "exhibit": r"exhibit|exh|ex",
    "statement": r"statement|stmt",
    "sheet": r"sheet|tab",
    "table": r"table",
}
_NOT_AN_ID = r"(?!(?:of|to|in|is|on|at|or|ln|pg|no)\b|[lp]\.? ?\d)"
DOCUMENT = re.compile(
    rf"({'|'.join(_DOCUMENTS.values())})(?:\b|(?=[\d_]))[-._ ]*(?:no\.? ?|# ?)?{_NOT_AN_ID}"
    r"((?:\d{1,3}(?:\([a-z]\)|[a-z])?|[ivx]{1,4}|[a-z]{3,4}(?=-\d)|[a-z]{1,2}\d{0,2})(?:[-.](?:\d{1,2}[a-z]?|[a-z]))?)(?![a-z\d])"
)
_SIGNS = str.maketrans("\u2010\u2011\u2012\u2013\u2014\u2212\xd7\xb7\xf7", "------**/")


@lru_cache(maxsize=20_000)
def plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).translate(_SIGNS).lower().split())


def document_named(text: str) -> str:
    """ "attachment 2" for "Att. 2 - Other Taxes"; empty if the text starts with no such name."""
    match = DOCUMENT.match(plain(text))
    return document_of(match) if match else ""


def document_of(match: re.Match[str]) -> str:
    kind = next(kind for kind, spellings in _DOCUMENTS.items() if re.fullmatch(spellings, match[1]))
    return f"{kind} {re.sub(r'[()]|[-.](?=[a-z])|(?<=[a-z])[-.]', '', match[2])}"
