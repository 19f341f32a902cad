"""The files and settings that a review's audit depends on. Part of the stored format."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field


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
    mapped: list[str] = field(default_factory=list)  # the pinned lines that came from a line map, and not the page

    @property
    def attached(self) -> list[Attached]:
        own = (file for found in self.files.values() for file in found)
        return [*own, *(file for filed in self.earlier for file in filed.attached)]

    @property
    def digest(self) -> str:
        return hashlib.sha256(repr(self).encode(errors="replace")).hexdigest()
