"""Spells out what a citation leaves to the page around it: a factor's name, a bare "A1", and whether 52 is a line."""

import re
from dataclasses import replace
from functools import cached_property

from formula_rate.filing.citations.factors import KIND, Factors, name_of
from formula_rate.filing.citations.phrases import LINE
from formula_rate.filing.citations.wording import MAX_LENGTH, Citation, read_citation
from formula_rate.filing.pages.numbers import CODED, line_order
from formula_rate.filing.pages.rows import Page, PrintedRow
from formula_rate.filing.pages.text import plain

_NAME = r"(?:the )?(?!(?:lines?|lns?|col|column)\b)(?P<name>(?:[a-z]+[/&][a-z]+|[a-z]{2,})(?: [a-z&'/]+){0,6}?)"
_OPERANDS = (
    re.compile(rf"(?:(?<=[*/] )|(?<=\*)|(?<=\bx )|(?<=times )|(?<=by )){_NAME}(?=$| ?[-+*)]| [x/] )"),
    re.compile(rf"(?:^|(?<=\()){_NAME}(?= ?\* ?[l(c]| (?:x|times) [l(c])"),
)
_SCALE = re.compile(r"(?:(?<=[*/])|(?<=[*/] )|(?<=\bx )|(?<=times )|(?<=by ))\d+(?![\w.,%])")
_DAY = "day|daily"
_UNITS = {"52": "week", "100": "percent|%", "260": _DAY, "360": _DAY, "365": _DAY}
_IN_FULL = re.compile(r"\d ?(?:[-+*/x]|plus|less|times) ?\(?l(?:ine|n)?\.? ?\d")
_IN_SHORT = re.compile(r"\bl(?:ines?|ns?)?\.? ?\d+[a-z]? ?[+*/x] ?(\d+)\b")


class Speller:
    def __init__(self, factors: Factors, pages: list[Page]) -> None:
        self.factors, self.pages = factors, pages
        self.codes = {number for page in pages for number in page.lines if CODED.fullmatch(number)}

    def read(self, text: str, row: PrintedRow, heading: bool = False) -> Citation | None:
        """None if there is nothing to spell out, or no reading even so."""
        spelled = low = plain(text[: MAX_LENGTH + 1])
        if self.codes and not LINE.search(low):
            spelled = CODED.sub(lambda code: "line " * (code[0].replace("-", "") in self.codes) + code[0], low)
        if heading or LINE.search(spelled):
            for operand in _OPERANDS:
                spelled = operand.sub(lambda m: f"<{m['name']}>" if self._is_name(m["name"], row) else m[0], spelled)
            spelled = _SCALE.sub(lambda number: "$" * self._is_itself(number[0], row) + number[0], spelled)
        found = read_citation(spelled, self.factors.form.sheets, heading) if spelled != low else None
        return replace(found, text=" ".join(text.split())) if found and found.readings else None

    def _is_name(self, words: str, row: PrintedRow) -> bool:
        is_heading = words in row.table.words.values()
        return bool(KIND.search(words) or is_heading or self.factors.named(name_of(words.upper()), row.page.sheet))

    def _is_itself(self, number: str, row: PrintedRow) -> bool:
        """52 is no line on a row for a week, nor far from line 52 on a sheet that says "line" before every line."""
        if number not in _UNITS:
            return False
        is_far = abs(line_order(row.number)[0] - int(number)) > 10
        says_unit = bool(re.search(_UNITS[number], row.words)) and (is_far or number != "100")
        return says_unit or (is_far and self._says_line_each_time)

    @cached_property
    def _says_line_each_time(self) -> bool:
        texts = [row.words for page in self.pages for row in page.rows if row.figures]
        bare = {number for text in texts for number in _IN_SHORT.findall(text)} - {*_UNITS, "2", "12", "13", "1000"}
        return not bare and any(map(_IN_FULL.search, texts))
