"""What a saved review holds, beside the files themselves. These classes are the stored format.

A new field needs a default. One whose loss in an earlier release would matter also needs a new `store.FORMAT`.
"""

from __future__ import annotations

import datetime
import hashlib
from collections import Counter
from dataclasses import dataclass, field
from typing import Literal, get_args

from formula_rate.review.letter_items import Item
from formula_rate.review.revision.marks import FAULTS, Mark

REQUESTS, LIST = "information-requests", "potential-challenges"
CHALLENGE, FORMAL = "preliminary-challenge", "formal-challenge"
Status = Literal["open", "asked", "answered", "accepted", "challenged", "resolved"]
STATUSES: tuple[Status, ...] = get_args(Status)
# Why the audit no longer has a point: a revision fixed it, or put it out of sight, or the audit changed otherwise.
Fate = Literal["", "fixed", "unchecked", "dropped"]


@dataclass(frozen=True)
class Attached:
    name: str
    sha256: str


@dataclass(frozen=True)
class TariffText:
    """What was read from a text of the tariff that was given among the amendments."""

    title: str
    sections: dict[str, list[str]]
    notes: list[str]
    changes: int
    unread: int
    toml: str


@dataclass(frozen=True)
class Filed:
    """All that the audit depends on. The pins are the file whose role is "line_map"."""

    files: dict[str, list[Attached]]
    edition: str | None = None
    update_year: int | None = None
    illustrative: bool = False
    tariff: TariffText | None = None
    result: str | None = None  # a cell
    earlier: list[Filed] = field(default_factory=list)  # how each earlier workbook was read in its own review

    @property
    def attached(self) -> list[Attached]:
        own = (file for found in self.files.values() for file in found)
        return [*own, *(file for filed in self.earlier for file in filed.attached)]

    @property
    def digest(self) -> str:
        return hashlib.sha256(repr(self).encode(errors="replace")).hexdigest()


@dataclass
class Details:
    """What the user types once. A date is written YYYY-MM-DD."""

    party: str = ""
    address: str = ""
    signer: str = ""
    attention: str = ""  # the filer's contact
    docket: str = ""
    mwh: str = ""  # what the party takes in a year
    published: str = ""
    # The days to which the filer has extended each period
    requests: str = ""
    review: str = ""
    formal: str = ""


@dataclass
class Point:
    """A finding, a question or a change since last year, as the audit last had it, and what became of it."""

    mark: Mark
    ref: str  # as "finding-3", "question-1" or "change-" and a line; empty once the audit no longer has it
    title: str
    item: Item
    rr: float | None = None
    rate: float | None = None
    id: int = 0
    status: Status = "open"
    notes: str = ""
    response: str = ""
    raised: bool = False  # in a Preliminary Challenge
    fate: Fate = ""
    remark: str = ""  # on where its status came from
    claimed: bool = False  # a warning or a question that is added to the refund, as an estimate

    @property
    def touched(self) -> bool:
        return self.status != "open" or bool(self.notes or self.response or self.raised or self.claimed)

    @property
    def settled(self) -> bool:
        return self.status in ("accepted", "resolved") or self.fate == "fixed"


@dataclass(frozen=True)
class Paper:
    """One that was served."""

    letter: str
    day: datetime.date
    items: list[list[int]]  # the ids of the points in each
    draft: Attached
    number: int = 1  # among the papers of its kind


@dataclass(frozen=True)
class Version:
    """A workbook that a revision replaced. Its file has the role "revises"."""

    name: str
    rr: float | None
    rate: float | None


@dataclass
class Record:
    filed: Filed
    details: Details = field(default_factory=Details)
    points: list[Point] = field(default_factory=list)
    papers: list[Paper] = field(default_factory=list)
    versions: list[Version] = field(default_factory=list)  # the first is the one that was published
    notices: list[str] = field(default_factory=list)  # what could not be carried over

    @property
    def attached(self) -> set[str]:
        return {file.sha256 for file in (*self.filed.attached, *(paper.draft for paper in self.papers))}

    @property
    def by_ref(self) -> dict[str, Point]:
        return {point.ref: point for point in self.points if point.ref}

    @property
    def listed(self) -> list[Point]:
        """The errors and warnings, and whatever else the user has marked."""
        return [p for p in self.points if p.touched or (p.mark.sort in FAULTS and p.fate != "dropped")]

    @property
    def counts(self) -> Counter[str]:
        """Of the listed points by status, with those that a revision fixed apart."""
        counted = [p for p in self.listed if not (p.fate == "dropped" and p.mark.sort in FAULTS)]
        return Counter("fixed" if p.fate == "fixed" else p.status for p in counted)

    def place(self, letter: str, point: Point) -> tuple[Paper, int] | None:
        """The latest paper of this kind that has the point, and its number there."""
        found = [(p, n) for p in self.served(letter) for n, ids in enumerate(p.items, 1) if point.id in ids]
        return found[-1] if found else None

    def awaits_answer(self, point: Point) -> bool:
        answered = point.status != "asked" and (point.status == "answered" or point.response.strip())
        return bool(self.place(REQUESTS, point)) and not (answered or point.settled)

    def unanswered(self, paper: Paper) -> list[int]:
        """The numbers of a set's requests. One that holds two points is answered with its first."""
        firsts = {ids[0] for ids in paper.items}
        places = (self.place(REQUESTS, p) for p in self.points if p.id in firsts and self.awaits_answer(p))
        return sorted(place[1] for place in places if place and place[0] == paper)

    def served(self, letter: str) -> list[Paper]:
        return [paper for paper in self.papers if paper.letter == letter]
