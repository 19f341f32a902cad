"""An XBRL instance, read without its taxonomy: facts by concept, year and dimensions."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from lxml import etree, html

from formula_rate._errors import InputError
from formula_rate._xml import SAFE, Element, local_name, refuse_doctype
from formula_rate.form1.grids import Dimensions

MAX_BYTES = 100 * 2**20
MAX_NODES = 2_800_000  # tags and attributes: a tree takes many times the room of its text
_XLINK = "{http://www.w3.org/1999/xlink}"
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)", re.ASCII)


@dataclass(frozen=True)
class Fact:
    text: str
    dimensions: Dimensions
    before: bool  # of the year before the report's
    margin: float  # how far the filer may have rounded it
    footnotes: tuple[str, ...]
    line: int | None

    @property
    def number(self) -> float:
        """NaN if it is none."""
        return float(self.text) if _NUMBER.fullmatch(self.text) and math.isfinite(float(self.text)) else math.nan


def one_fact(facts: Collection[Fact]) -> Fact | None:
    """The most precise of a figure's repeats. None if they are different figures."""
    best = min(facts, key=lambda fact: (fact.margin, -len(fact.text)))
    return best if all(abs(fact.number - best.number) <= fact.margin for fact in facts) else None


class Instance:
    def __init__(self, data: bytes, path: Path) -> None:
        if data.count(b"<") + data.count(b"=") > MAX_NODES:
            raise InputError(f"{path}: past the limit of {MAX_NODES:,} tags and attributes. Give one year's Form 1.")
        try:
            root = etree.fromstring(data, etree.XMLParser(**SAFE))
        except etree.XMLSyntaxError as error:
            problem = f"{path}, line {error.lineno}: the XML is truncated or damaged. Download it again."
            raise InputError(problem) from None
        refuse_doctype(root, path)
        if local_name(root) != "xbrl":
            raise InputError(f"{path}: this is not an XBRL filing. Give the .xbrl file, not the page rendered from it.")
        self.path, self._root = path, root
        if not re.fullmatch(r"\d{4}", self.said("ReportYear")):
            raise InputError(
                f"{path}: the filing states no report year, so it is not a FERC Form 1. Give the annual filing."
            )
        period, form = self.said("ReportPeriod"), self.said("FormType")
        if period not in ("", "Q4") or form not in ("", "1", "1F", "1-F"):
            raise InputError(f"{path}: this is Form {form} for {period}. Give the annual Form 1.")
        self.year = int(self.said("ReportYear"))
        self.identifier = (root.findtext("{*}context/{*}entity/{*}identifier") or "").strip()
        self._elements: dict[str, list[Element]] = {}
        for element in root:
            self._elements.setdefault(local_name(element), []).append(element)
        self._contexts = {context.get("id"): context for context in self._elements.get("context", ())}
        self._read: dict[str | None, tuple[Dimensions, bool] | None] = {}
        self._facts: dict[str, list[Fact]] = {}
        self._footnotes = _footnotes(root)

    def said(self, concept: str) -> str:
        return (self._root.findtext(f"{{*}}{concept}") or "").strip()

    def facts(self, concept: str) -> list[Fact]:
        """Those of the report's year and the year before, at the year's end or for the whole of it."""
        if concept in self._facts:
            return self._facts[concept]
        found = self._facts[concept] = []
        for element in self._elements.get(concept, ()):
            if (text := _content(element)) and (context := self._context(element.get("contextRef"))):
                notes = tuple(map(plain_text, self._footnotes.get(element.get("id", ""), ())))
                line: int | None = element.sourceline  # type: ignore[assignment]
                found.append(Fact(text, *context, _margin(element, text), notes, line))
        return found

    def _context(self, name: str | None) -> tuple[Dimensions, bool] | None:
        if name not in self._read and (context := self._contexts.get(name)) is not None:
            dates = [(date.text or "").strip()[:10] for date in context.iterfind("{*}period/*")]
            years = [y for y in (self.year, self.year - 1) if dates in ([f"{y}-12-31"], [f"{y}-01-01", f"{y}-12-31"])]
            self._read[name] = (_dimensions(context), years[0] < self.year) if years else None
        return self._read.get(name)


def _content(element: Element) -> str:
    """Its text, with any mark-up in it."""
    inner = (etree.tostring(child, encoding="unicode") for child in element)
    return "".join([element.text or "", *inner]).strip()


def _margin(fact: Element, text: str) -> float:
    decimals = fact.get("decimals", "")
    places = int(decimals) if re.fullmatch(r"-[1-9]", decimals) else 0
    # Some filers mark a figure as in thousands, and give every digit.
    rounded = places and text.partition(".")[0].endswith("0" * -places)
    return 0.5 * 10.0**-places if rounded else 0.5


def _dimensions(context: Element) -> Dimensions:
    def short(name: str | None) -> str:
        return (name or "").strip().rpartition(":")[2]

    named = [(short(m.get("dimension")), short(m.text)) for m in context.iter("{*}explicitMember")]
    typed = [(short(m.get("dimension")), str(m.xpath("string()")).strip()) for m in context.iter("{*}typedMember")]
    return frozenset(named + typed)


def _footnotes(root: Element) -> dict[str, list[str]]:
    """By the id of the fact."""
    found: dict[str, list[str]] = {}
    for link in root.iterchildren("{*}footnoteLink"):
        ends: dict[str | None, list[Element]] = {}
        for element in link:
            ends.setdefault(element.get(f"{_XLINK}label"), []).append(element)
        for arc in link.iterchildren("{*}footnoteArc"):
            for fact in ends.get(arc.get(f"{_XLINK}from", ""), ()):
                notes = map(_content, ends.get(arc.get(f"{_XLINK}to", ""), ()))
                found.setdefault(fact.get(f"{_XLINK}href", "#?").rpartition("#")[2], []).extend(notes)
    return found


def text_lines(block: str) -> list[str]:
    """A text block's paragraphs and table rows, one a line, with " | " between the cells."""
    unprefixed = re.sub(r"<(/?)\w+:", r"<\1", block)
    root = html.fromstring(f"<div>{unprefixed}</div>")
    etree.strip_elements(root, "style", "script", with_tail=False)
    for element in root.iter("tr", "td", "th", "p", "div", "br", "li"):
        if element.tag == "tr":
            for part in element.iter():
                part.text, part.tail = ((text or "").replace("\n", " ") for text in (part.text, part.tail))
        in_row = next(element.iterancestors("tr"), None) is not None
        element.tail = (" | " if element.tag in ("td", "th") else " " if in_row else "\n") + (element.tail or "")
    lines = (" ".join(line.split()).strip("| ") for line in str(root.xpath("string()")).splitlines())
    return [line for line in lines if line]


def plain_text(block: str) -> str:
    return " ".join(" ".join(text_lines(block)).replace("|", " ").split())
