"""What can happen in a review. Each step is dated, and is never changed or removed. Part of the stored format."""

import datetime
from dataclasses import dataclass

import msgspec

from formula_rate.review.saved.filed import Attached, Filed
from formula_rate.review.saved.point import Basis, Point, Status


@dataclass(frozen=True)
class Version:
    """A workbook that a revision replaced. Its file has the role "revises"."""

    name: str
    rr: float | None
    rate: float | None


class Step(msgspec.Struct, frozen=True, kw_only=True, tag_field="step", tag=str.lower):
    on: datetime.date | None = msgspec.field(default_factory=datetime.date.today)  # format 1 kept no such day
    continues: int = 0  # a text is saved as it is typed: its later savings stand or fall with the first

    @property
    def attached(self) -> list[Attached]:
        return []


class Drafted(Step, frozen=True):
    letter: str
    number: int
    items: list[list[int]]  # the ids of the points in each
    file: Attached
    day: datetime.date | None = None  # that it bears
    cites: list[int] = []  # the steps that drafted the Preliminary Challenges that it rests on
    digest: str = ""  # of its words
    was_downloaded: bool = True

    @property
    def attached(self) -> list[Attached]:
        return [self.file]


class Served(Step, frozen=True):
    drafted: int
    day: datetime.date


class Answered(Step, frozen=True):
    point: int
    request: int  # the step that drafted it, or 0
    text: str | None = None  # None leaves the text as it is
    files: list[Attached] = []

    @property
    def attached(self) -> list[Attached]:
        return self.files


class Marked(Step, frozen=True):
    point: int
    status: Status
    basis: Basis
    request: int = 0  # as in `Answered`
    remark: str = ""


class Reworded(Step, frozen=True):
    point: int
    part: str  # "statement" or "request"
    text: str  # empty for the usual words


class Added(Step, frozen=True):
    point: int


class Revised(Step, frozen=True):
    """With what taking it back restores. Format 1 kept none of that."""

    replaced: Version
    workbook: Attached
    before: Filed | None = None  # only its pins and its result
    points: list[Point] = []

    @property
    def attached(self) -> list[Attached]:
        return [self.workbook, *(self.before.attached if self.before else ())]


class Undone(Step, frozen=True):
    undoes: int


AnyStep = Drafted | Served | Answered | Marked | Reworded | Added | Revised | Undone
