"""How alike two labels are, allowing for the ways accountants shorten them."""

import operator
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import chain, product, starmap
from typing import NamedTuple

Words = frozenset[str]

_SHORT_FORMS = {
    "a&g": "administrative general",
    "g&a": "administrative general",
    "o&m": "operation maintenance",
    "m&s": "materials supplies",
    "r&d": "research development",
    "w&s": "wages salaries",
    "p&b": "pensions benefits",
    "p&i": "prin int",
    "g&e": "gas electric",
    "a/d": "accumulated depreciation",
    "adit": "accumulated deferred income taxes",
    "aditc": "accumulated deferred investment tax credit",
    "coc": "cost capital",
    "cwc": "cash working capital",
    "cy": "current year",
    "fit": "federal income tax",
    "fui": "federal unemployment",
    "itc": "investment tax credit",
    "lt": "long term",
    "ltd": "long term debt",
    "midyear": "mid year",
    "opeb": "pbop",
    "phffu": "plant held future use",
    "phfu": "plant held future use",
    "pis": "plant service",
    "py": "prior year",
    "rr": "revenue requirement",
    "sit": "state income tax",
    "sui": "state unemployment",
    "tpis": "transmission plant service",
    "trr": "transmission revenue requirement",
    "trueup": "true up",
    "uncollectible": "bad debt",
    "uncollectibles": "bad debt",
    "tx": "transmission",
    "xmsn": "transmission",
    "wacc": "weighted cost capital",
    "%": "percent",
    "pct": "percent",
    **dict.fromkeys(["capped", "ceiling", "limit", "max", "maximum"], "cap"),
    "q": "quarter",
    "last": "prior",
    "previous": "prior",
    "first": "1",
    "second": "2",
    "third": "3",
    "fourth": "4",
}
_IGNORED = {"of", "the", "and", "for", "in", "to", "from", "on", "per", "at", "by", "st", "nd", "rd", "th", "related"}
_COMMON = {"transmission", "expense", "expenses", "less", "plus", "annual", "account", "accounts", "service", "costs"}
_OPPOSED = [({"prior"}, {"actual", "current"}), ({"federal"}, {"state"}), ({"gas"}, {"common"}), ({"beg"}, {"end"})]
_WITH_OPPOSITES = {word for pair in _OPPOSED for side in pair for word in side}
_ASIDES = re.compile(
    r"\((?:sum\b|lines?\b|ln\b|l\.? ?\d|col\b|see\b|note\b)[^)]*\)?"  # (Sum of Lines 10 - 16)
    r"|\b(?:sum )?(?:of )?lines? \d.*"
    r"|\b\d+\.\d+\.\d[\d.]*(?: ?\([a-z]\))?"  # a section, as 4.1.2 (a)
    r"|\((?:[a-z]|\d|i+)\)"
    r"|'\d\d\b|\b(?:19|20)\d\d\b"  # years
)
# A row that says this of itself is something besides the line, and no part of it.
BESIDES = re.compile(
    r"\b(adj\w*|plug|true.?up|correct\w*|reclass\w*|round\w*|reconcil\w*|memo|of which|inclu\w+|exclu\w+|less"
    r"|prior|previous|last year|budget|estimat\w+|accru\w+|additional|misc\w*)\b"
)
_WORD = re.compile(r"\b[a-z] ?[&/] ?[a-z]\b|[a-z]+|\d+(?:\.\d+)?|%")


def add_short_forms(forms: Mapping[str, str]) -> None:
    """A tariff's own abbreviations join those of the trade, when its editions are first imported."""
    _SHORT_FORMS.update(forms)
    words.cache_clear()


@lru_cache(maxsize=20_000)
def words(label: str) -> Words:
    text = re.sub(r"\bsub[- ](total|zone)", r"sub\1", _ASIDES.sub(" ", label[:300].lower().replace("\u2019", "'")))
    found = (_SHORT_FORMS.get(word.replace(" ", ""), word) for word in _WORD.findall(re.sub(r"(?<=[a-z])'", "", text)))
    return frozenset(w for phrase in found for w in phrase.split() if w not in _IGNORED and (len(w) > 1 or w.isdigit()))


@lru_cache(maxsize=200_000)
def _word_likeness(written: str, full: str) -> float:
    if written[0].isdigit():
        return 0.0
    short, long = sorted((written, full), key=len)
    if long.startswith(short.removesuffix("s")) and len(short) > 2:
        return 1.0 if len(short) > 3 or written == short else 0.8
    if len(short) > 5 and long.startswith(short[:6]):  # allocator, allocation
        return 0.9
    letters = iter(long)
    if all(letter in letters for letter in short):  # pymts, payments
        return 0.8 if len(short) > 2 else 0.6
    return 0.0


def _weight(word: str) -> float:
    return 0.35 if word in _COMMON else 1.0


class _Label(NamedTuple):
    weight: float
    numbers: Words
    by_initial: dict[str, list[str]]


@lru_cache(maxsize=20_000)
def _label(label: Words) -> _Label:
    by_initial: dict[str, list[str]] = {}
    for word in label:
        by_initial.setdefault(word[0], []).append(word)
    return _Label(sum(map(_weight, label)), frozenset(word for word in label if word[0].isdigit()), by_initial)


@lru_cache(maxsize=200_000)
def likeness(written: Words, full: Words) -> float:
    """0 to 1. Leaving words out costs less than adding some, since labels are shortened more often than lengthened."""
    if written == full:
        return 1.0 if full else 0.0
    mine, theirs = _label(written), _label(full)
    if mine.numbers == written and all(len(word) < 3 for word in written):  # "X1" is no "Subzone 1"
        return 0.0
    used = dict.fromkeys(written & full, 1.0)
    found = dict(used)
    for word in written - full:
        for other in theirs.by_initial.get(word[0], ()):
            if score := _word_likeness(word, other):
                used[word] = max(used.get(word, 0), score)
                found[other] = max(found.get(other, 0), score)
    if not used:
        return 0.0
    precision = sum(map(operator.mul, map(_weight, used), used.values())) / mine.weight
    recall = sum(map(operator.mul, map(_weight, found), found.values())) / theirs.weight
    score = 1.5 * precision * recall / (0.5 * precision + recall)
    return score * (0.3 if _contradict(written, full) else 1)


def _contradict(written: Words, full: Words) -> bool:
    numbers = _label(written).numbers, _label(full).numbers
    if all(numbers) and numbers[0].isdisjoint(numbers[1]):
        return True
    mine, theirs = written - full, full - written
    if "cap" in theirs:  # a ratio is not its cap
        return True
    if mine.isdisjoint(_WITH_OPPOSITES):
        return False
    return any((mine & one and theirs & other) or (mine & other and theirs & one) for one, other in _OPPOSED)


def best_likeness(written: tuple[Words, ...], full: tuple[Words, ...]) -> float:
    return max(starmap(likeness, product(written, full)), default=0.0)


class Vocabulary:
    """Tells which of many labels another could be like, so that the rest need not be compared."""

    def __init__(self, labels: Sequence[tuple[Words, ...]]) -> None:
        self._places: dict[str, dict[str, set[int]]] = {}  # by initial and word
        for place, spellings in enumerate(labels):
            for word in chain(*spellings):
                self._places.setdefault(word[0], {}).setdefault(word, set()).add(place)
        self._near: dict[str, set[int]] = {}

    def near(self, written: tuple[Words, ...]) -> set[int]:
        for word in chain(*written):
            if word not in self._near:
                known = self._places.get(word[0], {}).items()
                self._near[word] = {p for w, places in known if w == word or _word_likeness(word, w) for p in places}
        return set().union(*map(self._near.__getitem__, chain(*written)))


def covers(written: Words, full: Words) -> bool:
    """Whether a label has every word of another, if only in short."""
    found = (
        word in written or any(_word_likeness(w, word) >= 0.8 for w in written if w[0] == word[0]) for word in full
    )
    return bool(full) and all(found)
