"""Assigns blocks to schedules, and lines to cells. What is in doubt is left out."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from formula_rate.model.line import Schedule, split_address
from formula_rate.tariff.edition import Edition
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.formula import Wiring
from formula_rate.workbook.locate.blocks import Block, SheetRow
from formula_rate.workbook.locate.columns import fits, pick_columns, pick_single
from formula_rate.workbook.locate.labels import best_likeness, words
from formula_rate.workbook.locate.rows import FAIR, STRONG, Match, Target, is_data, match_rows
from formula_rate.workbook.locate.terms import pick_accounts, pick_terms

Pins = Mapping[str, CellRef | None]  # from a line map; None leaves a line unlocated
_LONGEST_BLOCK = 1500  # rows; a longer one is a data table


@dataclass
class Located:
    cells: dict[str, CellRef] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)  # why a line or a schedule was left out
    blocks: dict[str, list[Block]] = field(default_factory=dict)  # by schedule
    rows: dict[str, SheetRow] = field(default_factory=dict)  # by the printed row's address


@dataclass
class _Claim:
    schedule: Schedule
    block: Block
    matches: list[Match]

    @property
    def score(self) -> float:
        return sum(match.score for match in self.matches)


def locate(wiring: Wiring, blocks: list[Block], edition: Edition, pins: Pins) -> Located:
    locator = _Locator(
        wiring, [b for b in blocks if len(b.rows) < _LONGEST_BLOCK and any(map(is_data, b.rows))], edition
    )
    locator.claim(headed=True)
    locator.claim(headed=False)
    located = locator.located
    pinned = set(pins.values())
    located.cells = {a: ref for a, ref in located.cells.items() if a not in pins and ref not in pinned}
    located.cells |= {address: ref for address, ref in pins.items() if ref}
    located.doubts |= {address: "the line map leaves it out" for address, ref in pins.items() if not ref}
    locator.adopt_inputs(pins)
    for address, ref in list(located.cells.items()):
        line = edition.lines[address]
        # A blank that nothing reads is a figure that the filer does not show.
        blank = wiring.book.cell(ref) is None and address not in pins
        if blank and (line.optional or line.memo or (line.kind != "input" and not locator.is_read(ref, address))):
            del located.cells[address]
    return located


class _Locator:
    def __init__(self, wiring: Wiring, blocks: list[Block], edition: Edition) -> None:
        self.wiring, self.blocks, self.edition = wiring, blocks, edition
        self.located = Located()
        self.targets = {
            key: [Target.of(row, edition) for row in schedule.rows if row.lines and not row.figures]
            for key, schedule in edition.schedules.items()
        }
        self.taken: set[SheetRow] = set()

    def claim(self, headed: bool) -> None:
        """The best claim first, again and again. Blocks under a schedule's own heading come before all others."""
        claims = {(key, block): self._claim(key, block, headed) for key in self.targets for block in self.blocks}
        while live := [claim for claim in claims.values() if claim]:
            best = max(live, key=lambda claim: claim.score)
            key = best.schedule.key
            lines = {match.target for match in best.matches}
            rivals = [
                claim
                for claim in live
                if claim.schedule is best.schedule and claim.score > 0.9 * best.score
                if 2 * sum(match.target in lines for match in claim.matches) > len(lines)
            ]
            if chosen := self._choose(rivals):
                self._accept(chosen)
            else:
                sheets = " and ".join(repr(claim.block.sheet.name) for claim in rivals)
                self.located.doubts[key] = f"it appears more than once, on {sheets}"
                self.targets[key] = []
            for other, block in claims:
                if other == key or (chosen and block is chosen.block and claims[other, block]):
                    claims[other, block] = self._claim(other, block, headed)

    def _claim(self, key: str, block: Block, headed: bool) -> _Claim | None:
        schedule, targets = self.edition.schedules[key], self.targets[key]
        needed = sum(not target.optional for target in targets)
        found = self.located.blocks.get(key, [])
        if not needed or block in found:
            return None
        if headed != (block.heading.lower() == re.sub(r"(?<=\d)P\d$", "", key).lower()):
            return None
        # Unheaded rows must be a large part of a schedule, and not a workpaper or a summary.
        if not headed and (schedule.optional or block.heading.startswith(("WP", "RS")) or (found and needed < 6)):
            return None
        matches = match_rows(targets, [row for row in block.rows if row not in self.taken])
        recognised = sum(match.likeness >= FAIR and bool(match.row.figures) for match in matches)
        if headed and not found:
            enough = recognised >= 0.25 * len(matches) > 0
        else:
            enough = recognised >= (min(2, needed) if headed else max(3, 0.4 * needed))
        return _Claim(schedule, block, matches) if enough else None

    def _choose(self, rivals: list[_Claim]) -> _Claim | None:
        """Of two copies of a schedule, the one that other tabs read; failing that, the one that shows."""

        def standing(claim: _Claim) -> tuple[bool, bool, int]:
            read = any(self._is_used(claim.block, m.row, column) for m in claim.matches for column in m.row.figures)
            return read, not claim.block.sheet.hidden, sum(match.numbered for match in claim.matches)

        if len(rivals) == 1:
            return rivals[0]
        ranked = sorted(rivals, key=standing)
        return ranked[-1] if standing(ranked[-1]) > standing(ranked[-2]) else None

    def _is_used(self, block: Block, row: SheetRow, column: int) -> bool:
        """Whether a cell is read from outside its block."""
        users = self.wiring.dependents.get(block.ref(row, column), ())
        return any(u.sheet != block.sheet.name or not block.first_row <= u.row <= block.rows[-1].row for u in users)

    def _accept(self, claim: _Claim) -> None:
        schedule, block, edition = claim.schedule, claim.block, self.edition
        picks = pick_accounts(edition, schedule.key, block) if schedule.optional else {}
        tabular = {row for row, _ in picks.values()}
        matches = [m for m in claim.matches if m.row not in tabular and m.target.row.address not in picks]
        lines = [(match, [edition.lines[address] for address in match.target.row.lines]) for match in matches]
        across = [(match, own) for match, own in lines if own[0].column in schedule.columns]
        single = [(match, own[-1]) for match, own in lines if own[0].column not in schedule.columns]
        for found, ambiguous in (
            pick_single(block, single, lambda row, column: self._is_used(block, row, column)),
            pick_columns(block, schedule, across),
        ):
            picks |= found
            self.located.doubts |= dict.fromkeys(ambiguous, "its row has more than one figure that could be it")
        for row in schedule.rows:
            if row.figures:
                picks = pick_terms(edition, row, block, matches) | picks
        self.located.cells = {address: block.ref(*pick) for address, pick in picks.items()} | self.located.cells
        self.located.blocks.setdefault(schedule.key, []).append(block)
        self.located.rows |= {match.target.row.address: match.row for match in matches}
        self.taken |= {match.row for match in matches}
        self.targets[schedule.key] = [t for t in self.targets[schedule.key] if t.row.address not in self.located.rows]

    def adopt_inputs(self, pins: Pins) -> None:
        """An input with no place on its schedule may be read straight from another tab, under its own label."""
        cells, book = self.located.cells, self.wiring.book
        for address, line in self.edition.lines.items():
            if (
                line.kind not in ("input", "stated")
                or address in cells
                or address in pins
                or address in self.located.doubts
            ):
                continue
            row = self.edition.rows.get(split_address(address)[0])
            if row is None or (len(row.lines) > 1 and line.column != "1" and not row.figures):
                continue
            names = tuple(
                map(words, (line.label, *row.also, *([] if ":" in line.name else [line.name.replace("_", " ")])))
            )
            taken = set(cells.values())
            users = [cells[user] for user in self.edition.graph.users[address] if user in cells]
            found = {
                ref: best_likeness((words(book.label(ref)),), names)
                for user in users
                for ref in self.wiring.upstream(user, taken.__contains__)
                if ref not in taken and isinstance(value := book.value(ref), float) and fits(line, value)
            }
            if found and found[best := max(found, key=lambda ref: found[ref])] >= STRONG + 0.05:
                cells[address] = best

    def is_read(self, ref: CellRef, address: str) -> bool:
        """Whether a line that should use this cell does."""
        users = (self.located.cells.get(user) for user in self.edition.graph.users[address])
        areas = (area for user in users if user for area in self.wiring.reading(user).areas)
        return any(area.sheet == ref.sheet and area.holds(ref.row, ref.column) for area in areas)
