"""What an inserted row says of itself, beside a printed line. Its formulas are asked first: see `splits.py`."""

import re
from dataclasses import dataclass

from formula_rate.filing.locate.blocks import SheetRow, whole
from formula_rate.filing.locate.labels import BESIDES, best_likeness, covers, words
from formula_rate.filing.locate.rows import FAIR
from formula_rate.model.line import Row

_QUALIFIER = re.compile(r"\s[-\u2013\u2014]\s|[:,(]")
_LESS = re.compile(r"(?i)\W*(less|minus|deduct\w*|exclude[ds]?|exclusions?|remov\w+|net of)\b")
_TOTAL = re.compile(r"(?i)\W*((sub\W?)?total|sum|net|adjusted)\b|.*\b(sub\W?)?total\W*$")
_MEMO = re.compile(r"(?i)\b(memo\w*|of which|info\w*|prior|previous|last year|budget|20\d\d)\b")
_DONE = re.compile(r"(?i)\b(above|already (removed|excluded|deducted|netted)|(included|netted|removed) (in|from) l)")
_SOURCE = re.compile(r"(?:wp|w/p|workpaper)\W*\d+a?|ff1\W*\d{3}\.\d+")  # a workpaper, or one row of Form 1
_NET = re.compile(r"(?i)\b(net|excl\w*|other than|after)\b")
# Real accounts have these words in their names, so a row that is named for the line may too.
_IN_NAMES = re.compile(r"misc\w*|inclu\w+|exclu\w+|additional|accru\w+")


def says_less(row: SheetRow) -> bool:
    return bool(_LESS.match(row.text))


def says_total(row: SheetRow) -> bool:
    return bool(_TOTAL.match(row.text))


def says_memo(row: SheetRow) -> bool:
    return bool(_MEMO.search(row.text) or _DONE.search(row.text))


def says_net(row: SheetRow) -> bool:
    return bool(_NET.search(row.text))


def cite_one_source(row: SheetRow, other: SheetRow) -> bool:
    return not {*_SOURCE.findall(row.references)}.isdisjoint(_SOURCE.findall(other.references))


def are_lettered(*rows: SheetRow) -> bool:
    return all(row.number[-1:].isalpha() for row in rows)


def share_a_number(row: SheetRow, other: SheetRow) -> bool:
    return bool(row.number and other.number) and whole(row.number) == whole(other.number)


@dataclass(frozen=True)
class Kinship:
    printed: Row
    own: SheetRow
    includes: str  # patterns for what the line's definition takes in, and what it leaves out
    excludes: str

    def is_excluded(self, row: SheetRow) -> bool:
        """Whether it names something that the definition leaves out."""
        return bool(self.excludes and re.search(self.excludes, row.text.lower()))

    def is_named(self, row: SheetRow) -> bool:
        """Whether it names the line, or something that the definition takes in."""
        if self.includes and re.search(self.includes, row.text.lower()):
            return True
        printed = words(self.printed.label)
        stem, qualifier = self._stem()
        names = (printed, words(stem if qualifier else self.own.text), *map(words, self.printed.also))
        return any(covers(row.labels[0], name) for name in names)

    def is_like(self, row: SheetRow) -> bool:
        """Whether its label or its number suggests that it is more of the same line."""
        own, printed = self.own, words(self.printed.label)
        # A label that names only a piece of the line leaves room for another.
        in_pieces = self._stem()[1] or all(covers(printed, words(each.text)) for each in (row, own))
        continues = in_pieces or re.match(r"(?i)\W*cont", row.text) or (row.number and row.number == own.number)
        alike = best_likeness(row.labels, (printed,)) >= FAIR
        return self.is_under(row) and bool(continues or alike or are_lettered(row, own))

    def is_under(self, row: SheetRow) -> bool:
        return not row.number or share_a_number(row, self.own)

    def is_besides(self, row: SheetRow) -> bool:
        """Whether it calls itself an adjustment or a memo, where the line does not."""
        said = f"less {self.printed.label} {self.own.text}".lower()
        found = (match[0] for match in BESIDES.finditer(row.text.lower()))
        return any(word not in said and not _IN_NAMES.fullmatch(word) for word in found)

    def is_vague(self, row: SheetRow) -> bool:
        said = f"less {self.printed.label} {self.own.text}".lower()
        return any(match[0] not in said for match in BESIDES.finditer(row.text.lower()))

    def _stem(self) -> tuple[str, bool]:
        """The filer's label up to any qualifier, as in "Rents - East", and whether it has one."""
        stem, *rest = _QUALIFIER.split(self.own.text, maxsplit=1)
        printed = words(self.printed.label)
        return stem, covers(words(stem), printed) and bool(words("".join(rest)) - printed)
