"""Whether a row is one that a Data Input must leave out: by the tariff's definition, or by the filer's own mark."""

import re
from functools import lru_cache

from formula_rate.filing.captions.caption import Caption
from formula_rate.filing.captions.periods import period_in
from formula_rate.form1.accounts import heading_of, may_hold
from formula_rate.model.units import listed
from formula_rate.nmpc.definitions.accounts import foreign_account, is_own
from formula_rate.nmpc.definitions.data_inputs import Definition, Exclusion

OF_ACCOUNTS = "14.1.9.1"  # the section that gives each input its accounts
MARKED = Exclusion(
    "what the workpaper itself marks as left out",
    "",
    re.compile(
        r"^\W*(?:less\W+)?(?:excluded\b|exclusions?\b|excl(?:ude)?\W*$|memo\b|of which|ineligible|below.the.line"
        r"|(?:do )?not\W+(?:to be )?(?:includ\w+|credit\w+|recover\w+|eligible|used|in (?:the )?(?:rates?|formula))"
        r"(?:\W*$|\s*[:(-]| in (?:the )?(?:rates?|formula|rev\w* cr|total))|non.?(?:recover|credit|includ|eligib)\w+"
        r"|(?:for )?info\w* only|(?:items|amounts|revenues?|costs) (?:excluded|not included))"
        r"|[(,:-] ?(?:excluded?|not included|not creditable|non.?recoverable|memo(?: only)?)\b[^)]{0,30}\)?$"
    ),
)
_BESIDES = re.compile(
    r"(?:(?<=[\w).])[\s,(-]+(?:less|minus|before)|\b(?:net of|exclud(?:es|ing)|excl\b(?=\W+\w)|except|other than"
    r"|ex\b(?=\W+\w)|w/o|without|incl(?:ud(?:es|ing))?))\b[^;)]*"
)
_DENIED = re.compile(r"\b(?:not|no|never|neither)\b[^;)]*|\bnon.?(?!trans)\w+")
_KEEPS = re.compile(r"includ|eligib|creditable|credit\W*\?|recover|qualif|in (?:the )?rate|within (?:5|five)|allowed")
_YES, _NO = {"y", "yes", "x", "true", "1"}, {"n", "no", "false", "0"}


def exclusion_of(caption: Caption, wanted: Definition, cost_year: int | None, is_row: bool) -> Exclusion | None:
    """By its account first. A total is judged by its own words alone, since the section above it may have ended."""
    if account := foreign_account(caption, wanted):
        return of_account(account, wanted)
    texts = [text for _, _, text in caption.fields] if is_row else list(caption.words)
    texts += [caption.section, *caption.headings[:1]] if is_row else []
    flags = [(heading.lower(), text.lower()) for _, heading, text in caption.fields]
    amounts = caption.beside if any(exclusion.least for exclusion in wanted.excludes) else []
    for exclusion in wanted.excludes:
        if (wanted.deducts or exclusion.words.search("distribution")) and wanted.whole and is_own(caption, wanted):
            continue  # its account outranks its words
        if any(_says(text, exclusion) for text in texts):
            return exclusion
        if any(text in _YES and _says(heading, exclusion) for heading, text in flags):
            return exclusion
        if exclusion.least and any(_is_below(exclusion, heading, text) for heading, text in amounts):
            return exclusion
        if is_row and exclusion.years_ahead and cost_year and _latest_year(caption) > cost_year + exclusion.years_ahead:
            return exclusion
    is_flagged = any(
        text in _YES if "exclu" in heading else text in _NO and _KEEPS.search(heading) for heading, text in flags
    )
    is_marked = is_flagged or any(_says(text, MARKED) for text in texts)
    return MARKED if is_marked and not wanted.deducts else None


def _is_below(exclusion: Exclusion, heading: str, value: float) -> bool:
    return any(re.search(words, heading.lower()) and 0 < value < least for words, least in exclusion.least)


def of_account(account: str, wanted: Definition) -> Exclusion:
    heading = heading_of(account)
    title = f" ({heading.title})" if heading and heading.title and not may_hold(account[:3], wanted.accounts) else ""
    return MARKED._replace(
        what=f"Account {account}{title}: it takes only {listed(list(wanted.accounts))}", section=OF_ACCOUNTS
    )


@lru_cache(maxsize=100_000)
def _says(text: str, exclusion: Exclusion) -> bool:
    text = text.lower()
    if exclusion is not MARKED:
        text = _BESIDES.sub(" ", text)
        text = text if exclusion.is_denial else _DENIED.sub(" ", text)
    return bool(exclusion.words.search(text.strip()))


def _latest_year(caption: Caption) -> int:
    """Of those for a use, not for the end of a lease."""
    texts = (text for _, heading, text in caption.fields if not re.search(r"(?i)expir|lease|term|project n", heading))
    return max((period.year or 0 for text in texts if (period := period_in(text))), default=0)
