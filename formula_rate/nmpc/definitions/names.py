"""Whether a caption names a Data Input, something else, or neither."""

import re
from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache

from formula_rate.filing.captions.caption import Caption
from formula_rate.filing.captions.outline import says_total
from formula_rate.filing.captions.references import without_references
from formula_rate.model.line import Line
from formula_rate.nmpc.definitions.data_inputs import WHOLE, Definition, definition, parts, topics

Texts = tuple[str, ...]

# What follows these words is what the row is not, or is besides.
_QUALIFIED = re.compile(
    r"(?<=[\w).])[\s,(-]+(?:net of|less|minus|exc(?:l\w*|ept)|ex|other than|before|after|without|incl\w*)\b[^;)]*"
)
_NO_PART = re.compile(
    r"transmission.related(?= (?:electric )?(?:general|common|intangible))|allocated to \w+|\bnon.?\w+"
    r"|transmission (?:formula|facilities|service charge|revenue req|rate)"
    r"|gas\W+(?:and )?electric|electric\W+(?:and )?gas"
)
_LEDGER_ACCOUNT = re.compile(r"(^|account |acct )(\d{3})(\d{3,4})\b")  # 454615 is 454.615
_SHORT_FORMS = {"plt": "plant", "svc": "service", "pfd": "preferred", "uncoll": "uncollectible", "rsv": "reserve"}
_SHORT_FORMS |= {"resv": "reserve", "trn": "transmission", "dst": "distribution", "cmn": "common", "ppd": "prepaid"}
_SHORT_FORMS |= {"dx": "distribution", "gen": "general", "tot": "total"}
_TOPIC_OF_PAGE = {204: "plant", 219: "reserve", 227: "materials", 336: "depreciation"}


class Naming(IntEnum):
    OTHER = 0  # it says that it is something else
    SILENT = 1
    IN_CONTEXT = 2  # with the help of a title
    BY_ITSELF = 3  # by its row, its column and its section


@lru_cache(maxsize=50_000)
def plain(text: str) -> str:
    """In lower case, without references or what the text says that it leaves out."""
    text = _LEDGER_ACCOUNT.sub(r"\1\2.\3", without_references(text).replace("_", " "))
    text = re.sub(r"[a-z]+", lambda word: _SHORT_FORMS.get(word[0], word[0]), text)
    return _QUALIFIED.sub(" ", text).strip()


@lru_cache(maxsize=50_000)
def _topics_in(text: str) -> frozenset[str]:
    found, rest = set(), plain(text)
    for name, topic in topics().items():
        rest, count = topic.words.subn(" ", rest)
        if count:
            found.add(name)
    return frozenset(found)


@lru_cache(maxsize=50_000)
def _parts_in(text: str, division: str) -> frozenset[str]:
    rest = _NO_PART.sub(" ", plain(text))
    found = {name for name, words in parts(division).items() if words.search(rest)}
    if division == "dispatching" and "0" in found and (says_total(text) or len(found) > 1):
        return frozenset() if says_total(text) else frozenset(found - {"0"})
    return frozenset({"meters"} if "meters" in found else found)


def naming(caption: Caption, line: Line) -> Naming:
    pages = frozenset(filter(None, (_TOPIC_OF_PAGE.get(cell.row[0]) for cell in caption.form1)))
    own = (caption.words, caption.headings, (caption.section,) if caption.section not in caption.titles[1:] else ())
    return _naming(own, caption.titles, pages, definition(line))


def may_name_an_input(caption: Caption) -> bool:
    """A quick test, which spares asking of each line."""
    texts = (*caption.words, *caption.headings, caption.section, *caption.titles)
    return any(_topics_in(text) or re.search(r"(?i)\bpl(an)?t\b", text) for text in texts) or bool(caption.form1)


def naming_of_words(words: Sequence[str], line: Line, titles: Sequence[str] = ()) -> Naming:
    """For a row of a table, or a key."""
    return _naming((tuple(words),), tuple(titles), frozenset(), definition(line))


@lru_cache(maxsize=50_000)
def _naming(own: tuple[Texts, ...], titles: Texts, pages: frozenset[str], wanted: Definition) -> Naming:
    if not wanted.topic:
        return Naming.SILENT
    topic = _topic_naming(own, titles, pages, wanted.topic)
    if not wanted.part or topic == Naming.OTHER:
        return topic
    division = topics()[wanted.topic].parts
    said = [found for texts in own if (found := frozenset().union(*(_parts_in(t, division) for t in texts)))]
    if wanted.part == WHOLE:
        is_total = any(map(says_total, own[0]))
        is_one_part = said and len(said[0]) == 1 and "0" not in said[0]  # "561" alone may be the whole account
        return Naming.OTHER if is_one_part else topic if is_total else min(topic, Naming.IN_CONTEXT)
    if "gas" in frozenset().union(*said):  # gas has its own transmission and general plant
        return topic if wanted.part == "gas" else Naming.OTHER
    if said:
        return topic if said[0] == {wanted.part} else Naming.SILENT if wanted.part in said[0] else Naming.OTHER
    around = next(filter(None, (_parts_in(title, division) for title in titles)), None)
    return min(topic, Naming.IN_CONTEXT if around == frozenset([wanted.part]) else Naming.SILENT)


def _topic_naming(own: tuple[Texts, ...], titles: Texts, pages: frozenset[str], topic: str) -> Naming:
    levels = [frozenset().union(*map(_topics_in, texts)) for texts in own]
    if topic in levels[1 % len(levels)] and len(levels[1 % len(levels)]) == 1 and levels[0] <= {"plant", topic}:
        return Naming.BY_ITSELF  # "Plant in service" by "Depreciation"
    if said := next(filter(None, (*levels, pages)), None):
        if topic in said:
            return Naming.BY_ITSELF if len(said) == 1 else Naming.IN_CONTEXT
        if any(map(says_total, own[0])) and next(filter(None, map(_topics_in, titles)), None) == frozenset([topic]):
            return Naming.IN_CONTEXT  # a workpaper's total may be called by the account that it is charged to
        # "Rate case expense" may be one row of a list that is headed with the topic.
        return Naming.SILENT if any(topic in level for level in levels) else Naming.OTHER
    around = next(filter(None, map(_topics_in, titles)), frozenset[str]())
    # Rows of reserves and of depreciation are called plant too, so the word alone is weak.
    is_plant = topic == "plant" and not around and any(re.search(r"(?i)\bpl(an)?t\b", t) for t in own[0] + titles)
    return Naming.IN_CONTEXT if topic in around or is_plant else Naming.SILENT


def are_kin(line: Line, other: Line) -> bool:
    """Whether two inputs may rightly be one figure, such as an expense that is deducted whole and then added back."""
    one, two = definition(line), definition(other)
    if not (one.topic and two.topic):
        return line.source == other.source and one.period != "prior"
    return one.topic == two.topic != "plant" and (one.part == two.part or WHOLE in (one.part, two.part))
