"""What a job gives, as templates/web/jobs/result.html shows it."""

from collections.abc import Sequence
from typing import Literal

from formula_rate._lazy import record

Look = Literal["clean", "unproved", "warnings", "incomplete", "errors"]
WORKINGS = "Every step, as live formulas."


@record
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1  # columns of text, before the figures


@record
class Download:
    name: str
    about: str
    data: bytes


@record
class Result:
    headline: str
    look: Look = "unproved"
    said: Sequence[str] = ()  # what the headline must not be read without
    downloads: Sequence[Download] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
