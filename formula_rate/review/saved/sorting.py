"""Several years' workbooks that were handed in together, in any order."""

from collections.abc import Sequence

from formula_rate._errors import InputError
from formula_rate.audit.opening import open_filing
from formula_rate.audit.rate import Rate
from formula_rate.audit.request import Request
from formula_rate.filing.titles import latest_year
from formula_rate.model.units import listed
from formula_rate.review.saved.audited import turns
from formula_rate.review.saved.store import is_review
from formula_rate.review.saved.submission import Submission, Upload

_APART = "Give the one to be reviewed here, and the others in --prior."


def newest_first(uploads: Sequence[Upload], in_hand: Rate) -> list[Upload]:
    """By the year that each states. A saved review is always an earlier year's."""
    books = [upload for upload in dict.fromkeys(uploads) if not is_review(upload.data)]
    if not books:
        raise InputError(f"Only one saved review can be opened at a time. {_APART}")
    years = {upload: _year(upload, in_hand) for upload in books} if books[1:] else {books[0]: 1}
    if undated := [upload.name for upload, year in years.items() if not year]:
        raise InputError(f"The year of {listed(undated)} could not be told. {_APART}")
    if (latest := [upload.name for upload, year in years.items() if year == max(years.values())])[1:]:
        raise InputError(f"{listed(latest)} are for the same year. {_APART}")
    return [*sorted(books, key=lambda upload: -years[upload]), *(u for u in uploads if is_review(u.data))]


def _year(upload: Upload, in_hand: Rate) -> int:
    with turns, Submission({"workbook": (upload,)}).on_disk() as paths:
        filing = open_filing(Request(paths["workbook"][0]), in_hand).filing
    return filing.update_year or (0 if filing.edition.name else latest_year(filing.book))
