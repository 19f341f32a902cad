"""One point of a review, and its course: what the recorded steps have made of it."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, get_args

from formula_rate.model.units import show_change
from formula_rate.review.letter_items import Item
from formula_rate.review.revision.marks import Mark
from formula_rate.review.saved.filed import Attached

REQUESTS, LIST = "information-requests", "potential-challenges"
CHALLENGE, FORMAL = "preliminary-challenge", "formal-challenge"
NOTICE, BOARD = "notice-of-resolved-challenges", "board-summary"
TITLES = {
    REQUESTS: "Information Requests",
    LIST: "List of Potential Challenges",
    CHALLENGE: "Preliminary Challenge",
    FORMAL: "Formal Challenge",
    NOTICE: "Notice of Resolved Challenges",
    BOARD: "Memo",
}
Status = Literal["open", "asked", "answered", "accepted", "challenged", "resolved"]
STATUSES: tuple[Status, ...] = get_args(Status)
SETTLED = ("accepted", "resolved")
# Why the audit no longer has a point: a revision fixed it, put it out of sight or put another fault in its place,
# or the audit changed otherwise.
Fate = Literal["", "fixed", "unchecked", "replaced", "dropped"]
_SLIGHT = 1_000  # dollars of RR
_TOLERATED = 1.25  # errors share their joint effect, so an amount moves a little when another is fixed


def title_of(letter: str, number: int) -> str:
    if letter == REQUESTS:
        return f"{TITLES[letter]}, Set {number}"
    return f"{TITLES[letter]}, No. {number}" if number > 1 else TITLES[letter]


@dataclass(frozen=True)
class Paper:
    """One that was served."""

    letter: str
    day: datetime.date
    items: list[list[int]]  # the ids of the points in each
    draft: Attached
    number: int = 1  # among the papers of its kind
    drafted: int = 0  # the numbers of its two steps
    served: int = 0
    was_downloaded: bool = True


class Place(NamedTuple):
    paper: Paper
    number: int

    def __str__(self) -> str:
        if self.paper.letter == REQUESTS:
            return f"request {self.number} of Set {self.paper.number}"
        return f"item {self.number} of the {title_of(self.paper.letter, self.paper.number)}"


@dataclass(frozen=True)
class Basis:
    """A point as it stood when something was decided about it. Part of the stored format."""

    mark: Mark
    title: str
    rr: float | None  # with its sign

    def is_another(self, now: Basis) -> bool:
        """A cause that is only reworded, as by a later release, leaves the amount as it was."""
        before, after = self.rr or 0, now.rr or 0
        if (self.mark.sort, self.mark.kind) != (now.mark.sort, now.mark.kind):
            return True
        return abs(after - before) > _SLIGHT and (before * after < 0 or self.mark.cause != now.mark.cause)

    def is_outgrown(self, now: Basis, times: float = _TOLERATED) -> bool:
        return abs(now.rr or 0) > times * abs(self.rr or 0) + _SLIGHT

    def __str__(self) -> str:
        return f"{self.mark.sort}: {self.title}" + (f" (RR {show_change(self.rr)})" if self.rr else "")


@dataclass
class Answer:
    """The filer's, to one request. The points of that request share it."""

    place: Place | None = None  # None if no served request called for it
    text: str = ""
    files: list[Attached] = field(default_factory=list)
    is_given: bool = False


@dataclass
class Course:
    """Never stored."""

    places: list[Place] = field(default_factory=list)
    answers: dict[int, Answer] = field(default_factory=dict)  # by the step that drafted the request, or 0
    marked: Status = "open"  # what the user last chose
    basis: Basis | None = None  # of that choice
    remark: str = ""
    words: dict[str, str] = field(default_factory=dict)  # the user's own "statement" and "request"
    words_are_old: bool = False  # a revision has come since
    is_drafted: bool = False


@dataclass
class Point:
    """A finding, a question or a change as the audit last had it, or an item of the user's own. Fields are stored."""

    mark: Mark
    ref: str  # as "finding-3", "question-1", "change-" and a line, or "own-7"; empty once the audit no longer has it
    title: str
    item: Item
    rr: float | None = None
    rate: float | None = None
    id: int = 0
    fate: Fate = ""
    notes: str = ""
    claimed: bool = False  # a warning or a question that is added to the refund, as an estimate
    ticked: bool | None = None  # for the papers. None leaves it to the usual choice

    def __post_init__(self) -> None:
        self.course = Course()

    @property
    def basis(self) -> Basis:
        return Basis(self.mark, self.title, self.rr)

    def place(self, letter: str) -> Place | None:
        """In the latest served paper of this kind that has it."""
        found = [place for place in self.course.places if place.paper.letter == letter]
        return max(found, key=lambda place: place.paper.number, default=None)

    @property
    def raised(self) -> bool:
        return self.place(CHALLENGE) is not None

    @property
    def request_step(self) -> int:
        """The key of the answer that is awaited, or was last given."""
        return place.paper.drafted if (place := self.place(REQUESTS)) else 0

    @property
    def answer(self) -> Answer:
        return self.course.answers.get(self.request_step, Answer())

    @property
    def answers(self) -> list[Answer]:
        return [answer for _, answer in sorted(self.course.answers.items()) if answer.text.strip() or answer.files]

    @property
    def response(self) -> str:
        return self.answer.text

    @property
    def awaits_answer(self) -> bool:
        return bool(self.request_step) and not (self.answer.is_given or self.settled)

    @property
    def has_lapsed(self) -> bool:
        """Whether what was accepted or resolved is no longer what the filing has."""
        then = self.course.basis
        if then is None or self.course.marked not in SETTLED:
            return False
        return then.is_another(self.basis) or then.is_outgrown(self.basis)

    @property
    def status(self) -> Status:
        marked = self.course.marked
        if marked in SETTLED and not self.has_lapsed:
            return marked
        if self.raised or marked == "challenged":
            return "challenged"
        if self.request_step or marked in ("asked", "answered"):
            return "answered" if self.answer.is_given else "asked"
        return "open"

    @property
    def remark(self) -> str:
        """Where its status came from."""
        course, said = self.course, [self.course.remark]
        if self.has_lapsed:
            said = [f"Opened again. What you marked {course.marked} was the {course.basis}."]
        elif course.marked in SETTLED and course.basis and course.basis.rr and not course.remark:
            said = [f"{course.marked.capitalize()} at RR {show_change(course.basis.rr)}."]
        elif course.marked == "challenged" and not self.raised:
            said.append("It is not raised until a Preliminary Challenge that holds it is recorded as served.")
        if course.places:
            said.append(f"Served as {'; '.join(map(str, course.places))}.")
        return " ".join(filter(None, said))

    @property
    def statement(self) -> str:
        return self.course.words.get("statement") or self.item.statement

    @property
    def request(self) -> str:
        """The user's own words, in place of the usual request."""
        return self.course.words.get("request", "")

    @property
    def worded(self) -> Item:
        return replace(self.item, statement=self.statement)

    @property
    def is_withdrawn(self) -> bool:
        return self.mark.sort == "own" and not self.ref

    @property
    def touched(self) -> bool:
        course = self.course
        done = self.notes or self.claimed or self.answers or course.places or any(course.words.values())
        return bool(done) or self.status != "open" or self.has_lapsed or self.mark.sort == "own"

    @property
    def settled(self) -> bool:
        return self.status in SETTLED or self.fate == "fixed"
