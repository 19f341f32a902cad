"""Drafts that are kept as they were downloaded, and the recording of one as served."""

import datetime
import hashlib

from formula_rate._errors import InputError
from formula_rate.documents.word import word_file
from formula_rate.review.calendar import publication_date
from formula_rate.review.letters import Letters
from formula_rate.review.saved.point import FORMAL, title_of
from formula_rate.review.saved.record import Record
from formula_rate.review.saved.steps import Drafted, Served
from formula_rate.review.saved.store import Contents


def keep_draft(letters: Letters, letter: str, contents: Contents, is_downloaded: bool = True) -> int:
    """Returns the draft's step. The same words, downloaded again, are the same draft."""
    record, text, items = letters.record, letters.text(letter), _items(letters, letter)
    digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()
    for number, draft in list(_waiting(letters, letter).items())[-1:]:
        if (draft.digest, draft.items) == (digest, items):
            return number
    file = contents.attach(letters.file_name(letter), word_file(text))
    cited = (part.earlier for part in letters.parts(letter) if letter == FORMAL)
    cites = sorted({place.paper.drafted for place in cited if place})
    return record.add(Drafted(letter, letters.number(letter), items, file, letters.day, cites, digest, is_downloaded))


def serve_latest(letters: Letters, letter: str, contents: Contents) -> None:
    """Where the drafts differ in their items, the ticks must tell which is meant. With no draft, one is made."""
    waiting, ticked = _waiting(letters, letter), _items(letters, letter)
    if any(draft.items != other.items for draft in waiting.values() for other in waiting.values()):
        waiting = {number: draft for number, draft in waiting.items() if draft.items == ticked}
        if not waiting:
            raise InputError(
                f"The drafts of the {title_of(letter, letters.number(letter))} differ in their items. Record the one "
                'that you served, under "Downloaded, and not recorded as served".'
            )
    if not waiting and any((p.day, p.items) == (letters.day, ticked) for p in letters.record.served(letter)):
        raise InputError("That paper is already recorded.")
    number = max(waiting) if waiting else keep_draft(letters, letter, contents, is_downloaded=False)
    serve(letters.record, number, letters.day)


def serve(record: Record, drafted: int, day: datetime.date | None) -> None:
    """With no `day`, on the day that the draft bears."""
    if (draft := record.drafts.get(drafted)) is None:
        raise InputError("That paper is already recorded, or its draft was undone, perhaps in another window.")
    if not (day := day or draft.day):
        raise InputError("Give the date on which the paper was served.")
    if (published := publication_date(record.details.published, None)) and day < published:
        raise InputError(f"{day} is before the Publication Date, {published}. Correct one of them.")
    record.add(Served(drafted, day))


def _items(letters: Letters, letter: str) -> list[list[int]]:
    return [[point.id for point in part.points] for part in letters.parts(letter)]


def _waiting(letters: Letters, letter: str) -> dict[int, Drafted]:
    """The downloaded drafts of the next paper of this kind."""
    wanted = letter, letters.number(letter), True
    return {n: d for n, d in letters.record.drafts.items() if (d.letter, d.number, d.was_downloaded) == wanted}
