"""Pairs a schedule's printed rows with a block's rows."""

import itertools
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from formula_rate.filing.locate.blocks import SheetRow, whole
from formula_rate.filing.locate.labels import Vocabulary, Words, best_likeness, words
from formula_rate.model.line import Row
from formula_rate.tariff.edition import Edition

SOME, FAIR, STRONG = 0.25, 0.5, 0.72  # degrees of likeness
_NUMBER_BONUS, _SOURCE_BONUS, _DISTANCE_COST = 0.45, 0.3, 0.001
_MISFIT_COST = 0.2
_TOTAL = frozenset({"total", "subtotal", "net", "sum"})


@dataclass(frozen=True, eq=False)
class Target:
    """A printed row, as the locator looks for it."""

    row: Row
    labels: tuple[Words, ...]
    source: str  # its Form 1 cell, if it cites one
    optional: bool  # absent from the printed form, so found only by a clear label

    @cached_property
    def is_total(self) -> bool:
        return len(self.labels[0]) == 1 and self.labels[0] <= _TOTAL

    @classmethod
    def of(cls, row: Row, edition: Edition) -> "Target":
        lines = [edition.lines[address] for address in row.lines]
        source = lines[0].form1.lstrip("-") if re.fullmatch(r"-?[\w.]+", lines[0].form1) else ""
        return cls(row, tuple(map(words, (row.label, *row.also))), source, all(x.optional or x.memo for x in lines))


@dataclass(frozen=True)
class Match:
    target: Target
    row: SheetRow
    likeness: float
    score: float

    @property
    def numbered(self) -> bool:
        return _is_numbered(self.target, self.row)

    @property
    def offset(self) -> int | None:
        both = self.row.number and self.target.row.number
        return whole(self.row.number) - whole(self.target.row.number) if both else None


def _is_numbered(target: Target, row: SheetRow) -> bool:
    return bool(row.number) and target.row.number in (row.number, row.leads and row.number[:-1])


def _match(target: Target, row: SheetRow) -> Match:
    likeness = best_likeness(row.labels, target.labels)
    score = likeness + _NUMBER_BONUS * _is_numbered(target, row)
    score += _SOURCE_BONUS * (bool(target.source) and target.source in row.references)
    # A line that is inserted above a total takes the total's number, but not its name or its shape.
    score -= _MISFIT_COST * (target.is_total and all(map(_TOTAL.isdisjoint, row.labels)))
    score -= _MISFIT_COST * (bool(row.figures) and len(target.row.lines) - len(row.figures) > 2)
    # A heading often repeats the label of the line under it.
    return Match(target, row, likeness, score * (1 if row.figures else 0.45))


def match_rows(targets: Sequence[Target], rows: Sequence[SheetRow]) -> list[Match]:
    """First the best chain in printed order; then clear labels out of order; then gaps that only one row can fill."""
    rows = [row for row in rows if row.figures or (row.labels and not row.wraps)]
    vocabulary = Vocabulary([target.labels for target in targets])
    table = [
        [_match(target, row) for place, target in enumerate(targets) if place in near or _is_numbered(target, row)]
        for row, near in ((row, vocabulary.near(row.labels)) for row in rows)
    ]
    chain = _supported(_best_chain([m for matches in table for m in _candidates(matches)], targets))
    strays = _unique(m for matches in table for m in matches if _is_stray(m, chain, matches))
    return _fill_gaps(chain, strays, targets, rows) + strays


def _candidates(matches: list[Match]) -> Iterable[Match]:
    best = max((match.likeness for match in matches), default=0)
    for match in matches:
        outdone = best >= STRONG and match.likeness < best - 0.4  # its label names another line
        if match.target.optional or not match.target.row.number or outdone:
            continue
        if match.row.figures and (match.numbered or match.likeness >= FAIR):
            yield match
        elif match.likeness >= FAIR and (match.numbered or (match.likeness >= 0.9 and len(match.row.labels[0]) > 1)):
            yield match  # a line that was left blank


def _best_chain(candidates: list[Match], targets: Sequence[Target]) -> list[Match]:
    """After an inserted line the numbers are all off by the same amount, and that counts as a right number does."""
    order = {target: index for index, target in enumerate(targets)}
    best: dict[tuple[int, int | None], tuple[float, list[Match]]] = {}  # by the last match's target and offset
    for _, on_row in itertools.groupby(candidates, lambda match: match.row):
        earlier = list(best.items())
        for match in on_row:
            index, offset = order[match.target], match.offset
            in_step = _NUMBER_BONUS * (offset is not None and not match.numbered and bool(match.row.figures))
            options = (
                (total - _DISTANCE_COST * min(match.row.row - c[-1].row.row, 300) + in_step * (last == offset), c)
                for (before, last), (total, c) in earlier
                if before < index
            )
            total, chain = max([(0.0, []), *options], key=lambda option: option[0])
            if total + match.score > best.get((index, offset), (0.0,))[0]:
                best[index, offset] = total + match.score, [*chain, match]
    return max(best.values(), key=lambda option: option[0], default=(0.0, []))[1]


def _supported(chain: list[Match]) -> list[Match]:
    """A number alone counts only between neighbours that are recognised and keep the printed numbering."""
    kept = []
    for index, match in enumerate(chain):
        before = [m for m in chain[:index] if m.likeness >= FAIR][-1:]
        after = [m for m in chain[index + 1 :] if m.likeness >= FAIR][:1]
        agreeing = [neighbour.numbered for neighbour in before + after]
        if match.likeness >= FAIR or (agreeing and (all(agreeing) or (match.likeness >= SOME and any(agreeing)))):
            kept.append(match)
    return kept


def _is_stray(match: Match, chain: list[Match], rivals: list[Match]) -> bool:
    if match.likeness < (FAIR + 0.1 if match.target.optional else STRONG) or not match.row.figures:
        return False
    taken = any(m.target is match.target or m.row is match.row for m in chain)
    return not taken and match.likeness >= max(rival.likeness for rival in rivals)


def _unique(matches: Iterable[Match]) -> list[Match]:
    """Those that clearly beat every other claim on their row and their line."""
    found = list(matches)
    return [
        match
        for match in found
        if all(
            match.score > o.score + 0.05
            for o in found
            if o is not match and (o.row is match.row or o.target is match.target)
        )
    ]


def _fill_gaps(chain: list[Match], strays: list[Match], targets: Sequence[Target], rows: list[SheetRow]) -> list[Match]:
    """Where as many rows as lines are left between two matches, they pair off unless their labels disagree."""
    taken_targets, taken_rows = {m.target for m in chain + strays}, {m.row for m in chain + strays}
    filled = list(chain)
    for before, after in zip([None, *chain], [*chain, None], strict=True) if chain else ():
        inside = targets[
            targets.index(before.target) + 1 if before else 0 : targets.index(after.target) if after else None
        ]
        left = [t for t in inside if t not in taken_targets and not t.optional and t.row.number]
        between = (
            rows[rows.index(before.row) + 1 if before else 0 : rows.index(after.row) if after else None] if left else []
        )
        free = [r for r in between if r not in taken_rows and is_data(r)]
        if len(left) == len(free):
            offsets = {m.offset for m in (before, after) if m}
            enclosed = before is not None and after is not None
            for match in map(_match, left, free):
                in_step = offsets == {match.offset} and (
                    match.offset is not None or (enclosed and not match.row.labels)
                )
                if match.likeness >= SOME or in_step:
                    filled.append(match)
    return filled


def is_data(row: SheetRow) -> bool:
    """Not a row of column numbers or years."""
    values = [value for value in row.figures.values() if value is not None]
    headings = all(value in range(1990, 2101) for value in values) or (
        len(values) > 2 and all(abs(value) in range(1, 13) for value in values)
    )
    return bool(row.figures) and not (values and headings)
