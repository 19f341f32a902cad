"""A summary or cover tab that disagrees with Schedule 4."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from formula_rate.checks.known import Known
from formula_rate.filing.captions.caption import Caption
from formula_rate.filing.captions.periods import CaptionPeriod, period_in
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Change, Observation, Rule, apart
from formula_rate.model.expr import Ref
from formula_rate.nmpc.definitions.names import plain
from formula_rate.workbook.cells import CellRef

RULE = Rule(
    "Summaries",
    finds="A summary or cover tab that gives another RR, rate or other result than Schedule 4.",
    why="Readers quote the summary, and the rate that is billed may be taken from it.",
    remedy="Ask which figure is the filed one.",
)
DISAGREES = RULE.message("warning", "summary", "summary disagrees", "{place} gives {shown}, but {result} is {filed}.")
_RR = r"(?:rev\w*\.? req\w*|\bt?rr\b)"
_SOMETHING_ELSE = re.compile(
    r"prior|previous|last year|change|\bchg|\bvar\b|variance|delta|yoy|incr|decrease|diff|impact|effect\b|percent|%"
    r"|\bago\b|interest|factor|\bwny|\bnmsa"
    r"|smart path|rate schedule|month|\bkw\b|sub.?total|retail|before|exclud|without|net of|\bless\b|requirement plus"
)
# In order: the first that a caption matches is what it names.
_RESULTS = {
    "atu": r"true.?up|\batu\b",
    "ftrr": rf"forecast\w* (?:\w+ )?{_RR}|\bftrr\b",
    "htrr": rf"historic\w* (?:\w+ )?{_RR}|\bhtrr\b",
    "ccc": r"\bccc\b|control cent\w+ cost|scheduling,? system control",
    "bu": r"billing units|\bbu\b",
    "rate": r"(?:\$|dollars) ?(?:/|per) ?mwh"
    r"|\b(?:unit|tsc|transmission|wholesale|new|annual) (?:\w+ )?rate\b|^rate\b(?! base| of| year| eff)",
    "rr": _RR,
}
_SUMMARY = re.compile(
    r"(?i)summary|cover|overview|highlights|results|transmittal|dashboard|key figures|rate sheet|notice"
    r"|comparison|\byoy\b|year.(?:over|on).year"
)
_COMPARES = re.compile(r"change|compar|\bvs\b|versus|this year")
_IN_PROSE = {
    "rate": re.compile(r"(?i)\$ ?(\d+\.\d+) ?(?:/|per) ?mwh"),
    "rr": re.compile(
        r"(?i)(?<!historical )(?<!forecasted )(?<!transmission )"
        r"revenue requirement(?: \(rr\))? (?:of|is) \$ ?([\d,]*\d(?:\.\d+)?)"
    ),
}


class _Shown(NamedTuple):
    ref: CellRef
    result: str
    amount: float
    place: object  # the same for figures of one result that stand side by side
    version: object = None  # the same for figures of one year or case: their column, or their row
    when: CaptionPeriod | None = None  # as its own row or column says
    is_else: bool = False  # that row or column is of another year, or is a change
    section: str = ""  # the words over its list, which may speak of only one column


def check(known: Known) -> Iterator[Observation]:
    filing = known.filing
    schedules = {sheet for sheet, _ in filing.feeds.rows} | filing.located.old_tabs
    for name, sheet in filing.book.sheets.items():
        if name in schedules or len(sheet.cells) > 2000:
            continue
        amounts = (ref for ref in filing.captions.amounts(name) if ref not in filing.feeds.owners)
        figures = [*filter(None, (_shown(filing, ref) for ref in amounts)), *_in_prose(filing, name)]
        figures = [each for each in figures if filing.edition.named[each.result] in filing.shown]
        right = [each for each in figures if not each.is_else and _agrees(filing, each)]
        agreed = {each.result for each in right}
        is_summary = len(agreed) > 1 or any(map(_SUMMARY.search, filing.captions.titles(name)))
        current = {each.version for each in right if not _is_last_years(filing, each)}
        groups: dict[object, list[_Shown]] = {}
        for each in figures:
            groups.setdefault((each.result, each.place), []).append(each)
        for group in groups.values():
            compared = any(each.when and _is_last_years(filing, each) for each in group)
            if (is_summary or compared) and not any(each in right for each in group):
                own = _of_several(filing, group, current)
                own = own or (_unless_other(filing, group, agreed) if is_summary else [])
                if own and all(_rounds_to(each.amount, own[0].amount) for each in own):
                    yield _observed(filing, own[0])


def _of_several(filing: Filing, group: list[_Shown], current: set[object]) -> list[_Shown]:
    """This year's, of years that stand side by side: by the figures in line with it, or else by the headings."""
    candidates = [each for each in group if not each.is_else]
    if len(group) < 2 or not candidates:
        return []
    if len(in_line := [each for each in candidates if each.version in current]) == 1:
        return in_line
    year = filing.update_year or 0
    dated = {each: each.when.in_year(year) for each in group if each.when}
    # A column may be named for the year of the costs, or for that in which the rate ends.
    for last in (each for each in group if _is_last_years(filing, each)):
        if last in dated and (following := [each for each in candidates if dated.get(each) == dated[last] + 1]):
            return following
        if len(rest := [each for each in candidates if each != last]) == 1 and not {last, *rest} <= dated.keys():
            is_of_another = _SOMETHING_ELSE.search(last.section) and not _COMPARES.search(last.section)
            return [each for each in rest if dated.get(each, year) == year and not is_of_another]
    is_compared = year - 1 in dated.values() and max(dated.values()) == year
    return [each for each in candidates if is_compared and dated.get(each) == year]


def _unless_other(filing: Filing, group: list[_Shown], agreed: set[str]) -> list[_Shown]:
    """Those of which nothing says that they are another year's."""
    year = filing.update_year or 0
    years = [each.when.in_year(year) for each in group if each.when]
    if max(years, default=year) > year:  # then the update's own year may head last year's rate
        return []
    own = [each for each in group if not (each.is_else or _SOMETHING_ELSE.search(each.section))]
    own = [each for each in own if not each.when or each.when.in_year(year) == year]
    compares = len(own) > 1 or group[0].result in agreed  # so last year's figure may be there without saying so
    return [each for each in own if not (compares and _is_last_years(filing, each))]


def _shown(filing: Filing, ref: CellRef) -> _Shown | None:
    """A result is named by its row and dated by its column, or the other way about."""
    caption = Caption(filing.captions, ref)
    for texts, place, version in (
        (caption.words, ref.row, (ref.column, caption.headings)),
        (caption.headings, (ref.column, caption.headings), ref.row),
    ):
        text = " ".join(map(plain, texts))
        if result := next((name for name, words in _RESULTS.items() if re.search(words, text)), ""):
            amount, when = float(str(filing.book.value(ref))), None if caption.period_is_titled else caption.period
            is_else = bool(_SOMETHING_ELSE.search(" ".join([*caption.words, *caption.headings[:1]]).lower()))
            section = caption.section.lower()
            if _SOMETHING_ELSE.search(section) and not any(map(period_in, (*caption.words, *caption.headings))):
                when = None
            return _Shown(ref, result, amount, (place, section), (version, section), when, is_else, section)
    return None


def _in_prose(filing: Filing, sheet: str) -> Iterator[_Shown]:
    for place, cell in filing.book.sheets[sheet].cells.items():
        text = cell.value[:2000] if isinstance(cell.value, str) else ""
        for result, pattern in _IN_PROSE.items() if "$" in text else ():
            for match in pattern.finditer(text):
                if not _SOMETHING_ELSE.search(text[: match.start()].rpartition(". ")[2].lower()):
                    yield _Shown(CellRef(sheet, *place), result, float(match[1].replace(",", "")), place[0], place)


def _unit(shown: float, filed: float) -> float:
    """A summary may be in thousands or millions, or give the rate by the kWh."""
    return min((1, 1e3, 1e6, 1e-3), key=lambda unit: abs(math.log(abs((shown * unit or 1) / (filed or 1)))))


def _rounds_to(shown: float, filed: float) -> bool:
    unit, digits = _unit(shown, filed), f"{abs(shown):.6f}".rstrip("0")
    whole, _, decimals = digits.partition(".")
    step = 10.0 ** -len(decimals) if decimals else 10.0 ** min(len(whole) - len(whole.rstrip("0")), len(whole) - 3)
    return abs(shown * unit - filed) <= max(0.5001 * step * unit, 2 * (abs(filed) > 1e4), 1e-6)


def _agrees(filing: Filing, shown: _Shown) -> bool:
    return _rounds_to(shown.amount, filing.values[filing.edition.named[shown.result]])


def _is_last_years(filing: Filing, shown: _Shown) -> bool:
    prior = filing.values.get(filing.edition.named.get(f"prior_{shown.result}", ""))
    return prior is not None and _rounds_to(shown.amount, prior)


def _observed(filing: Filing, shown: _Shown) -> Observation:
    address, ref = filing.edition.named[shown.result], shown.ref
    value = filing.values[address]
    amount = shown.amount * _unit(shown.amount, value)
    told, filed = apart(amount, value, filing.edition.lines[address].unit)
    change = Change(deltas={address: value - amount})
    return DISAGREES.at(address, ref, change=change, place=ref, shown=told, result=Ref(address), filed=filed)
