"""A workbook, read as a filing of some rate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Observation
from formula_rate.tariff.utility import Utility
from formula_rate.workbook.cells import CellRef


@dataclass(frozen=True)
class Opened:
    filing: Filing
    utility: Utility
    taken_for: str  # the rate, in words
    reason: str
    edition_reason: str = ""
    doubts: Sequence[Observation] = ()  # about how it was read
    notices: tuple[str, ...] = ()  # from reading the files that go with it
    pins: Mapping[str, CellRef | None] = field(default_factory=dict)
    is_earlier: bool = False  # it is audited only to look back on: for its findings, and with no questions or reports
