"""A saved review, given in place of an earlier year's workbook."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.audit.request import Request
from formula_rate.review.saved.store import Store, is_review, is_review_file
from formula_rate.review.saved.submission import Submission


def stored_submission(store: Store) -> Submission:
    with store.reading() as contents:
        filed = contents.record().filed
        if not filed.files.get("workbook"):
            raise InputError(f"{store.name}: this review is damaged (no workbook). Use another copy of it.")
        return Submission.stored(filed, contents)


@contextmanager
def stored_request(path: Path) -> Iterator[Request | None]:
    """Its workbook, with the pins and sources that it had, and its earlier years. None if it is no review."""
    if not is_review_file(path):
        yield None
        return
    with stored_submission(Store.of_file(path)).request() as request:
        yield replace(request, facility=None, utility=None, customer=None)


def unpacked(submission: Submission) -> Submission:
    """With each review among its earlier filings replaced by that review's workbooks."""
    priors = submission.files.get("prior", ())
    submission = submission.holding(prior=tuple(upload for upload in priors if not is_review(upload.data)))
    for upload in priors:
        if is_review(upload.data):
            submission = submission.with_earlier(stored_submission(Store.of_bytes(upload.name, upload.data)))
    return submission
