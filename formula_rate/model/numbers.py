"""Numbers as people write them: $1,234, (1,234), 11.5%, and an accounting dash."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

_DASHES = str.maketrans({**dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"), "\u2019": "'"})
_SHAPE = re.compile(
    r"(?P<before>[-+($\s]*)(?P<digits>[\d.,](?:[\d.,' ]*[\d.])?)(?P<exponent>[eE][-+]?\d{1,3})?(?P<after>[-)%$\s]*)",
    re.ASCII,
)
_DIGITS = {
    mark: re.compile(rf"(?:\d+|[1-9]\d{{0,2}}([{group}' ])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?|[{mark}]\d+")
    for mark, group in (".,", ",.")
}
_WORDS = re.compile("[a-cf-rtv-zA-CF-RTV-Z]")  # any letter but those of an exponent or USD
_UNGROUPED = {".": str.maketrans("", "", ",' "), ",": str.maketrans(",", ".", ".' ")}


def is_dash(text: str) -> bool:
    return re.fullmatch(r"\$?\s*-{1,3}\s*[$%]?", text.translate(_DASHES).strip()) is not None


def parse_number(text: str, decimal_mark: str = ".") -> float | None:
    """The number that `text` spells, or None."""
    if len(text) < 60 and text.isascii() and _DIGITS[decimal_mark].fullmatch(text):  # most are, in a long table
        return float(text.translate(_UNGROUPED[decimal_mark]))
    if _WORDS.search(text):
        return None
    if is_dash(text):
        return 0.0
    plain = unicodedata.normalize("NFKC", text) if all(c.isascii() or not c.isdigit() for c in text) else text
    plain = re.sub(r"(?i)US\$|USD", "$", plain.translate(_DASHES)).strip().removeprefix("'")
    match = _SHAPE.fullmatch(plain) if len(plain) < 60 else None
    if not match or not _DIGITS[decimal_mark].fullmatch(match["digits"]):
        return None
    marks = match["before"] + match["after"]
    signs = sum(map(marks.count, "-+("))
    if marks.count("(") != marks.count(")") or signs > 1 or sum(map(marks.count, "$%")) > 1:
        return None
    digits = re.sub(rf"[^\d{decimal_mark}]", "", match["digits"]).replace(",", ".")
    number = float(Decimal(digits + (match["exponent"] or "")) / (100 if "%" in marks else 1))
    if not math.isfinite(number):
        return None
    return -number if signs and "+" not in marks and number else number


def has_lost_digits(text: str) -> bool:
    """Excel saves 2094516283 in a narrow column as it shows it: 2.09452E+09."""
    match = re.search(r"\d(?:[.,](\d*))?[eE]\+(\d+)", text)
    return match is not None and int(match[2]) > len(match[1] or "")


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that `texts` prove to be in use. 1,234 proves nothing; 0,0371 and 1,234,567 do."""
    proved = set()
    for text in texts:
        if "." in text or "," in text:
            fitting = [mark for mark in ".," if parse_number(text, mark) is not None]
            if len(fitting) == 1:
                proved.add(fitting[0])
    return proved
