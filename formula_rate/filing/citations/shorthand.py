"""Citations that leave the word "line" out, or stand among other sentences."""

import re
from dataclasses import replace

from formula_rate.filing.citations.grammar import places
from formula_rate.filing.citations.phrases import LINE
from formula_rate.filing.citations.wording import MAX_LENGTH, Citation, Footing, read_citation
from formula_rate.filing.pages.text import plain

_TERM = r"[( ]*\d{1,3}[a-z]?\b[) ]*"
_SIGN = r"(?:[-+*/x]|plus|less|minus|times|divided by)"
_BARE = re.compile(
    rf"(?:^|(?<= )(?=\()|(?<==))[( ]*(?:sum(?: of)?{_TERM}(?:to|thru|through|{_SIGN})|\d{{1,3}}[a-z]?\b[) ]*{_SIGN})"
)
_ARITHMETIC = re.compile(rf"(?:[\d() ]|(?<=\d)[a-z]\b|{_SIGN}|sum(?: of)?|to|thru|through)++")
_NO_SUM = re.compile(r"[( ]*\d+(?: ?/ ?|-)\d+[) ]*")  # "(1/8)", "(50/50)" and "Units (1-3)"
_LETTERS = re.compile(rf"(?:^|(?<= )(?=\()|(?<==))[( ]*[a-w]\b[) ]*(?:{_SIGN}[( ]*(?:[a-w]\b|\d++)[) ]*)++$")
_ROW = re.compile(r"\brow(?=s? ?\d)")
_CLAUSE = re.compile(r";|\n|(?:(?<=[a-z]{5})|(?<=[\d)]))\.\s+(?=[A-Z][a-z])")
_SENTENCE = re.compile(
    r"(?:[^.]*\. )*?"
    r"(?:(?:the \w+ in )?(?P<column>col(?:umn|\.)? ?\(?\w{1,2}\)?)|[a-z&' -]+?) (?:is|are|equals|uses|=) (?:equal to )?"
    r"(?P<share>(?:(?:one|an?)[- ][a-z]+|[\d.]+ ?%|\d+/\d+) of )?(?P<name>[a-z&/' -]+?)"
    r"(?:,? (?:at|on|in|from|per) |, | (?P<open>\())"
    r"(?P<place>(?:att|app|sch|exh|work|wp|ws|page|pg|line|ln)[a-z]*\.? (?:\w{1,3}\b|\().*?)(?(open)\))\.?"
)
_QUALIFIED = re.compile(
    r"\b(?:not?|less|plus|minus|times|net of|exclu\w+|adjust\w+|based|derived|using|used|average|ratio|share|portion"
    r"|sum|than|included|carried|prior|previous|(?:multipli|divid|reduc|increas|comput|calculat)ed)\b"
)
_EXCEPTION = re.compile(r"\b(?:except|unless|otherwise|if|however|but|until|when|where|instead)\b")


def read_shorthand(text: str, sheets: tuple[str, ...], lettered: bool = False) -> Citation | None:
    """Such as "Net (9a - 9b)", "(5) + (6)" and "Row 5". Whether they name lines is for the formula to bear out."""
    low = plain(text[:MAX_LENGTH]).replace("[", "(").replace("]", ")")
    footing, columns = Footing.LIKELY, None
    if lettered and (letters := _LETTERS.search(low)):
        worded = re.sub(r"\b(?=[a-w]\b)", "line ", letters[0])
    elif _ROW.search(low):
        worded = _ROW.sub("line", low)
    elif (bare := _BARE.search(low)) and _ARITHMETIC.fullmatch(rule := low[bare.start() :]):
        footing = Footing.HINT if _NO_SUM.fullmatch(rule) else footing
        marked = re.sub(r"\((\d+[a-z]?)\)", r"line \1", rule)
        worded = marked if marked != rule else re.sub(r"(?=\d)", "line ", rule, count=1)
        columns = read_citation(rule, sheets, True) if marked != rule else None
    else:
        return None
    found = read_citation(worded, sheets)
    if not found or not found.readings:
        return None
    readings = found.readings + (columns.readings if columns else ())
    shown = " ".join(text[:MAX_LENGTH].split())
    return replace(found, text=shown, readings=readings, footing=min(footing, found.footing), tentative=True)


def read_clauses(text: str, sheets: tuple[str, ...]) -> list[Citation]:
    """Each clause that names its own subject, as in "Form 1, 207.99.g; Col 3 = Col 1 + Col 2"."""
    clauses = _CLAUSE.split(text[: MAX_LENGTH * 4])
    found = (read_citation(clause, sheets) for clause in clauses if len(clauses) > 1)
    return [citation for citation in found if citation and citation.subject and citation.readings]


def read_note(text: str, sheets: tuple[str, ...], heading: bool = False) -> Citation | None:
    """A footnote's rule: the whole of it, or the one sentence that names lines."""
    whole = read_citation(text, sheets, heading)
    citing = [clause for clause in _CLAUSE.split(text[: MAX_LENGTH * 4]) if LINE.search(plain(clause))]
    if len(citing) != 1:
        return whole
    if not heading and (prose := _prose(citing[0], text, sheets)):
        return prose
    if whole and whole.readings and whole.footing > Footing.HINT:
        return whole
    part = read_citation(citing[0], sheets, heading)
    return replace(part, footing=min(part.footing, Footing.LIKELY)) if part and part.readings else whole


def _prose(sentence: str, note: str, sheets: tuple[str, ...]) -> Citation | None:
    """Such as "Working cash is one-eighth of O&M at page 3, line 8" and "Column (B) is the wage factor, line 9"."""
    match = _SENTENCE.fullmatch(plain(sentence[:MAX_LENGTH]))
    if not match or not (match["column"] or match["share"]):
        return None
    if _QUALIFIED.search(match["name"]) or _EXCEPTION.search(plain(note[: MAX_LENGTH * 4])):
        return None
    subject = f"{match['column']} = " if match["column"] else ""
    found = read_citation(f"{subject}{match['share'] or ''}{match['place']}", sheets)
    if not found or not found.readings or found.footing < Footing.FIRM or found.words:
        return None
    if len(list(places(found.readings[0]))) != 1:
        return None
    return replace(found, text=" ".join(sentence.split()), footing=Footing.HINT, prose=True)
