"""The files and settings that go with a workbook to be audited."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

SINGLE_FILES = ("form1", "line_map", "facility", "rates", "utility", "customer")


@dataclass(frozen=True)
class Request:
    workbook: Path
    prior: Sequence[Request] = ()  # each with the pins, year and amendments that its own review had
    form1: Path | None = None
    support: Sequence[Path] = ()
    amendments: Sequence[Path] = ()
    line_map: Path | None = None
    facility: Path | None = None
    rates: Path | None = None
    utility: Path | None = None
    edition: str | None = None
    update_year: int | None = None
    result: str | None = None
    cross_check: bool = False
    is_other_year: bool = False  # the amendments are another year's too, so one for another edition is passed over
    customer: Path | None = None  # its MWh by month, for its part of a refund
    claim: Sequence[str] = ()  # warnings and questions to add to the refund, as "3" or "Q1"

    @property
    def files(self) -> list[tuple[str, Path]]:
        """Each with its role."""
        single = {name: getattr(self, name) for name in SINGLE_FILES}
        return [
            ("workbook", self.workbook),
            *(("prior", prior.workbook) for prior in self.prior),
            *((role, path) for role, path in single.items() if path),
            *(("support", path) for path in self.support),
            *(("amendment", path) for path in self.amendments),
        ]
