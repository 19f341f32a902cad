"""The words of a citation, such as "(Attach 2, line 75, col. 3)", as tokens."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from formula_rate.filing.pages.numbers import CODED
from formula_rate.filing.pages.text import DOCUMENT, document_of, plain

_PARTS = {"half": 2, "third": 3, "quarter": 4, "fourth": 4, "eighth": 8, "twelfth": 12, "thirteenth": 13}
_KINDS = {
    "lines": r"(?:(?:lines )?lines|lns|ll|line\(s\))(?![a-z])\.?(?: ?(?:nos?\b\.?|#))?",
    "line": r"(?:line|ln)(?![a-z])\.?(?: ?(?:no\b\.?|number\b|#))?|l\.? ?(?=\d)",
    "page": r"(?:page|pg|p)\.? ?(?P<page_number>\d+)(?: of \d+\b)?",
    "column": r"(?:columns?|cols?)(?![a-z])\.?|c\.? ?(?=\d{1,2}\b)",
    "section": r"(?:section|part) (?:[ivx]+|[a-z]|\d)\b(?!\.\d)",
    "sum": r"sum(?: of)?\b:?|total(?: of(?= (?:l|col))|(?= lines\b))",
    "average": r"(?:(?:13|thirteen|12|twelve)[- ]month )?(?:average|avg\b\.?|mean\b)(?: of\b)?",
    "min": r"(?:lesser|lower|smaller|minimum) of\b|min(?= ?\()",
    "max": r"(?:greater|higher|larger|maximum) of\b|max(?= ?\()",
    "product": r"product of\b",
    "negative": r"(?:negative|opposite|neg\b\.?)(?: of\b)?",
    "fraction": rf"(?:(?:one|an?)[- ])?(?P<part>{'|'.join(_PARTS)})\b(?= of\b| ?[*x(]| l)",
    "name": r"<(?P<name>[a-z&'/ ]+)>",  # a factor's or a column's, as `spelling` marks it
    "label": r"[(\[] ?(?P<letter>[a-z]{1,2}|\d{1,2}) ?[)\]]",
    "number": r"\$?(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.\d+)?(?: ?%|(?:a[a-h]|[a-wyz])(?![a-z]))?|\.\d+",
    "+": r"\+|(?:plus|added to|increased by)\b",
    "less": r"(?:less|minus|reduced by|decreased by)\b",
    "through": r"(?:through|thru|to)\b|\.\.+",
    "*": r"\*|x(?![a-z])|times\b|multiplied by\b",
    "/": r"/|divided by\b|over\b",
    "^": r"\^",
    "-": r"-+",
    "or": r"or\b",
    ",": r"[,;]",
    "and": r"&|and\b",
    "of": r"(?:of|on|in)\b",
    "(": r"[(\[{]",
    ")": r"[)\]}]",
    "=": r"=|(?:shall equal|equals?|is equal to|equal to|is)\b",
    ":": r":",
    "filler": r"(?:the|above|below|inclusive)\b|[\s.]",
    "word": r"[a-z][a-z']*|.",
}
_NAMES = list(_KINDS)
_TOKEN = re.compile("|".join(f"(?P<k{index}>{pattern})" for index, pattern in enumerate(_KINDS.values())), re.DOTALL)
_AFTER_A_NAME = r"""['"]?(?=[-,;:! ]*\(?(?:lines?|lns?|l|page|pg|p|col|column)\.? ?\(?(?:\d|[a-z]\b))"""


class Token(NamedTuple):
    kind: str
    text: str


@lru_cache(maxsize=8)
def _sheet_names(names: tuple[str, ...]) -> re.Pattern[str]:
    usable = [plain(name) for name in names if re.search("[A-Za-z]", name) and not _TOKEN_ONLY.fullmatch(plain(name))]
    choices = "|".join(map(re.escape, sorted(usable, key=len, reverse=True))) or "(?!)"
    name = rf"""(?:(?:tab|(?:work)?sheet) )?['"]?({choices})['"]?(?: (?:tab|(?:work)?sheet|workpaper))?"""
    return re.compile(rf"{name}{_AFTER_A_NAME}|(?:(?<=\d of )|(?<=\d of the )){name}(?=$|[),]| [-+*/x] )")


_TOKEN_ONLY = re.compile(r"(?:page|pg|p)\.? ?\d+|sum|total|average|[a-z]")


def tokenize(text: str, sheets: Sequence[str] = ()) -> list[Token]:
    """`sheets` are the names of tabs, by which a citation may also name a document."""
    text, names = plain(text), _sheet_names(tuple(sheets))
    tokens: list[Token] = []
    at, is_coded = 0, False
    while at < len(text):
        sheet, document = names.match(text, at), DOCUMENT.match(text, at)
        if (is_coded or (tokens and tokens[-1].kind in ("line", "lines"))) and (code := CODED.match(text, at)):
            tokens.append(Token("number", code[0].replace("-", "")))
            at, is_coded = code.end(), True
        elif document and not (sheet and sheet.end() > document.end()):
            tokens.append(Token("document", document_of(document)))
            at = document.end()
        elif sheet:
            tokens.append(Token("document", sheet[1] or sheet[2]))
            at = sheet.end()
        else:
            match = _TOKEN.match(text, at)
            assert match and match.lastgroup
            tokens += _tokens(_NAMES[int(match.lastgroup[1:])], match, tokens[-1].kind if tokens else "")
            at = match.end()
    return tokens


def _tokens(kind: str, match: re.Match[str], before: str) -> list[Token]:
    if kind == "filler":
        return []
    if kind == "fraction":
        return [Token("number", f"{100 / _PARTS[match['part']]!r}%")]
    if kind == "number" and "," in match[0] and before not in ("*", "/", "") and match[0][0] != "$":
        # "lines 100,101" is a list, and "/ 8,760" is one number.
        return [Token("," if part == "," else "number", part) for part in re.split("(,)", match[0])]
    return [Token(kind, match["page_number"] or match["name"] or match["letter"] or match[0])]
