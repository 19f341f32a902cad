"""From a review's steps to its served papers and the course of each point."""

from collections.abc import Mapping, Sequence

from formula_rate.review.saved.point import REQUESTS, Answer, Course, Paper, Place, Point
from formula_rate.review.saved.steps import Added, Answered, AnyStep, Drafted, Marked, Revised, Reworded, Served, Undone


def in_force(steps: Sequence[AnyStep]) -> dict[int, AnyStep]:
    """By number. The latest is looked at first, since an undoing can itself be undone."""
    undone = set()
    for number, step in reversed(list(enumerate(steps, 1))):
        if isinstance(step, Undone) and number not in undone:
            undone.add(step.undoes)
    return {n: step for n, step in enumerate(steps, 1) if n not in undone and step.continues not in undone}


def replay(steps: Sequence[AnyStep], points: Sequence[Point]) -> list[Paper]:
    """Gives each point its course, and returns the papers that were served."""
    standing, by_id = in_force(steps), {point.id: point for point in points}
    added = {step.point for step in standing.values() if isinstance(step, Added)}
    drafts = {number: step for number, step in enumerate(steps, 1) if isinstance(step, Drafted)}
    drafted = {each for draft in drafts.values() for ids in draft.items for each in ids}
    for point in points:
        point.course = Course(is_drafted=point.id in drafted)
        if point.mark.sort == "own":
            point.ref = f"own-{point.id}" if point.id in added else ""
    papers = [
        _paper(drafts[step.drafted], step, number)
        for number, step in standing.items()
        if isinstance(step, Served) and step.drafted in drafts
    ]
    for paper in papers:
        _place(paper, by_id)
    for step in standing.values():
        if isinstance(step, Revised):
            for point in points:
                point.course.words_are_old = any(point.course.words.values())
        elif isinstance(step, Answered | Marked | Reworded) and step.point in by_id:
            _apply(step, by_id[step.point].course)
    return papers


def _paper(draft: Drafted, step: Served, number: int) -> Paper:
    return Paper(
        draft.letter, step.day, draft.items, draft.file, draft.number, step.drafted, number, draft.was_downloaded
    )


def _place(paper: Paper, points: Mapping[int, Point]) -> None:
    for number, ids in enumerate(paper.items, 1):
        place = Place(paper, number)
        shared = Answer(place)
        for course in (points[each].course for each in ids if each in points):
            course.places.append(place)
            if paper.letter == REQUESTS:
                course.answers[paper.drafted] = shared


def _apply(step: Answered | Marked | Reworded, course: Course) -> None:
    if isinstance(step, Reworded):
        course.words[step.part], course.words_are_old = step.text, False
        return
    answer = course.answers.setdefault(step.request, Answer())
    if isinstance(step, Marked):
        course.marked, course.basis, course.remark = step.status, step.basis, step.remark
        if step.status in ("asked", "answered"):
            answer.is_given = step.status == "answered"
    else:
        answer.text = answer.text if step.text is None else step.text
        answer.files += [file for file in step.files if file not in answer.files]
        answer.is_given = bool(answer.text.strip() or answer.files)
