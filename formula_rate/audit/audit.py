"""The public result of an audit."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from dataclasses import asdict
from functools import cached_property
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from formula_rate._errors import InputError
from formula_rate._files import PathLike, is_among, named_after, read_bytes, unreadable, write_all
from formula_rate._version import JSON_FORMAT, __version__
from formula_rate.audit.asking import list_rows
from formula_rate.audit.rate import Rate
from formula_rate.audit.report.cover import Cover
from formula_rate.audit.request import Request
from formula_rate.audit.run import run_audit
from formula_rate.checks.printed.basis import BASES
from formula_rate.checks.printed.scope import Cited
from formula_rate.filing.expected import reported_lines
from formula_rate.findings.finding import Finding, as_frame
from formula_rate.findings.question import QUESTION_FIELDS
from formula_rate.model.units import listed

if TYPE_CHECKING:
    import pandas as pd

    from formula_rate.audit.compare.explanation import Explanation
    from formula_rate.audit.lookback.claim import Claim
    from formula_rate.audit.lookback.look_back import Item
    from formula_rate.audit.outcome import Outcome


class Audit:
    """The result of `audit_workbook`."""

    def __init__(self, request: Request, in_hand: Rate) -> None:
        self._outcome = outcome = run_audit(request, in_hand)
        self._in_hand = in_hand
        self._paths = [path for _, path in request.files]  # never written over
        self._files = described(request.files)
        filing, named = outcome.filing, outcome.filing.edition.named
        names = in_hand.headline_names
        self.verdict: str = outcome.verdict
        self.edition: str | None = filing.edition.name or None
        self.partial: bool = filing.edition.partial
        self.update_year: int | None = filing.update_year
        self.filed: dict[str, float | None] = {name: filing.as_shown(named.get(name, "")) for name in names}
        self.tariff: dict[str, float | None] = {name: outcome.corrected.get(named.get(name, "")) for name in names}
        self.findings: tuple[Finding, ...] = tuple(outcome.findings)
        self.evidence: dict[str, float] = outcome.evidence.shares
        self.unlocated: tuple[str, ...] = tuple(outcome.unlocated)
        self._claimed = _claimed(outcome, request.claim) if request.claim else []
        self._looks_back = bool(request.prior or request.customer or request.claim)
        self._cover = Cover()

    def __repr__(self) -> str:
        return f"<Audit of {self._files[0]['name']}: {self.verdict}, {len(self.findings)} findings>"

    @cached_property
    def _change(self) -> tuple[Explanation | None, tuple[str, ...]]:
        """Why the result changed since last year, or else why that cannot be told."""
        if not self._outcome.last_year:
            return None, ()
        from formula_rate.audit.compare.files import since

        try:
            return since(self._outcome.last_year, self._outcome, self._in_hand), ()
        except InputError as error:
            return None, error.problems

    @cached_property
    def _claim(self) -> Claim | None:
        """Every error and whatever was added, if the audit was asked to look back."""
        if not self._looks_back:
            return None
        look_back = self._outcome.look_back
        return look_back.claim([*look_back.errors, *map(look_back.fault, self._claimed)], self._cover.mwh)

    def _looking_back(self) -> dict[str, Any]:
        if not self._claim:
            return {}
        from formula_rate.audit.lookback.document import document

        return document(self._outcome.look_back, self._claim, self._in_hand.headline_names)

    def to_dict(self) -> dict[str, Any]:
        """What `audit --json` prints."""
        outcome, opened, filing = self._outcome, self._outcome.opened, self._outcome.filing
        edition, (change, not_compared) = filing.edition, self._change
        return {
            "format": JSON_FORMAT,
            "version": __version__,
            "taken_for": opened.taken_for,
            "taken_for_reason": opened.reason,
            "verdict": self.verdict,
            "complete": outcome.complete,
            "edition": self.edition,
            "partial": self.partial,
            "edition_reason": opened.edition_reason or None,
            "update_year": self.update_year,
            "result": str(ref) if (ref := filing.cells.get(edition.result)) else None,
            "filed": dict(self.filed),
            "tariff": dict(self.tariff),
            "charges": {
                edition.lines[a].name: {"filed": filing.values.get(a), "tariff": outcome.corrected[a]}
                for a in edition.charges
                if a in outcome.corrected
            },
            "evidence": dict(self.evidence),
            "unverified_rr": outcome.unverified_rr,
            "rr_basis": outcome.basis and {key: getattr(outcome.basis, key) for key in BASES},
            **cited_fields(outcome.cited),
            "form1_tied": [str(ref) for ref in outcome.form1_tied],
            "figures": outcome.coverage.to_dict(),
            "notices": [
                *edition.notices,
                *opened.notices,
                *not_compared,
                *(self._claim.problems if self._claim else ()),
            ],
            "files": [dict(file) for file in self._files],
            "unlocated": list(self.unlocated),
            "findings": [asdict(finding) for finding in self.findings],
            "questions": [question.to_dict() for question in outcome.questions],
            "rows": [row.to_dict() for row in list_rows(outcome.examined.known)],
            "drivers": change and [driver.to_dict() for driver in change.drivers],
            **self._looking_back(),
            "checked": {address: outcome.status(address) for address in reported_lines(filing)},
        }

    def to_frame(self) -> pd.DataFrame:
        """One row for each finding."""
        return as_frame(self.findings)

    def questions_frame(self) -> pd.DataFrame:
        """One row for each question, the most pressing first."""
        import pandas as pd

        return pd.DataFrame([question.to_dict() for question in self._outcome.questions], columns=list(QUESTION_FIELDS))

    def save(self, folder: PathLike) -> list[Path]:
        """Write the report and its companions into `folder`, and return their paths, the report first."""
        outputs = named_after(self._outcome.filing.book.path, folder, self._outputs())
        # The user's own line map or amendment may be where an earlier run put it. It is theirs now.
        kept = [path for path in outputs if _is_editable(path) and is_among(path, self._paths)]
        outputs = {_unedited(path, data): data for path, data in outputs.items() if path not in kept}
        write_all(outputs, self._paths)
        return list(outputs)

    def _outputs(self) -> dict[str, bytes]:
        """By the end of each file's name."""
        from formula_rate.audit.report.files import audit_files
        from formula_rate.audit.report.memo import Memo

        back = None
        if self._claim:
            from formula_rate.audit.report.looking_back import LookingBack

            back = LookingBack(self._outcome.look_back, self._claim)
        return audit_files(Memo(self._outcome, self._cover, self._change[0], back), self.to_dict())


def _claimed(outcome: Outcome, typed: Iterable[str]) -> list[Item]:
    """The warnings and questions with the report's numbers, as "3" and "Q1"."""
    from formula_rate.audit.lookback.look_back import can_be_claimed

    items: dict[str, Item] = {str(each.number): each for each in outcome.entries}
    items |= {f"Q{each.number}": each for each in outcome.questions}
    allowed = {key: item for key, item in items.items() if can_be_claimed(item)}
    keys = [key for text in typed for key in text.upper().replace(",", " ").split()]
    if wrong := [key for key in keys if key not in allowed]:
        choice = f"Choose from {listed([*allowed], 40)}." if allowed else "This audit has none."
        raise InputError(f"--claim {wrong[0]}: that is not a warning or a question with an amount. {choice}")
    return [allowed[key] for key in keys]


def described(files: Iterable[tuple[str, Path]]) -> list[dict[str, str]]:
    return [{"role": role, "name": p.name, "sha256": hashlib.sha256(read_bytes(p)).hexdigest()} for role, p in files]


def cited_fields(cited: Cited) -> dict[str, Any]:
    return {"citations": cited.counts, "unread_citations": [verdict.as_unread() for verdict in cited.unread]}


def _is_editable(path: Path) -> bool:
    return path.suffix == ".toml" or path.name.endswith("-map.csv")


def _is_edited(found: Path, wanted: Path, data: bytes) -> bool:
    if wanted.suffix == ".docx":
        from formula_rate.documents.word import is_unedited

        return not is_unedited(found.read_bytes())
    return _is_editable(wanted) and found.read_bytes() != data


def _unedited(path: Path, data: bytes) -> Path:
    """A map, a draft or a memo is there to be edited, so one that was is left, and the new one gets a number."""
    names = chain([path], (path.with_stem(f"{path.stem}-{number}") for number in count(2)))
    try:
        return next(name for name in names if not (name.is_file() and _is_edited(name, path, data)))
    except OSError as error:
        raise unreadable(Path(error.filename or path), error) from None
