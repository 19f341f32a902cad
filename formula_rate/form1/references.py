"""References to Form 1 as templates print them: "p336.7b&c", "117.62-67", "FF1 page 207, line 58, col. g"."""

import re
from typing import NamedTuple

from formula_rate.form1.grids import schedules

MARK = "§"  # stands for a reference in the words around it
_START = re.compile(
    r"(?P<named>\b(?:ff-?1|form (?:no\.? ?)?1)\b[-,: ]*(?:at )?)?(?P<paged>\b(?:pages?|pgs?|pp?)\.? ?)?"
    r"(?(paged)|(?<![\d$#a-z])(?<!\d[.,]))(?P<page>[1-4]\d\d)(?:[ab]\b)?(?:[-/](?P<end>[1-4]\d\d))?(?![\d%])"
)
_WORD = re.compile(
    r"(?P<line>(?:lines?|lns?|rows?|l(?=\.? ?\d))(?![a-z]))|(?P<filler>(?:col(?:umn)?s?|no|sum|of)\b|[ .:()\[\]])"
    r"|(?P<number>\d{1,3}(?:\.1(?=\.?[b-n]\b))?(?![\d%]|[- ]?(?:mo|point))|(?<=\.)(?:x+|_+)(?![a-z]))"
    r"|(?P<column>[b-n](?![a-z/']))|(?P<to>(?:through|thru|to)\b)|(?P<dash>-)|(?P<less>(?:less|minus)\b)"
    r"|(?P<plus>\+|plus\b)|(?P<and>[&,;]|and\b)"
)
_OPERATORS = ("to", "dash", "less", "plus", "and")
_NO_PAGE = re.compile(r"\b(?:acc(?:oun)?ts?|a/c|section|order|rule|asc|fasb?|sfas)\b[. ]*(?:nos?\b[. ]*)?$")


class Term(NamedTuple):
    operator: str  # that joins it to the term before: "plus", "and", "less", "to", or "dash" for either of those two
    page: int
    line: str = ""
    columns: str = ""

    def __str__(self) -> str:
        return f"{self.page}.{self.line}{self.columns}"


class Reference(NamedTuple):
    choices: list[list[Term]]  # sums, of which the figure may be any: "p356 or p336.11d"
    words: str  # the text, with MARK in place of each
    is_bare: bool  # like "207.58", it could be an account's number


def read_reference(text: str) -> Reference | None:
    """`text` is in lower case, with plain signs and spaces."""
    choices, words, at, is_bare = [], "", 0, True
    for start in _START.finditer(text):
        if start.start() < at or not _is_page(start):
            continue
        terms, end = _read_sum(start)
        is_marked = bool(start["named"] or start["paged"] or any(term.columns for term in terms))
        if is_marked or (terms[0].line and text[: start.start()][-1:] in ("", "(")):
            choices.append(terms)
            words, at, is_bare = f"{words}{text[at : start.start()]}{MARK}", end, is_bare and not is_marked
    return Reference(choices, words + text[at:], is_bare) if choices else None


def _is_page(start: re.Match[str]) -> bool:
    """And not an account, as in "Account 216.1"."""
    if start["named"] or start["paged"]:
        return bool(start["named"] and start["paged"]) or int(start["page"]) in schedules()
    follows = re.match(r"\.[\dx_a-n]|[ ,-]+(?:lines?|lns?|l|sum of)\b|-\d+-[b-n]\b", start.string[start.end() :])
    return bool(follows) and int(start["page"]) in schedules() and not _NO_PAGE.search(start.string[: start.start()])


def _read_sum(start: re.Match[str]) -> tuple[list[Term], int]:
    """The terms from a page's number on, and where they end."""
    text, at, end = start.string, start.end(), start.end()
    terms, operator = [Term("plus", int(start["page"]))], ""
    while True:
        last = terms[-1]
        if operator and (page := _START.match(text, at)) and _is_page(page) and not _is_line(page, last):
            terms.append(Term(operator, int(page["page"])))
            operator, at, end = "", page.end(), page.end()
            continue
        if not (word := _WORD.match(text, at)):
            break
        kind, at = word.lastgroup, word.end()
        if kind in _OPERATORS:
            operator = kind
        elif kind == "line" and last.line and not re.search(r"line|ln|row|\bl\W*\d", text[start.end() : end]):
            if last.line != "1" or last.columns:
                break  # in "207.58.g less line 5", the line is the template's own
            terms[-1] = last._replace(line="")  # "page 117.1, line 62"
        elif kind == "number" and not last.line:
            terms[-1], operator, end = last._replace(line=word[0].lstrip("0")), "", at
        elif kind == "number" and operator:
            terms.append(Term(operator, last.page, word[0].lstrip("0")))
            operator, end = "", at
        elif kind == "column" and last.columns and operator == "less":
            terms.append(last._replace(operator="less", columns=word[0]))
            operator, end = "", at
        elif kind == "column" and (operator or not last.columns):
            first = last.columns[-1] if last.columns and operator in ("to", "dash") else ""
            added = "".join(map(chr, range(ord(first) + 1, ord(word[0])))) if first else ""
            terms[-1], operator, end = last._replace(columns=last.columns + added + word[0]), "", at
        elif kind in ("number", "column"):
            break
    return _with_columns(terms), end


def _is_line(page: re.Match[str], last: Term) -> bool:
    """In "321.111 & 112.b", 112 is a line."""
    has_own_line = re.match(r"\.[\dx_]|[ ,-]+l", page.string[page.end() :])
    return last.page in range(320, 324) and int(page["page"]) < 200 and not (page["paged"] or has_own_line)


def _with_columns(terms: list[Term]) -> list[Term]:
    """A line without a column has that of the next line on its page that has one, or else of the last."""

    def columns(at: int) -> str:
        near = (*terms[at:], *reversed(terms[:at]))
        return next((other.columns for other in near if other.page == terms[at].page and other.columns), "")

    return [term._replace(columns=columns(at)) for at, term in enumerate(terms)]
