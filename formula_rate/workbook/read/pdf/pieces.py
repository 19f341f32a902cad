"""Joins a page's words into pieces: what one cell prints on one line. Distances are in ems, the size of the type."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from formula_rate.model.numbers import parse_number

MARKER = re.compile(r"\(\d\d?\)")  # most often the number of a column or a note
_MARK = re.compile(r"(?:\[\w{1,2}\]|\([a-zA-Z]\)|\(\d\)|\d/|[*\u2020\u2021\u00b9\u00b2\u00b3\u2070-\u2079]+)+")
_MARKED = re.compile(rf"(\S*[\d)%])({_MARK.pattern})")
_GROUPED = re.compile(r"\d[,.]\d{3}|\d%|^\$")
_LEADER = re.compile(r"[._\u2026=]{4,}|-{4,}")
_LIGATURES = str.maketrans({"\ufb00": "ff", "\ufb01": "fi", "\ufb02": "fl", "\ufb03": "ffi", "\ufb04": "ffl"})


class Word(NamedTuple):
    text: str
    size: float
    left: float
    right: float
    base: float  # downwards
    space: float | None  # where the space that follows it ends, if one is printed


@dataclass(eq=False, slots=True)
class Piece:
    text: str
    size: float
    left: float
    right: float
    base: float
    above: float = 0.0  # how far its first line stands above its last, if it is wrapped
    is_figure: bool = field(init=False)  # or the row of # that stands for one too wide for its cell

    def __post_init__(self) -> None:
        self.is_figure = is_figure(self.text)

    def overlap(self, other: "Piece") -> float:
        return min(self.right, other.right) - max(self.left, other.left)


def is_figure(text: str) -> bool:
    return text.startswith("###") or parse_number(text) is not None or parse_number(text, ",") is not None


def pieces_of(words: Sequence[Word]) -> list[Piece]:
    """In the order in which they are drawn, which keeps a label apart from a figure that it runs under."""
    has_spaces = any(word.space is not None for word in words)  # some printers only move on, and draw none
    runs: list[list[Word]] = []
    for word in words:
        last = runs[-1][-1] if runs else None
        if last and _is_raised(word, last):
            if word.text in ("st", "nd", "rd", "th"):
                runs[-1][-1] = last._replace(text=last.text + word.text, right=word.right, space=word.space)
            continue  # a footnote's mark, which must not become a digit
        if last and len(runs[-1]) == 1 and _is_raised(last, word):
            runs[-1] = [last._replace(text=f"[{last.text}]", size=word.size, base=word.base), word]
        elif last and _runs_on(runs[-1], word, has_spaces):
            runs[-1].append(word)
        else:
            runs.append([word])
    return [piece for run in runs for piece in _split(run)]


def _is_raised(mark: Word, word: Word) -> bool:
    gap = max(mark.left - word.right, word.left - mark.right) / word.size
    is_above = 0.15 < (word.base - mark.base) / word.size < 0.7
    return len(mark.text) < 5 and mark.size < 0.85 * word.size and is_above and -0.2 < gap < 0.4


def _runs_on(run: list[Word], word: Word, has_spaces: bool) -> bool:
    last = run[-1]
    gap = (word.left - last.right) / last.size
    if abs(word.base - last.base) > 0.2 * last.size or gap < -0.2:
        return False
    if last.space is not None and abs(word.left - last.space) < 0.1 * last.size:
        return True
    if not has_spaces:
        return gap < 0.4 and not is_figure(_text(run))
    if last.space is None or gap > 0.9:  # less may be two spaces, or a justified line
        return False
    is_amount = word.text == "$" or (is_figure(word.text) and _GROUPED.search(word.text))
    return not (is_amount or _text(run) == "$" or is_figure(_text(run)))


def _split(run: list[Word]) -> Iterator[Piece]:
    """Figures that stand one space apart are each a piece, and a mark or a row of dots is no part of one."""
    if any(_LEADER.search(word.text) for word in run):
        part: list[Word] = []
        for word in run:
            before, *after = _LEADER.split(word.text)
            step = (word.right - word.left) / len(word.text)
            if before:
                part.append(word._replace(text=before, right=word.left + step * len(before)))
            if after:
                yield from _split(part)
                part = [word._replace(text=after[-1], left=word.right - step * len(after[-1]))] if after[-1] else []
        yield from _split(part)
        return
    if run and (marked := _MARKED.fullmatch(run[-1].text)) and is_figure(marked[1]) and _GROUPED.search(marked[1]):
        last = run[-1]
        unmarked = last._replace(
            text=marked[1], right=last.left + (last.right - last.left) * marked.end(1) / len(last.text)
        )
        if all(word.text == "$" for word in run[:-1]):
            run = [*run[:-1], unmarked]
    if len(run) > 1 and _MARK.fullmatch(run[-1].text) and is_figure(text := _text(run[:-1])) and _GROUPED.search(text):
        run = run[:-1]
    are_figures = all(word.text == "$" or is_figure(word.text) for word in run)
    if are_figures and not is_figure(text := _text(run)) and (_GROUPED.search(text) or "$" in text):
        yield from (Piece(*word[:5]) for word in run)
    elif run:
        yield Piece(_text(run), run[0].size, run[0].left, run[-1].right, run[0].base)


def _text(run: Sequence[Word]) -> str:
    return " ".join(word.text for word in run).translate(_LIGATURES)
