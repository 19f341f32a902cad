"""The percentages and amounts that a note states, and what each is said of."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from formula_rate.checks.printed.surroundings import LONGEST, Passage, Surroundings
from formula_rate.filing.pages.text import plain
from formula_rate.workbook.cells import CellRef

ROE, FEDERAL, STATE = "return on equity", "federal income tax rate", "state income tax rate"
_SUBJECTS = {
    ROE: re.compile(r"\broe\b|return on (?:common )?equity|cost of (?:common )?equity|equity (?:return|cost)"),
    FEDERAL: re.compile(r"\bfit\b|\bfederal\b(?! (?:energy|power|reg))"),
    STATE: re.compile(r"\bsit\b|\bstate\b"),
}
_OTHER_TAX = re.compile(r"unemploy|sales|receipts|property|payroll|excise|use tax|apportion|deductib|interest")
_VALUE = re.compile(
    r"(?P<percent>\d*\.?\d+) ?(?:%|percent\b)|(?P<points>\d+(?:\.\d+)?)\)?[- ]?(?:basis[- ]points?|bps?\b)"
    r"|\$ ?(?P<dollars>\d+(?:,\d{3})*(?:\.\d+)?)(?: (?P<size>million|billion))?"
)
_SIZES = {"percent": 1e-2, "points": 1e-4, "million": 1e6, "billion": 1e9}
_CLAUSE = re.compile(r"(?:[^.;]|\.(?! )|(?<=\bno)\.|\.(?= \d))+")
_NAMED_AFTER = re.compile(
    r" ?(?:for )?(?:the )?(?:base |total |composite )?(federal|state|fit|sit|roe|return on equity)\b"
)
_IT_IS = re.compile(r" ?(?:it|this|(?:the|this|that) rate) is (?:now |currently |(?:set|fixed) at )?")
_LOOSE = re.compile(
    r"\b(?:exceed|cap(?:ped|s)?\b|ceiling|floor|limit|maximum|minimum|up to|at least|(?:more|less|greater) than|over\b"
    r"|above|below|about|approximately|between|zone of|range|if\b|example|e\.g|would|propos|request|blend|prorat"
    r"|(?:increas|decreas|reduc|chang|rais|lower)\w* (?:\w+ ){0,6}?(?:by|from) $)"
)
_LOOSE_AFTER = re.compile(r" (?:of|or more|or less|cap|ceiling|limit)\b")
_PAST = re.compile(r"\b(?:before|prior|previous|former)")
_ENDED = re.compile(r"\b(?:before|prior to|until|through)\b[^%$]{0,30}?\b((?:19|20)\d\d)\b")


class Stated(NamedTuple):
    passage: Passage
    cell: CellRef
    value: float
    kind: str  # "percent", "points" or "dollars"
    rounding: float
    words: str  # those that lead up to it
    named: frozenset[str]  # the subjects that those words name
    subjects: frozenset[str]  # those, or else the last that the note named
    is_firm: bool  # it is no limit, share or example
    is_past: bool
    ended: int  # the year in which it ceased, if the note gives one


def subjects_in(words: str) -> frozenset[str]:
    found = frozenset(name for name, pattern in _SUBJECTS.items() if pattern.search(words))
    return found & {ROE} if _OTHER_TAX.search(words) else found


def stated_in(passage: Passage, around: Surroundings) -> Iterator[Stated]:
    text, starts = _text(passage, around)
    possible = frozenset(_SUBJECTS if re.search(r"tax|\b[fs]it\b|statutory|federal.*\bstate\b", text) else [ROE])
    subjects = frozenset[str]()
    for clause in _CLAUSE.finditer(text):
        matches = list(_VALUE.finditer(text, *clause.span()))
        subjects = subjects if matches else subjects_in(clause[0]) & possible or subjects
        at, in_order = clause.start(), _respectively(clause[0], len(matches))
        for match, end in zip(matches, [*(other.start() for other in matches[1:]), clause.end()], strict=False):
            words, after, at = text[at : match.start()], text[match.end() : end], match.end()
            if not subjects_in(words) and (name := _NAMED_AFTER.match(after)):
                words, at = f"{words} {name[1]}", at + name.end()
            named = frozenset([in_order.pop(0)]) if in_order else subjects_in(words) & possible
            subjects = named or subjects
            kind = next(kind for kind in ("percent", "points", "dollars") if match[kind])
            size = _SIZES.get(match["size"] or kind, 1.0)
            places = max(len(match[kind].partition(".")[2]), 2 if kind == "percent" else 0)
            dated = words + re.split(r",| and\b|\((?![^)]*\))", after)[0] if len(matches) > 1 else clause[0]
            ended = _ENDED.search(dated)
            yield Stated(
                passage=passage,
                cell=next(ref for start, ref in reversed(starts) if start <= match.start()),
                value=float(match[kind].replace(",", "")) * size,
                kind=kind,
                rounding=size * 10.0**-places / 2,
                words=words,
                named=subjects if _IT_IS.fullmatch(words) else named,
                subjects=subjects,
                is_firm=not (_LOOSE.search(words) or _LOOSE_AFTER.match(after)),
                is_past=bool(ended or _PAST.search(dated)),
                ended=int(ended[1]) if ended else 0,
            )


def _text(passage: Passage, around: Surroundings) -> tuple[str, list[tuple[int, CellRef]]]:
    """A note as one text, and where each of its cells starts. A value in a cell of its own ends a clause."""
    text, starts = "", []
    for row in passage.rows:
        text += "; " if row.figures else ""
        for column in sorted({*row.texts, *row.figures}):
            starts.append((len(text), row.cell(column)))
            if (value := around.number(row.cell(column))) is None:
                text += f"{plain(row.texts.get(column, '')[:LONGEST])} "
            else:
                value = abs(value)
                text += f"${value:.2f}; " if value >= 100 else f"{value * (100 if value < 1 else 1):.4f}%; "
        text += "; " if row.figures else ""
    return text, starts


def _respectively(clause: str, count: int) -> list[str]:
    """The subjects in their order, in "the federal and state rates are 21% and 6%, respectively"."""
    places = {match.start(): name for name, pattern in _SUBJECTS.items() if (match := pattern.search(clause))}
    return [places[at] for at in sorted(places)] if "respectively" in clause and len(places) == count else []
