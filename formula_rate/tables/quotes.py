"""Tells a stray quotation mark, which swallows the fields and rows after it, from a text of several lines."""

import re
from collections.abc import Sequence

STRAY = (
    'a quotation mark, such as a ditto mark ("), joins the fields or rows after it into one text. '
    "Type the words in its place, or remove it."
)
_FIGURE = re.compile(r"[-+($\s]*\d[\d\s.,:/-]*[)%]?\s*")


def swallows_rows(lines: Sequence[str], delimiter: str) -> bool:
    """Whether `lines`, which quotation marks join into one row, were meant as a row each."""
    for quoted in re.finditer(rf'(?:^|[{delimiter}]) *"((?:[^"]|"")*+)"(?= *(.?))', "".join(lines)):
        text, following = quoted[1].strip(" "), quoted[2]
        if not re.search(r"[\r\n]", text) or delimiter not in text:
            continue
        ends_amid_field = following not in ",;\t|\r"
        marks_stand_alone = text[0] in f"{delimiter}\r\n" and text[-1] == delimiter
        is_prose = text.count(delimiter) == text.count(f"{delimiter} ")
        if ends_amid_field or marks_stand_alone:
            return True
        first, *others = (_fields(line, delimiter) for line in lines)
        if not is_prose and any(_are_alike(first, other) for other in others):
            return True
    return False


def _fields(line: str, delimiter: str) -> list[str]:
    """As the line would be split if it stood alone."""
    quoted = rf'(?<![^{delimiter}])"[^"{delimiter}][^"]*"(?![^{delimiter}])'
    return re.sub(quoted, lambda match: match[0][1:-1].replace(delimiter, ""), line.rstrip("\r\n")).split(delimiter)


def _are_alike(first: Sequence[str], other: Sequence[str]) -> bool:
    """Whether two lines have their figures and their words in the same columns."""
    pairs = [(a, b) for a, b in zip(first, other, strict=False) if a.strip() and b.strip() and '"' not in a + b]
    kinds = {(bool(_FIGURE.fullmatch(a)), bool(_FIGURE.fullmatch(b))) for a, b in pairs}
    return abs(len(first) - len(other)) <= 1 and (True, True) in kinds and all(a == b for a, b in kinds)
