"""Puts a citation in the few words that the grammar knows, and takes out what is no part of its rule."""

import re

from formula_rate.filing.pages.numbers import CODED

NOTE = re.compile(r"\b(?:foot)?notes? \(?((?:[a-z]{1,2}|\d{1,2})\b\)?(?:(?:, ?| ?& ?| and )(?:[a-z]|\d{1,2})\b)*)")
_LETTERED = (
    r"\b(?:lines?|lns?)\.? \(?[a-w]"
    r"(?=$|[).,;:]| ?[-+*/=&]| (?:x|and|to|thr\w+|plus|less|minus|times|above|below|divided)\b)"
)
_CODED = rf"\b(?:lines?|lns?)\.? {CODED.pattern}"
LINE = re.compile(rf"(?<![a-z])(?:lines?|lns?|l)\.? ?(?:nos?\.? ?|# ?)?\(?\d|{_CODED}|{_LETTERED}")
FORM_1 = re.compile(
    r"\bff ?-?1|\bform (?:no\.? ?)?1\b|\bferc form|\b(?:page|pg|p)\.? ?\d{3}"
    r"|(?<!line )(?<!lines )(?<!ln )\b\d{3}[., ]+(?:line|ln)"
)
_BRACKETS = re.compile(r"[(\[]((?:[^()\[\]]|\(\w{1,2}\))*)[)\]]")
_GOES = r"(?:carr(?:y|ied)|enter(?:ed)?|input|flows?|goes|go|ties?|post(?:ed)?|used|forward(?:ed)?|transfer(?:red)?)"
_PLACE = r"(?:att|app|sch|exh|w|page|pg|p\b|line|ln|tab|st)"
# Where a figure goes is no rule for it.
_DESTINATION = re.compile(
    rf"(?:^|(?<=[,;(\[)]) ?|\. | - )(?:{_GOES} (?:forward )?(?:to|on|in|at|into)|to) (?={_PLACE})"
)
_REMARK = re.compile(r" ?(?:if|must|should|to|see|ties?|agrees?|equals?|same as|includ\w+|exclud\w+ [^l])\b")
_NUMBERS = {"zero": 0, "one": 1, "two": 2, "four": 4, "eight": 8, "twelve": 12, "thirteen": 13}
_IN_WORDS = re.compile(
    rf"\b({'|'.join(_NUMBERS)})(?= (?:minus|less|plus|times) \(?l)"
    rf"|(?:(?<=times )|(?<=by )|(?<= or )|(?<=minus ))({'|'.join(_NUMBERS)})(?: months)?(?=$|\))"
)
_SPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (rf"[(\[] ?(?:see )?{NOTE.pattern} ?[)\]]|(?:^|[,;] ?)(?:see )?{NOTE.pattern}(?:$|[,;:])", " "),
        (r"\(?\benter(?:ed)? (?:as )?(?:a )?(?:negative|positive)\)?|\((?:link|negative|positive)\)|\*{2,}|\*$", " "),
        (r"[,;]? \(?rounded\b[^()]*\)?$", ""),
        (r"^\W*(?:from|per|see|source:?) (?=(?:att|app|sch|exh|w|page|pg)\w*\W+\w)|^same as ", ""),
        (r"(?<=\d) from (?=att|app|sch|exh|w|page|pg)", " of "),
        (r"(?<![\w.])(\d+) (?:days|months|weeks|hours)\b(?= ?[*x/)]|$)", r"$\1"),
        (r"(?<![\w.])(\d+(?:\.\d+)?) (?:basis points?|bps?)\b", r"(\1% / $100)"),
        (r"(?<=\d) (?:\d/|\[\d\])$|,? (?:of |on )?this page\b", ""),
        (
            r"(?<=\d) \(((?:page|pg|col(?:umn)?|att(?:ach(?:ment)?)?|sch(?:edule)?|worksheet)\.? ?\w{1,3})\)(?! ?l)",
            r", \1",
        ),
        (r"^((?:att|app|sch|exh|w)[a-z.]* \w{1,3}) ?/ ?(?=l(?:ine|n))", r"\1, "),
        (r'(?<=\d, )col(?:umn|\.)? "?(total|[a-z]{4,}(?="))"?$', r"\1 column"),
        (r"^([^()]*, line \w+(?:, col\w*\.? \S+)?) \((?:13[- ]month )?average\)$", r"\1"),
        (r"\+ ?\.\.\.+ ?\+", "through"),
        (r"(?<=\d) @ (?=[\d.]+ ?%)", " * "),
        (r"\bquotient of (l.+?) (?:and|divided by) (?=l|\d)", r"(\1) / "),
        (r"\b(?:difference|result) of (?=l[^()]+ (?:less|minus) )", ""),
        (r"^max ?\( ?0, ?(.+)\)$", r"greater of (\1) or $0"),
        (r"^(greater|larger) of (?:zero|0) or (.+)$", r"\1 of (\2) or $0"),
        (r"\b(?:calculated|computed|determined|derived|found) (?:as|by) ", "= "),
        (r"\b(multiply|add|subtract)ing (?=l)", r"\1 "),
        (r"\bdividing (?=l)", "divide "),
        (r"(?<== )add (l[^()]+?) (?:to|and) (?=l)", r"\1 + "),
        (r"(?<=\d),? (?:as (?:approved|required|provided)|pursuant to|in accordance with) (?!.*line \d)[^()]*$", ""),
        (r"^(\(?)add (?=l)", r"\1sum "),
        (r"\b(?:ratio of (l.+?) to|divide (l.+?) by) (?=l|\d)", r"(\1\2) / "),
        (r"(?<=\d) as a (?:percent(?:age)?|%|share) of (?=l)", " / "),
        (r"\bmultiply (l.+?) by ", r"(\1) * "),
        (r"\bexcess of (l.+?) over (?=l|\d)", r"\1 less "),
        (r"^\(?difference (?:between|of) (l.+?) and (l[^()]+)\)?$", r"\1 less \2; \2 less \1"),
        (r"\bsubtract (l.+?) from (l[^()]+)", r"\2 less \1"),
        (r"(?<=\d),? (?:net of|excluding|except) (?=l(?:ine|n))", " less "),
        (r"^(.+?),? (?:with )?(?:the |its )?sign (?:reversed|changed)$", r"- (\1)"),
    ]
]


def plainly(text: str) -> str:
    """`text` is in lower case."""
    text = _without_remarks(text)
    if destination := _DESTINATION.search(text):
        before = text[: destination.start()]
        is_range = re.search(r"[(\[]\w{1,2}[)\]]$|\d,$", before) and re.match(r"l", text[destination.end() :])
        closed = before.count("(") > before.count(")") and not before.endswith("(")
        text = text if is_range else before.rstrip(",;([ ") + ")" * closed
    text = _IN_WORDS.sub(lambda word: f"${_NUMBERS[word[1] or word[2]]}", text)
    for pattern, replacement in _SPELLINGS:
        text = pattern.sub(replacement, text)
    return text


def _without_remarks(text: str) -> str:
    """Such as "(see page 263)" and "[if line 1 is zero, enter 1]", beside a citation."""
    rest = _BRACKETS.sub(lambda part: " " if _REMARK.match(part[1]) or FORM_1.search(part[1]) else part[0], text)
    return rest if LINE.search(rest) else text
