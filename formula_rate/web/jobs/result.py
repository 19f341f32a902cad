"""What a job gives, as templates/web/jobs/result.html shows it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Look = Literal["clean", "unproved", "warnings", "incomplete", "errors"]
WORKINGS = "Every step, as live formulas."


@dataclass(frozen=True)
class ResultTable:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1  # columns of text, before the figures


@dataclass(frozen=True)
class Download:
    name: str
    about: str
    data: bytes


@dataclass(frozen=True)
class Result:
    headline: str
    look: Look = "unproved"
    said: Sequence[str] = ()  # what the headline must not be read without
    downloads: Sequence[Download] = ()
    tables: Sequence[ResultTable] = ()
    notes: Sequence[str] = ()
