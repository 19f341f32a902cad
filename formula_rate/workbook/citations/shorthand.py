"""Citations that leave the word "line" out, or stand among other sentences."""

import re
from dataclasses import replace

from formula_rate.workbook.citations.phrases import LINE
from formula_rate.workbook.citations.tokens import plain
from formula_rate.workbook.citations.wording import MAX_LENGTH, Citation, Footing, read_citation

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
    if (whole and whole.readings and whole.footing > Footing.HINT) or len(citing) != 1:
        return whole
    part = read_citation(citing[0], sheets, heading)
    return replace(part, footing=min(part.footing, Footing.LIKELY)) if part and part.readings else whole
