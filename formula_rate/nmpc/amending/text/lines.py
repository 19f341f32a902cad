"""A numbered row, taken apart: its label, the blank form's figures, its source, and the definition beside it."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from formula_rate.filing.citations.wording import Citation, Footing, read_citation
from formula_rate.model.numbers import parse_number

SECTION = re.compile(r"14\.\d(?:[\d. ]|\(\w\)|[A-Z]\b)*")
LEGEND = re.compile(r"\(([a-z])\) ?(?:= ?)?(Sch.*?)(?: - [a-z ]+)?", re.IGNORECASE)
OUTSIDE = re.compile(r"\bFF ?-?1|\bForm (?:No\. ?)?1\b|\bWork? ?paper|\bWP ?\d", re.IGNORECASE)
FIXED = re.compile(r"(?:fixed|stated)\b", re.IGNORECASE)
_MARKED = re.compile(r"(.*?) ?(?:\(([a-z])\))?")
# Marks and signs. JLL is someone's initials, left in the form's input cells.
_ITEM = re.compile(r"\(\w{1,3}\)|[A-Z]\.\d\.|\W*[^\w-]\W*|JLL")
_ARITHMETIC = re.compile(r"[x*]? ?(\d+(?:\.\d+)?)(?: days)? ?/ ?([1-9]\d*)(?: days)?", re.IGNORECASE)
_BRACKETED_CITATION = re.compile(r" ?\(+(?:sum|lines?|sch|col)\b.*", re.IGNORECASE)


@dataclass(frozen=True)
class PrintedFigure:
    text: str  # empty where only the mark is printed
    mark: str = ""  # the letter of an allocation factor

    @property
    def value(self) -> float | None:
        return parse_number(self.text)

    @property
    def is_percent(self) -> bool:
        return self.text.endswith("%")

    def shows(self, value: float) -> bool:
        """Whether it is `value`, to the places that are printed."""
        places = len(re.sub(r"\D", "", self.text.partition(".")[2])) + 2 * self.is_percent
        return self.value is not None and abs(self.value - value) <= 0.5001 * 10**-places


@dataclass
class PrintedLine:
    number: str
    cells: list[str]  # its own, and in a text file also those of the unnumbered rows after it
    label: str = ""
    section: str = ""
    figures: list[PrintedFigure] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)  # where a source would stand; it may be part of a definition
    rest: list[str] = field(default_factory=list)
    after: list[str] = field(default_factory=list)  # the unnumbered rows that follow

    @property
    def name(self) -> str:
        return _BRACKETED_CITATION.sub("", self.label)

    @property
    def amounts(self) -> list[PrintedFigure]:
        """Its figures, without lone marks, years and counts."""
        return [f for f in self.figures if f.text and not f.text.isdigit() and (self.label or f.text != "-")]

    @cached_property
    def citations(self) -> list[Citation]:
        """Those that it gives as its rule. A sentence that mentions a line is none."""
        texts = [text for text in (self.label, *self.sources) if text and not OUTSIDE.match(text)]
        found = [citation for text in texts if (citation := read_citation(text))]
        return [c for c in found if self.amounts or (c.readings and c.footing == Footing.FIRM)]

    @property
    def outside(self) -> list[str]:
        """Its sources in Form 1 or a workpaper."""
        return [text for text in self.sources if OUTSIDE.search(text[:40])]

    @property
    def is_fixed(self) -> bool:
        return any(map(FIXED.match, self.sources))

    @property
    def fraction(self) -> tuple[float, float] | None:
        """As in "x 45 / 360"."""
        match = next(filter(None, map(_ARITHMETIC.fullmatch, (self.label, *self.sources))), None)
        return (float(match[1]), float(match[2])) if match else None

    @property
    def is_label(self) -> bool:
        """Whether its first text reads as a label, and not as part of a sentence."""
        return bool(re.fullmatch(r"(?:[A-Z(\d]|less|plus).{2,90}[^.,;]", self.label)) and " shall" not in self.label

    @property
    def is_bare_line(self) -> bool:
        """The blank form leaves an input's cell empty."""
        return self.is_label and bool(self.sources or self.section)

    @cached_property
    def has_figure(self) -> bool:
        is_sentence = len(self.label) > 120 and self.label.endswith(".")
        has_source = self.is_fixed or self.fraction or (self.outside and not is_sentence)
        return bool(self.amounts or has_source or self.citations)


def figure(cell: str) -> PrintedFigure | None:
    match = _MARKED.fullmatch(cell)
    assert match
    text, mark = match[1], match[2] or ""
    is_figure = re.fullmatch(r"#[A-Z/0]+[!?]?|\$", text) or (parse_number(text) is not None and text[-1] != ".")
    return (
        PrintedFigure(text, mark) if (is_figure and not re.fullmatch(r"\(\d\)", text)) or (mark and not text) else None
    )


def printed_line(number: str, cells: list[str]) -> PrintedLine:
    line, pending = PrintedLine(number, cells), list(cells)
    while pending and (SECTION.fullmatch(pending[0]) or _ITEM.fullmatch(pending[0])):
        first = pending.pop(0)
        line.section = first if SECTION.fullmatch(first) else line.section
    if len(pending) > 2 and re.fullmatch("accounts?", pending[0], re.IGNORECASE) and figure(pending[1]):
        pending[:3] = [f"Account {pending[1]} {pending[2]}"]
    if pending and not figure(pending[0]):
        line.label = pending.pop(0)
    while pending and not _starts_heading(pending) and _take(line, pending[0]):
        pending.pop(0)
    line.rest = pending
    if pending and SECTION.fullmatch(pending[0]):
        line.section = pending[0]
    return line


def _starts_heading(cells: list[str]) -> bool:
    """In a text file, the headings of columns may follow on the row above them."""
    return len(cells) > 1 and cells[0] in ("(a)", "(1)") and cells[1].startswith(("(b)", "(2)"))


def _take(line: PrintedLine, cell: str) -> bool:
    """False at the first cell that is not the line's own."""
    if found := figure(cell):
        last = line.figures[-1] if line.figures else None
        if not found.text and last and not last.mark and (last.is_percent or last.text.startswith("#")):
            line.figures[-1] = PrintedFigure(last.text, found.mark)
        elif line.figures and (len(line.sources) > len(line.outside) or (line.sources and not found.text)):
            return False
        else:
            line.figures.append(found)
    elif SECTION.fullmatch(cell) or LEGEND.fullmatch(cell) or (line.sources and not OUTSIDE.search(cell[:40])):
        return False
    elif not _ITEM.fullmatch(cell):
        line.sources.append(cell)
    return True
