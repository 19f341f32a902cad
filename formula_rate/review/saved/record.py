"""What a saved review holds, beside the files themselves. The fields of these classes are the stored format.

A new field needs a default. One whose loss in an earlier release would matter also needs a new `store.FORMAT`.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from formula_rate._errors import InputError
from formula_rate.review.revision.marks import FAULTS
from formula_rate.review.saved.filed import Attached, Filed, TariffText
from formula_rate.review.saved.point import CHALLENGE, FORMAL, LIST, REQUESTS, STATUSES, Paper, Point, title_of
from formula_rate.review.saved.replay import in_force, replay
from formula_rate.review.saved.steps import AnyStep, Drafted, Revised, Version

__all__ = [
    "CHALLENGE",
    "FORMAL",
    "LIST",
    "REQUESTS",
    "STATUSES",
    "Attached",
    "Details",
    "Filed",
    "Paper",
    "Point",
    "Record",
    "TariffText",
    "Trial",
]


@dataclass
class Details:
    """What the user types once. A date is written YYYY-MM-DD."""

    party: str = ""
    address: str = ""
    signer: str = ""
    attention: str = ""  # the filer's contact
    docket: str = ""
    mwh: str = ""  # what the party takes in a year
    threshold: str = ""  # in dollars, below which a point is left out of the papers unless it is chosen
    published: str = ""
    # The days to which the filer has extended each period
    requests: str = ""
    review: str = ""
    formal: str = ""


@dataclass(frozen=True)
class Trial:
    """The what-if, as it was last left."""

    turned: list[int] = field(default_factory=list)  # the ids of the errors that are unticked, and the others ticked
    settings: list[tuple[str, str]] = field(default_factory=list)  # each line and its value, as typed
    mwh: str = ""


@dataclass
class Record:
    """`steps` is what happened. The papers, the versions and each point's course are worked out from it."""

    filed: Filed
    details: Details = field(default_factory=Details)
    points: list[Point] = field(default_factory=list)
    steps: list[AnyStep] = field(default_factory=list)  # only ever added to. Each is known by its place, from 1
    notices: list[str] = field(default_factory=list)  # what could not be carried over
    what_if: Trial = field(default_factory=Trial)

    def __post_init__(self) -> None:
        self._replay()

    def _replay(self) -> None:
        self.in_force = in_force(self.steps)
        self.papers = replay(self.steps, self.points)

    def keep(self, points: list[Point]) -> None:
        self.points = points
        self._replay()

    def add(self, step: AnyStep) -> int:
        """Returns the step's number. One that would make the record contradict itself is refused."""
        self.steps.append(step)
        self._replay()
        if problem := self._contradiction():
            self.steps.pop()
            self._replay()
            raise InputError(problem)
        return len(self.steps)

    def _contradiction(self) -> str:
        served, withdrawn = {paper.drafted for paper in self.papers}, {p.id for p in self.points if p.is_withdrawn}
        titles = Counter(title_of(paper.letter, paper.number) for paper in self.papers)
        for paper in self.papers:
            title, draft = title_of(paper.letter, paper.number), self.in_force.get(paper.drafted)
            if titles[title] > 1:
                return f"The {title} is already recorded as served. To record another draft of it, undo that first."
            if not isinstance(draft, Drafted):
                return f"The {title} cannot stand as served without its draft. Undo the one, or restore the other."
            if not served.issuperset(draft.cites):
                return (
                    f"The {title} would then cite a Preliminary Challenge that is not recorded as served. "
                    "Record the two in the order in which they were served, and undo them in the reverse."
                )
            if any(withdrawn.intersection(ids) for ids in paper.items):
                return f"The {title} would then hold an item that is not in the review. Keep the item."
        return ""

    @property
    def revisions(self) -> dict[int, Revised]:
        return {number: step for number, step in self.in_force.items() if isinstance(step, Revised)}

    @property
    def versions(self) -> list[Version]:
        """The first is the one that was published."""
        return [step.replaced for step in self.revisions.values()]

    @property
    def drafts(self) -> dict[int, Drafted]:
        """Those that could still be recorded as served, by their steps."""
        taken = {(paper.letter, paper.number) for paper in self.papers}
        found = ((number, step) for number, step in self.in_force.items() if isinstance(step, Drafted))
        return {number: step for number, step in found if (step.letter, step.number) not in taken}

    @property
    def attached(self) -> set[str]:
        """With the files of steps that were undone, since those can be restored."""
        return {file.sha256 for file in (*self.filed.attached, *(f for step in self.steps for f in step.attached))}

    @property
    def by_ref(self) -> dict[str, Point]:
        return {point.ref: point for point in self.points if point.ref}

    @property
    def by_id(self) -> dict[int, Point]:
        return {point.id: point for point in self.points}

    @property
    def listed(self) -> list[Point]:
        """The errors and warnings, and whatever else the user has taken up."""
        found = [p for p in self.points if p.touched or (p.mark.sort in FAULTS and p.fate != "dropped")]
        return [point for point in found if not point.is_withdrawn]

    @property
    def counts(self) -> Counter[str]:
        """Of the listed points by status, with those that a revision fixed apart."""
        counted = [p for p in self.listed if not (p.fate == "dropped" and p.mark.sort in FAULTS)]
        counted = [point for point in counted if point.mark.sort != "documents"]
        return Counter("fixed" if p.fate == "fixed" else p.status for p in counted)

    def unanswered(self, paper: Paper) -> list[int]:
        """The numbers of a set's requests."""
        waiting = (point.place(REQUESTS) for point in self.points if point.awaits_answer)
        return sorted({place.number for place in waiting if place and place.paper == paper})

    def served(self, letter: str) -> list[Paper]:
        return [paper for paper in self.papers if paper.letter == letter]
