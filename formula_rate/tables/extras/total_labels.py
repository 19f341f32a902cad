"""Whether a row says that it is a total, and how surely. "Total North" does; "Total Gas & Power" is a company."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal

from formula_rate.tables.column import KEYS, NAMES, TIMES, heading_key
from formula_rate.tables.dates import month_number
from formula_rate.tables.rows import Table, TableRow, text_of

NOT_A_TOTAL = "not a total"
_TOTAL = r"(?:(?:grand|sub|net|overall|running|check|control)[\s_-]*)?(?:totals?|ttl|tot\b)|sum(?: total)?|\u03a3"
_FIRST = re.compile(rf"(?i)\W*(?:{_TOTAL})(?![^\W_]|-[a-z])")
_LAST = re.compile(rf"(?i)(?<![^\W_])(?:{_TOTAL})\W*(?:[(\[].*[)\]]\W*)?$")
_WITHIN = re.compile(rf"(?i)\b(?:{_TOTAL})\b")
_SURE = re.compile(r"(?i)^\W*(sub|grand)\W*total|\b(sub)?totals?\W*([(\[].*)?$")
_WORD = re.compile(r"[^\W\d_]+|\d+")
_HINTS = (
    r"all|overall|combined|aggregate|net|(ending |closing )?balance|cumulative|[yq]td|(full )?year|annual"
    r"|quarter|q[1-4]|[1-4]q|[fc]y ?\d*|(19|20)\d\d(?=\W*(q[1-4])?$)|system|statewide"
)
_STATISTIC = re.compile(r"(?i)\W*(average|avg|mean|median|(max|min)(imum)?|peak|count|check|diff(erence)?|variance)\W*")
_PLAIN = """
    all the of for as at to in by and through thru per above below date year years ytd fy cy q quarter month months day
    days hour hours period periods annual monthly daily hourly st nd rd th ended ending end zone zones
    district districts lse lses project projects customer customers item items row rows load mwh kwh gwh usd dollars
    amount amounts system due owed net balance schedule page inputs gl ledger wide
"""
_LEGAL = re.compile(r"\b(inc|llc|l l c|corp|corporation|co|company|ltd|lp|l p|llp|plc|sa|s a)$")
_TRADE = {"gas", "power", "energy", "energies", "petroleum", "marketing", "trading", "solutions", "services", "supply"}
_TRADE |= {"resources", "electric", "america", "usa"}


@dataclass(frozen=True)
class Claim:
    """What a row's label suggests.

    A `total` must agree with its rows. A `statistic`, such as an average, is left out unchecked. One that is
    `doubtful` is a total if it adds up, and is refused if it comes within `reach`. A `company` is refused if it adds
    up. A row that is `unnamed`, or named by no total's word, is a total only if it adds up exactly.
    """

    kind: Literal["total", "statistic", "doubtful", "company", "unnamed"]
    text: str = ""
    column: str = ""  # where the label is
    reach: float = 0.0  # as a share of the sum
    about: tuple[tuple[str, str], ...] = ()  # the column and value that "Total North" names
    partial: bool = False  # it may add up any run of rows next to it


def without_total(text: str) -> str | None:
    """The rest of a label that starts or ends with "total" or the like."""
    if match := _LAST.search(text):
        return text[: match.start()]
    return text[match.end() :] if (match := _FIRST.match(text)) else None


def mentions_total(text: str) -> bool:
    """For a label whose rows are not known. "Sum of MWh" only heads a pivot table's figures."""
    if re.search(r"(?i)total|\bytd\b|^all(?! other)\b|^sum of lines", text):
        return True
    return _WITHIN.search(re.sub(r"(?i)\bsum of", "", text)) is not None


def _words(text: str) -> list[str]:
    return _WORD.findall(text.casefold())


def is_vouched(row: TableRow) -> bool:
    return NOT_A_TOTAL in " ".join(row.texts).lower()


class Labels:
    def __init__(self, table: Table, names: Mapping[str, Iterable[str]]) -> None:
        """`names` has the texts in each column of names."""
        self.table = table
        self._keys, self._claims = table.holding(*KEYS), dict[tuple[str, str], Claim | None]()
        self._keyed = {table.positions[column] for column in self._keys}
        self._names = {column: {" ".join(_words(text)): text for text in texts} for column, texts in names.items()}
        for column, found in self._names.items():
            if spellings := table.columns[column].spellings:
                forms = ((form, text) for text in spellings() if len(text) > 1 for form in (text, heading_key(text)))
                found |= {" ".join(_words(form)): text for form, text in forms}
        headings = [text for name in table.positions for text in (table.heading(name), *table.columns[name].also[:1])]
        jargon = table.kind.jargon
        self._hint = re.compile(rf"(?i)\W*({'|'.join([_HINTS, *jargon.wholes])})\b")
        self._plain = {*_PLAIN.split(), *jargon.wholes, *jargon.parts, *_words(" ".join(headings))} - _TRADE

    def of(self, row: TableRow) -> Claim | None:
        table = self.table
        claims = [claim for column in self._keys if (claim := self.in_column(row.text(column), column))]
        blank = [
            column
            for column in self._keys
            if not row.text(column) and table.columns[column].holds != "group"
            if not row.text(table.columns[column].unless)
        ]
        if blank or not table.holding("code"):  # a line's description may well start with Total
            worded = (found for at, found in enumerate(row.fields) if type(found) is str and at not in self._keyed)
            texts = map(text_of, filter(None, worded))
            said = [claim for text in texts if (claim := self.in_column(text, ""))]
            claims += [replace(claim, kind="total") if blank and claim.reach else claim for claim in said]
        # A row with a description of its own has lost its name or date, and is no total.
        if blank and (not (description := row.text("description")) or self._hint.match(description)):
            claims.append(Claim("unnamed"))
        if not claims or is_vouched(row):
            return None
        return min(claims, key=lambda claim: ["total", "statistic", "doubtful", "company", "unnamed"].index(claim.kind))

    def in_column(self, text: str, column: str) -> Claim | None:
        """With no `column`, the text is a description, or is under no heading that is read."""
        if (text, column) not in self._claims:
            holds = self.table.columns[column].holds if column else "text"
            claim = self._judge(text, holds) if len(text) < 200 else None
            self._claims[text, column] = claim and replace(claim, text=text, column=column)
        return self._claims[text, column]

    def _judge(self, text: str, holds: str) -> Claim | None:
        if holds != "text" and _STATISTIC.fullmatch(text):
            return Claim("statistic")
        if not _WITHIN.search(text.replace("_", " ")):
            return self._hinted(text, holds)
        rest = without_total(text)
        about, words = self._named_in(text if rest is None else rest, text)
        is_plain = self._is_plain(word for word in words if not _WITHIN.fullmatch(word))
        is_bare = rest is not None and not _words(rest)
        found = Claim("total", about=about, partial=not is_bare or "sub" in text.lower())
        if holds == "code":  # subtotal and total plant are names of lines
            return found if is_plain and heading_key(text) != "subtotal" else replace(found, kind="unnamed")
        if holds == "text":
            if is_bare or not (is_plain or (_FIRST.match(text) and not text.lower().startswith("sum"))):
                return found if is_bare else None
            return replace(found, kind="doubtful", reach=math.inf if is_plain else 0.02)
        if holds in TIMES or _SURE.search(text) or (is_plain and (about or _FIRST.match(text))):
            return found
        if not _FIRST.match(text):
            return replace(found, kind="doubtful", reach=0.25 if is_plain else 0.02)  # a lump sum
        # A name is written in capitals, and "Total pole fees" is not.
        is_proper = not any(word.islower() and word not in ("and", "of") for word in text.split())
        if _LEGAL.search(" ".join(words)) or (is_proper and len(_TRADE.intersection(words)) > 1):
            return replace(found, kind="company")
        return replace(found, kind="doubtful", reach=0.25 if is_proper else math.inf)

    def _hinted(self, text: str, holds: str) -> Claim | None:
        if not (match := self._hint.match(text)) or holds == "code":
            return None
        rest, is_all = _words(text[match.end() :]), match[1].lower() == "all"
        if holds == "text" or (holds == "name" and match[1].isdigit()):
            return None
        if holds in TIMES:
            return Claim("total" if is_all else "unnamed", partial=True)
        if not self._is_plain(rest):
            return None
        if holds == "group":  # it may be given as All
            return Claim("unnamed")
        return Claim("total") if is_all else Claim("doubtful", reach=0.25)

    def _is_plain(self, words: Iterable[str]) -> bool:
        return all(word in self._plain or word.isdigit() or month_number(word) for word in words)

    def _named_in(self, rest: str, label: str) -> tuple[tuple[tuple[str, str], ...], list[str]]:
        """The names of other rows that a label holds, and its other words."""
        phrase, about = f" {' '.join(_words(rest))} ", []
        for column in self.table.holding(*NAMES):
            names = self._names.get(column, {})
            words = phrase.split()
            runs = (" ".join(words[start:stop]) for start, stop in combinations(range(len(words) + 1), 2))
            held = (key for key in runs if names.get(key, label) != label)
            if key := max(held, key=len, default=""):
                about.append((column, self.table.columns[column].key(names[key])))
                phrase = phrase.replace(f" {key} ", " ", 1)
        return tuple(about), phrase.split()
