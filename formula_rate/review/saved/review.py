"""An open review. The store is the only copy of what the user has done, so every window and server sees the same."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from formula_rate._errors import InputError
from formula_rate.audit.rate import Rate
from formula_rate.review.saved.audited import Audited, audited
from formula_rate.review.saved.points import in_step
from formula_rate.review.saved.record import Record
from formula_rate.review.saved.store import Contents, Store
from formula_rate.review.saved.submission import Submission


class Review:
    def __init__(self, store: Store, in_hand: Rate, latest: Audited | None = None) -> None:
        self.store, self.in_hand, self._latest = store, in_hand, latest
        self.browsers: set[str] = set()  # that have had it open

    @property
    def name(self) -> str:
        return self._latest.name if self._latest else self.store.name

    @classmethod
    def started(cls, first: Audited, record: Record | None = None) -> Review:
        """Not yet saved. `record` is what it starts from."""
        store, record = Store.blank(), record or Record(first.submission.filed)
        with store.writing() as contents:
            record.filed = first.submission.store(contents)
            record.keep(in_step(record.points, first.points))
            contents.write(record)
        return cls(store, first.in_hand, first)

    @classmethod
    def opened(cls, store: Store, in_hand: Rate) -> Review:
        review = cls(store, in_hand)
        review.read()
        return review

    def read(self) -> tuple[Audited, Record]:
        """Audits again only if the files are not those last audited."""
        latest = self._latest
        with self.store.reading() as contents:
            record = contents.record()
            if not record.filed.files.get("workbook"):
                raise InputError(f"{self.store.name}: this review is damaged (no workbook). Use another copy of it.")
            known = latest and latest.submission.filed == record.filed
            submission = None if known else Submission.stored(record.filed, contents)
        if submission:
            self._latest = latest = audited(submission, self.in_hand)
        assert latest
        record.keep(in_step(record.points, latest.points))  # a later release may find more, or less
        return latest, record

    @contextmanager
    def editing(self) -> Iterator[tuple[Audited, Record, Contents]]:
        """The record is saved on leaving, unless there was an error. Nobody else writes meanwhile."""
        while True:
            latest, _ = self.read()
            with self.store.writing() as contents:
                record = contents.record()
                if record.filed == latest.submission.filed:
                    record.keep(in_step(record.points, latest.points))
                    yield latest, record, contents
                    contents.write(record)
                    return

    def change_files(
        self,
        change: Callable[[Audited], Audited],
        note: Callable[[Record, Audited, Audited], None] | None = None,
        revised: bool = False,
    ) -> None:
        """An audit is too slow to keep others waiting. So if the files changed during it, the change is made again.

        `note` is given the record as it was, and the audits before and after.
        """
        while True:
            before, _ = self.read()
            after = change(before)
            with self.editing() as (latest, record, contents):
                if latest.submission.filed == before.submission.filed:
                    if note:
                        note(record, before, after)
                    record.filed = after.submission.store(contents)
                    revising = (before.outcome, after.outcome) if revised else None
                    record.keep(in_step(record.points, after.points, revising))
                    self._latest = after
                    return
