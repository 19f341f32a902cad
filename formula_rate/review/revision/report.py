"""A revision in words, and the audit that carries one."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from formula_rate._on_disk import on_disk
from formula_rate.audit.audit import Audit, described
from formula_rate.audit.compare import report as changes
from formula_rate.documents.templating import environment
from formula_rate.findings.entry import Entry
from formula_rate.model.units import show, show_change
from formula_rate.review.revision.pins import carried_map
from formula_rate.review.revision.revision import Revision, revision
from formula_rate.workbook.read.open import open_workbook

FILE = "revision.html"


def headline(found: Revision) -> str:
    counts = f"{len(found.fixed)} fixed, {len(found.standing)} standing, {len(found.new)} new"
    counts += f", {len(found.unchecked)} that could not be checked again" * bool(found.unchecked)
    known = None not in map(found.comparison.change, found.comparison.new.results)
    said = [f"Errors and warnings: {counts}."] if groups(found) or not found.questions_fixed else []
    if found.questions_fixed:
        said.append(f"Questions: {len(found.questions_fixed)} fixed.")
    return " ".join([*said, changes.headline(found.comparison)] if known else said)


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
        "edition": found.after.filing.edition,
        "show": show,
        "show_change": show_change,
    }


def revision_page(found: Revision) -> bytes:
    return environment().get_template(FILE).render(page_context(found)).encode("utf-8", "replace")


class RevisedAudit(Audit):
    """An audit, with what changed since the version that its workbook revises."""

    def __init__(self, audit: Audit, old: Path, audit_old: Callable[[Path | None], Audit]) -> None:
        """`audit_old` audits the earlier workbook with the same companions, and the line map that it is given."""
        vars(self).update(
            vars(audit), _paths=[*audit._paths, old], _files=[*audit._files, *described([("revises", old)])]
        )
        filing, pins = audit._outcome.filing, audit._outcome.opened.pins
        table, notices = carried_map(pins, filing, open_workbook(old)) if pins else (b"", [])
        with on_disk(table, "pins") as path:
            earlier = audit_old(path if table else None)
        self.revision = revision(earlier._outcome, audit._outcome, notices)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | self.revision.to_dict()

    def _outputs(self) -> dict[str, bytes]:
        return super()._outputs() | {FILE: revision_page(self.revision)}
