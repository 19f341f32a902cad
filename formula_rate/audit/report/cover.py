"""What a memo says that no audit can find out."""

import datetime
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from formula_rate.deadlines.dates import Deadline


@dataclass(frozen=True)
class Cover:
    client: str = ""
    author: str = ""
    day: datetime.date = field(default_factory=datetime.date.today)
    mwh: float | None = None  # what the client takes in a year
    deadlines: Sequence[Deadline] = ()  # none, if the Publication Date is not known
    met: Collection[str] = ()  # the keys of deadlines that need nothing more
    settled: Collection[str] = ()  # findings and questions that are pursued no further, as "finding-3" or "question-1"
    is_sample: bool = False
    is_filers_own: bool = False  # the filer checks its own draft, and has nobody to challenge
