"""Random seasons. What a Formal Challenge cites is held to the words of the papers that were served."""

import contextlib
import datetime
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from lxml import etree

from formula_rate import InputError
from formula_rate.nmpc.rate import NMPC
from formula_rate.review import serving
from formula_rate.review.letters import Letters
from formula_rate.review.saved import audited, onward, review
from formula_rate.review.saved.editing import Edit, add_own, edit_point
from formula_rate.review.saved.history import undo
from formula_rate.review.saved.record import CHALLENGE, FORMAL, REQUESTS, STATUSES
from formula_rate.review.saved.review import Review
from formula_rate.review.saved.store import Store
from formula_rate.review.saved.submission import Submission, Upload
from tests.support import SAMPLES, edited, revised_faults

FAULTS, DAY = SAMPLES / "three-faults.xlsx", datetime.date(2013, 8, 1)
CITED = re.compile(r"We raised this in item (\d+) of the Preliminary Challenge(?:, No\. (\d+))? of")
ANY, TICKS = st.integers(0, 30), st.sets(st.integers(0, 5), min_size=1)
LETTERS = st.sampled_from([CHALLENGE, CHALLENGE, REQUESTS, FORMAL])
ACTIONS = st.one_of(
    st.tuples(st.just("draft"), LETTERS, TICKS),
    st.tuples(st.just("serve"), ANY),
    st.tuples(st.just("edit"), ANY, st.just("status"), st.sampled_from(STATUSES)),
    st.tuples(st.just("edit"), ANY, st.sampled_from(["response", "statement"]), st.sampled_from(["", "A", "B"])),
    st.tuples(st.just("revise"), ANY),
    st.tuples(st.just("undo"), ANY),
    st.tuples(st.sampled_from(["add", "reopen"])),
)


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    """Each is audited once, and a draft is kept as its XHTML."""
    folder, audit, done = tmp_path_factory.mktemp("books"), audited.audited, {}
    another = edited(FAULTS, folder / "another.xlsx", {"Schedule 2!D22": "=D19+D20-D21+7000000"})

    def once(submission, in_hand):
        name = submission.files["workbook"][0].name
        if name not in done:
            done[name] = audit(submission, in_hand)
        again = audited.Audited(submission, done[name].audit, in_hand)
        vars(again)["points"] = done[name].points
        return again

    with pytest.MonkeyPatch.context() as patch:
        for module in (audited, onward, review):
            patch.setattr(module, "audited", once)
        patch.setattr(serving, "word_file", str.encode)
        yield [Upload(path.name, path.read_bytes()) for path in (FAULTS, revised_faults(folder / "new.xlsx"), another)]


class Season:
    def __init__(self, books):
        self.books, self.review = books, Review.started(audited.audited(Submission({"workbook": (books[0],)}), NMPC))

    @property
    def record(self):
        return self.review.read()[1]

    def draft(self, letter, ticks):
        with self.review.editing() as (latest, record, contents):
            refs = [ref for at, ref in enumerate(record.by_ref) if at in ticks]
            serving.keep_draft(Letters(latest.outcome, record, refs, DAY), letter, contents)

    def serve(self, which):
        with self.review.editing() as (_, record, _):
            drafts = [*record.drafts] or [0]
            serving.serve(record, drafts[which % len(drafts)], DAY)

    def edit(self, which, name, text):
        with self.review.editing() as (_, record, _):
            edit_point(record, record.points[which % len(record.points)], {name: Edit(text)})

    def add(self):
        with self.review.editing() as (latest, record, _):
            add_own(record, latest.outcome.opened, f"Ours {len(record.steps)}", "It is wrong.", "", False)

    def revise(self, which):
        onward.revise(self.review, self.books[which % len(self.books)])

    def undo(self, which):
        steps = [*self.record.in_force] or [0]
        undo(self.review, steps[which % len(steps)])

    def reopen(self):
        self.review = Review.opened(Store.of_bytes("again", self.review.store.copy()), NMPC)

    def state(self):
        record = self.record
        found = [p for p in record.points if p.ref or (p.fate != "dropped" and not p.is_withdrawn)]
        points = {p.id: (p.ref, p.fate, p.status, p.response, p.statement, p.course.places, p.rr) for p in found}
        return points, record.papers, record.versions, record.filed

    def check_citations(self):
        latest, record = self.review.read()
        letters = Letters(latest.outcome, record, [])
        if not (parts := letters.parts(FORMAL)):
            return
        with self.review.store.reading() as contents:
            served = {p.number: (p, etree.fromstring(contents.data(p.draft))) for p in record.served(CHALLENGE)}
        for part, section in zip(parts, etree.fromstring(letters.text(FORMAL)).iter("section"), strict=True):
            item, number = CITED.search("".join(section.itertext())).groups()
            paper, words = served[int(number or 1)]
            assert [h3.text for h3 in words.iter("h3")][int(item) - 1] == section.findtext("h3")
            assert paper.items[int(item) - 1] == [part.point.id] and not part.point.settled


def played(books, ticks, actions):
    season = Season(books)
    for name, *arguments in [("draft", CHALLENGE, ticks), ("serve", 0), *actions]:
        before = season.record.steps
        with contextlib.suppress(InputError):
            getattr(season, name)(*arguments)
        assert season.record.steps[: len(before)] == before
        season.check_citations()
    return season


@settings(max_examples=25, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(TICKS, st.lists(ACTIONS, min_size=6, max_size=14), ACTIONS)
def test_only_served_items_are_cited_and_undoing_restores_what_was_there(books, ticks, actions, last):
    season = played(books, ticks, actions)
    before, count = season.state(), len(season.record.steps)
    with contextlib.suppress(InputError):
        getattr(season, last[0])(*last[1:])
    if len(season.record.steps) > count:
        undo(season.review, count + 1)
    season.reopen()
    season.check_citations()
    assert season.state() == before


def test_a_challenge_cannot_be_undone_from_under_a_formal_challenge(books):
    season = played(books, {0, 2}, [("draft", FORMAL, {0}), ("serve", 0)])
    assert [paper.items for paper in season.record.papers] == [[[1], [3]], [[1], [3]]]
    with pytest.raises(InputError, match="would then cite a Preliminary Challenge that is not recorded"):
        undo(season.review, 2)
    undo(season.review, 4)
    undo(season.review, 2)
    with pytest.raises(InputError, match="would then cite"):
        season.serve(1)
