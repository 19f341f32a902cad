"""A revision in words, and the audit that carries one."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from formula_rate._scratch import scratch_folder
from formula_rate.audit.audit import Audit
from formula_rate.audit.locate.line_map import read_map_rows, read_pins
from formula_rate.documents.templating import environment
from formula_rate.findings.entry import Entry
from formula_rate.model.units import show, show_change
from formula_rate.review.compare import report as changes
from formula_rate.review.revision.pins import carried_map
from formula_rate.review.revision.revision import Revision, revision
from formula_rate.tariff.in_words import place_in_words
from formula_rate.workbook.read.open import open_workbook

FILE = "revision.html"


def headline(found: Revision) -> str:
    counts = f"{len(found.fixed)} fixed, {len(found.standing)} standing, {len(found.new)} new"
    counts += f", {len(found.unchecked)} that could not be checked again" * bool(found.unchecked)
    known = None not in (found.comparison.change("rr"), found.comparison.change("rate"))
    return f"Errors and warnings: {counts}. {changes.headline(found.comparison) if known else ''}".strip()


def groups(found: Revision) -> dict[str, list[tuple[Entry | None, Entry | None]]]:
    """Each finding as it was and as it is, under its heading."""
    every: dict[str, list[tuple[Entry | None, Entry | None]]] = {
        "New": [(None, each) for each in found.new],
        "Standing": [*found.standing],
        "Could not be checked again": [(each, None) for each in found.unchecked],
        "Fixed": [(each, None) for each in found.fixed],
    }
    return {heading: rows for heading, rows in every.items() if rows}


def page_context(found: Revision) -> dict[str, Any]:
    """What templates/revised.html needs."""
    return {
        "revision": found,
        "headline": headline(found),
        "summary": changes.summary(found.comparison),
        "groups": groups(found),
        "place_in_words": place_in_words,
        "show": show,
        "show_change": show_change,
    }


def revision_page(found: Revision) -> bytes:
    return environment().get_template(FILE).render(page_context(found)).encode("utf-8", "replace")


class RevisedAudit(Audit):
    def __init__(
        self, audit: Audit, old: Path, line_map: Path | None, audit_old: Callable[[Path | None], Audit]
    ) -> None:
        """`audit_old` audits the earlier workbook with the same companions, and the line map that it is given."""
        files = [(file["role"], path) for file, path in zip(audit._files, audit._paths, strict=True)]
        super().__init__(audit._outcome, [*files, ("revises", old)])
        filing = audit._outcome.filing
        pins = read_pins(read_map_rows(line_map), filing.edition, filing.book) if line_map else {}
        table, notices = carried_map(pins, filing, open_workbook(old)) if pins else (b"", [])
        if table:
            with scratch_folder() as folder:
                (path := folder / "pins.csv").write_bytes(table)
                earlier = audit_old(path)
        else:
            earlier = audit_old(None)
        self.revision = revision(earlier._outcome, audit._outcome, notices)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | self.revision.to_dict()

    def _outputs(self) -> dict[str, bytes]:
        return super()._outputs() | {f"{self._paths[0].stem[:150]}-{FILE}": revision_page(self.revision)}
