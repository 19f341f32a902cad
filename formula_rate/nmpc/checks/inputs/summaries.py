"""A summary or cover tab that disagrees with Schedule 4."""

import math
import re
from collections.abc import Iterator

from formula_rate.checks.known import Known
from formula_rate.filing.captions.caption import Caption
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
    r"|interest|factor|\bwny|\bnmsa"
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
)
_IN_PROSE = {
    "rate": re.compile(r"(?i)\$ ?(\d+\.\d+) ?(?:/|per) ?mwh"),
    "rr": re.compile(
        r"(?i)(?<!historical )(?<!forecasted )(?<!transmission )"
        r"revenue requirement(?: \(rr\))? (?:of|is) \$ ?([\d,]*\d(?:\.\d+)?)"
    ),
}


def check(known: Known) -> Iterator[Observation]:
    filing = known.filing
    schedules = {sheet for sheet, _ in filing.feeds.rows}
    for name, sheet in filing.book.sheets.items():
        if name in schedules or len(sheet.cells) > 2000:
            continue
        figures: dict[tuple[str, int], list[tuple[CellRef, float]]] = {}
        for ref in filing.captions.amounts(name):
            if ref not in filing.feeds.owners and (result := _result_of(filing, Caption(filing.captions, ref))):
                figures.setdefault((result, ref.row), []).append((ref, float(str(filing.book.value(ref)))))
        for ref, result, amount in _in_prose(filing, name):
            figures.setdefault((result, ref.row), []).append((ref, amount))
        figures = {key: found for key, found in figures.items() if filing.edition.named[key[0]] in filing.shown}
        agreed = {result for (result, _), found in figures.items() if any(_agrees(filing, result, a) for _, a in found)}
        if len(agreed) > 1 or any(map(_SUMMARY.search, filing.captions.titles(name))):
            for (result, _), found in figures.items():
                compares = len(found) > 1 or result in agreed  # so last year's figure may be there without saying so
                own = [each for each in found if not (compares and _is_last_years(filing, result, each[1]))]
                is_one_figure = own and all(_rounds_to(shown, own[0][1]) for _, shown in own)
                if is_one_figure and not any(_agrees(filing, result, shown) for _, shown in own):
                    yield _observed(filing, result, *own[0])


def _result_of(filing: Filing, caption: Caption) -> str:
    """Nothing where the figure is of another year, or is a change."""
    year, period = filing.update_year or 0, caption.period
    if period and not caption.period_is_titled and (period.back or (period.year and period.year != year)):
        return ""
    for texts in (caption.words, caption.headings):
        text = " ".join(map(plain, texts))
        if _SOMETHING_ELSE.search(" ".join([*caption.words, *caption.headings[:1], caption.section]).lower()):
            return ""
        if result := next((name for name, words in _RESULTS.items() if re.search(words, text)), ""):
            return result
    return ""


def _in_prose(filing: Filing, sheet: str) -> Iterator[tuple[CellRef, str, float]]:
    for place, cell in filing.book.sheets[sheet].cells.items():
        text = cell.value[:2000] if isinstance(cell.value, str) else ""
        for result, pattern in _IN_PROSE.items() if "$" in text else ():
            for match in pattern.finditer(text):
                if not _SOMETHING_ELSE.search(text[: match.start()].rpartition(". ")[2].lower()):
                    yield CellRef(sheet, *place), result, float(match[1].replace(",", ""))


def _unit(shown: float, filed: float) -> float:
    """A summary may be in thousands or millions, or give the rate by the kWh."""
    return min((1, 1e3, 1e6, 1e-3), key=lambda unit: abs(math.log(abs((shown * unit or 1) / (filed or 1)))))


def _rounds_to(shown: float, filed: float) -> bool:
    unit, digits = _unit(shown, filed), f"{abs(shown):.6f}".rstrip("0")
    whole, _, decimals = digits.partition(".")
    step = 10.0 ** -len(decimals) if decimals else 10.0 ** min(len(whole) - len(whole.rstrip("0")), len(whole) - 3)
    return abs(shown * unit - filed) <= max(0.5001 * step * unit, 2 * (abs(filed) > 1e4), 1e-6)


def _agrees(filing: Filing, result: str, shown: float) -> bool:
    return _rounds_to(shown, filing.values[filing.edition.named[result]])


def _is_last_years(filing: Filing, result: str, shown: float) -> bool:
    prior = filing.values.get(filing.edition.named.get(f"prior_{result}", ""))
    return prior is not None and _rounds_to(shown, prior)


def _observed(filing: Filing, result: str, ref: CellRef, shown: float) -> Observation:
    address = filing.edition.named[result]
    value = filing.values[address]
    amount = shown * _unit(shown, value)
    told, filed = apart(amount, value, filing.edition.lines[address].unit)
    change = Change(deltas={address: value - amount})
    return DISAGREES.at(address, ref, change=change, place=ref, shown=told, result=Ref(address), filed=filed)
