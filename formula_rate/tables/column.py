"""What a column holds, which decides how the reader treats it."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal

_NO_PART_OF_A_KEY = re.compile(r"[^a-z0-9]")
Holds = Literal[
    "name",  # who or where the row is about: a customer, a zone, an item of a list
    "group",  # as a name, but it may be left blank
    "code",  # a line's address or a Form 1 cell. The figures of such a table are of many kinds
    "day",
    "month",
    "hour",
    "text",  # a description or a source
    "dollars",
    "mwh",
    "percent",
    "number",  # one that no scale applies to and no total adds up, such as a count of months
    "figure",  # of whatever kind the row's code calls for
]
NAMES, TIMES = ("name", "group"), ("day", "month", "hour")
KEYS = (*NAMES, *TIMES, "code")
FIGURES = ("dollars", "mwh", "percent", "number", "figure")


@dataclass(frozen=True)
class Column:
    holds: Holds
    also: Sequence[str] = ()  # the other headings that mean it, the likeliest first
    adds: bool = True  # not so an average, whose "total" is no sum
    unless: str = ""  # a column that may be filled in instead
    counted: Sequence[str] = ()  # a total may be of only the rows with these values
    across: Callable[[str], bool] | None = None  # knows its values, as they may head the columns of a cross-tab
    spellings: Callable[[], Mapping[str, str]] | None = None  # every name that it may hold, and the usual one for each
    per: str = ""  # the span that its figures cover, which a heading may give, as in $/year
    idle: tuple[str, ...] = ()  # more words that change nothing in its heading
    positive: str = ""  # "debit" or "credit", where what it holds settles which side is positive

    def usual(self, text: str) -> str | None:
        """The usual name for what `text` spells, if the column has a list of names."""
        return _by_key(self.spellings).get(heading_key(text)) if self.spellings else None

    def key(self, text: str) -> str:
        """The same for every way of writing one name."""
        return (self.usual(text) or text).casefold()

    def heads_across(self, text: str) -> bool:
        return bool(self.usual(text) or (self.across and self.across(text)))

    def without_span(self, heading: str) -> str:
        return re.sub(rf"(?i)(/|\bper )\s*({self.per})\b", "", heading) if self.per else heading

    @property
    def is_summed(self) -> bool:
        return self.adds and self.holds in FIGURES and self.holds != "number"


Columns = Mapping[str, Column | Sequence[str]]  # by name. Other headings alone will do for a code, a value or a text


def heading_key(heading: object) -> str:
    return _key(str(heading))


@lru_cache(4096)
def _key(text: str) -> str:
    return _NO_PART_OF_A_KEY.sub("", text.lower())


@cache
def _by_key(spellings: Callable[[], Mapping[str, str]]) -> dict[str, str]:
    return {heading_key(text): usual for text, usual in spellings().items()}


def spelled_out(required: Columns, optional: Columns) -> dict[str, Column]:
    def usual(name: str) -> Holds:
        return "figure" if name in ("value", "amount") else "code" if name in required else "text"

    return {
        name: column if isinstance(column, Column) else Column(usual(name), column)
        for name, column in {**required, **optional}.items()
    }
