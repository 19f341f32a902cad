"""A page's footnotes."""

import re

from formula_rate.filing.pages.rows import Page, PrintedRow
from formula_rate.filing.pages.text import plain

_FOOTNOTE = re.compile(
    r"(?:(?:foot)?note \(?([a-z]{1,2}|\d{1,2})\b\)?|[(\[]([a-z]{1,2}|\d{1,2})[)\]]"
    r"|([a-z]|\d{1,2})[.)/]+(?= |$)|([a-z])$)[-:. ]*"
)
_BARE_MARK = re.compile(r"\s*([A-Za-z]|\d{1,2})(?:\s\s+|\s?:\s|\s-\s|(?<=[A-Z])\s(?=[A-Z][a-z]))(?=[A-Za-z(\[])")
_RUNS_ON = re.compile(r"(?:[-+*/,&]|\b(?:plus|less|minus|times|and|through|by))$")
_CARRIES_ON = re.compile(r"(?:[+*/]|(?:-|plus|less|minus|times|divided by|multiplied by) \(?l(?:ine|n))")


def read_notes(page: Page) -> None:
    for at, row in enumerate(page.rows, 1):
        if note := footnote(row):
            text = _run_on(note[2], row, page.rows[at : at + 4])
            page.notes.setdefault(note[0], []).append((row.cell(note[1]), text))


def footnote(row: PrintedRow) -> tuple[str, int, str] | None:
    """A footnote's mark, the column of its text, and the text."""
    if row.figures or row.number or not row.texts:
        return None
    (column, text), *rest = row.texts.items()
    text = " ".join((f"({bare[1]}) {text[bare.end() :]}" if (bare := _BARE_MARK.match(text)) else text).split())
    match = _FOOTNOTE.match(text.lower())
    if not match or len(rest) > 1 or not (rest or text[match.end() :]):
        return None
    mark = next(filter(None, match.groups()))
    return (mark, column, text[match.end() :]) if text[match.end() :] else (mark, *rest[0])


def _run_on(text: str, row: PrintedRow, later: list[PrintedRow]) -> str:
    """A footnote, with the rows that finish its sentence."""
    for index, other in enumerate(later, row.index + 1):
        if other.index != index or other.figures or other.number or len(other.texts) != 1 or text.endswith("."):
            break
        [more] = other.texts.values()
        if footnote(other) or not runs_on(text, more, prose=True):
            break
        text = f"{text} {more.strip()}"
    return text


def runs_on(text: str, below: str, prose: bool = False) -> bool:
    """Whether a text is finished on the row below."""
    low = plain(text[:500])
    is_open = low.count("(") > low.count(")") or _RUNS_ON.search(low) or _CARRIES_ON.match(plain(below[:30]))
    return bool(
        is_open or (prose and (below.lstrip()[:1].islower() or re.search(r"(?:\b(?:lines?|of|is|to)|=)$", low)))
    )
