"""Assigns blocks to schedules, and lines to cells. What is in doubt is left out."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from formula_rate.filing.locate.blocks import LONGEST_BLOCK, Block, SheetRow, turned
from formula_rate.filing.locate.columns import pick_columns, pick_single
from formula_rate.filing.locate.located import Located, settle
from formula_rate.filing.locate.rows import FAIR, Match, Target, is_data, match_rows
from formula_rate.filing.locate.splits import find_splits
from formula_rate.filing.locate.terms import given_terms, pick_accounts, pick_terms, unlabelled_results
from formula_rate.model.line import Schedule
from formula_rate.tariff.edition import Edition
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.engine.trials import Engine
from formula_rate.workbook.formulas.wiring import Wiring

Pins = Mapping[str, CellRef | None]  # from a line map; None leaves a line unlocated
_COPY = re.compile(r"(?<![a-z])(py|ly|prior|previous|last|old|copy|sensitivity|scenario|budget|draft|test)(?![a-z])")


@dataclass
class _Claim:
    schedule: Schedule
    block: Block
    matches: list[Match]

    @property
    def score(self) -> float:
        return sum(match.score for match in self.matches)


def locate(engine: Engine, blocks: list[Block], edition: Edition, pins: Pins) -> Located:
    wiring = engine.wiring
    locator = _Locator(
        wiring, [b for b in blocks if len(b.rows) < LONGEST_BLOCK and any(map(is_data, b.rows))], edition
    )
    locator.claim_turned()
    locator.claim(headed=True)
    locator.claim(headed=False)
    located = locator.located
    find_splits(located, engine, edition)
    located.pinned, pinned = frozenset(pins), set(pins.values())
    for parts in (located.parts, located.unread_parts):
        moved = {a for a in parts if a not in located.cells or pins.get(a, located.cells[a]) != located.cells[a]}
        taken = {ref for address, ref in pins.items() if ref != located.cells.get(address)}
        for address in [a for a in parts if a in moved or not taken.isdisjoint(parts[a])]:
            del parts[address]
    located.cells = {a: ref for a, ref in located.cells.items() if a not in pins and ref not in pinned}
    located.cells |= {address: ref for address, ref in pins.items() if ref}
    located.doubts |= {address: "the line map leaves it out" for address, ref in pins.items() if not ref}
    settle(located, wiring, edition, pins.keys())
    return located


def _own_part(claim: _Claim, other_pages: list[_Claim]) -> _Claim:
    """A schedule may run over several pages, and a line belongs to the one that clearly matches it best."""
    others = [match for page in other_pages for match in page.matches]
    own = [m for m in claim.matches if all(o.target is not m.target or o.score < m.score + 0.3 for o in others)]
    return replace(claim, matches=own)


def _figures(claim: _Claim) -> set[float | None]:
    return {value for match in claim.matches for value in match.row.figures.values()}


def _latest_year(block: Block) -> int:
    texts = (str(cell.value) for row in block.rows for cell in block.sheet.rows[row.row].values())
    return max((int(year) for text in texts for year in re.findall(r"(?<![\d.,])20\d\d(?![\d,])", text)), default=0)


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
                pages = [c for c in live if c.schedule is best.schedule and c.block.heading == chosen.block.heading]
                self._accept(_own_part(chosen, [page for page in pages if page not in rivals]))
            else:
                sheets = " and ".join(repr(claim.block.sheet.name) for claim in rivals)
                self.located.doubts[key] = f"it appears more than once, on {sheets}"
                self.targets[key] = []
            for other, block in claims:
                if other == key or (chosen and block is chosen.block and claims[other, block]):
                    claims[other, block] = self._claim(other, block, headed)

    def claim_turned(self) -> None:
        """The results may be two rows by several columns, which a filer may stand on their side."""
        key = self.edition.lines[self.edition.result].schedule
        blocks = [block for block in self.blocks if block.heading == key]
        if len(blocks) == 1 and (claim := self._claim(key, turned(blocks[0]), True)):
            years = [m for m in claim.matches if len(m.row.figures) >= len(m.target.row.lines) > 1]
            if len(years) == 2:
                self._accept(replace(claim, matches=years))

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
        terms = given_terms(self.edition, schedule, block) if headed else set()
        matches = match_rows(targets, [row for row in block.rows if row not in self.taken and row not in terms])
        recognised = sum(match.likeness >= FAIR and bool(match.row.figures) for match in matches)
        if headed and not found:
            enough = recognised >= 0.25 * len(matches) > 0
        else:
            enough = recognised >= (min(2, needed) if headed else max(3, 0.4 * needed))
        return _Claim(schedule, block, matches) if enough else None

    def _choose(self, rivals: list[_Claim]) -> _Claim | None:
        """Of two copies of a schedule, one that is not named as a copy, that other tabs read, and is the later."""
        if len(rivals) == 1:
            return rivals[0]
        known = set(self.located.cells.values())
        years = {claim.block: _latest_year(claim.block) for claim in rivals}

        def standing(claim: _Claim) -> tuple[int, ...]:
            block = claim.block
            figures = [(match.row, column) for match in claim.matches for column in match.row.figures]
            reads = sum(self._is_used(block, *figure) for figure in figures)
            refs = [block.ref(*figure) for figure in figures]
            linked = (c for ref in refs for c in (*self.wiring.precedents(ref), *self.wiring.dependents.get(ref, ())))
            return (
                not _COPY.search(block.sheet.name.lower()),
                reads > 0,
                years[block] if all(years.values()) else 0,
                sum(cell in known for cell in linked),
                reads,
                not block.sheet.hidden,
                sum(match.numbered for match in claim.matches),
            )

        ranked = sorted(rivals, key=standing)
        chosen, other = ranked[-1], ranked[-2]
        if standing(chosen) == standing(other):
            return None

        def is_old(block: Block) -> bool:
            return bool(_COPY.search(block.sheet.name.lower())) or 0 < years[block] < years[chosen.block]

        elsewhere = (claim.block for claim in rivals if claim.block.sheet is not chosen.block.sheet)
        self.located.old_tabs |= {block.sheet.name for block in elsewhere if is_old(block)}
        # Where only the links decide, a wrong link would pass for the right one.
        name, own = other.block.sheet.name, chosen.block.sheet.name
        explained = is_old(other.block) or own in name
        if not (explained or other.block.sheet.hidden) and _figures(chosen) != _figures(other):
            self.located.twins[chosen.schedule.key] = name
        return chosen

    def _is_used(self, block: Block, row: SheetRow, column: int) -> bool:
        """Whether a cell is read from outside its block."""
        users = self.wiring.dependents.get(block.ref(row, column), ())
        return any(u.sheet != block.sheet.name or not block.first_row <= u.row <= block.rows[-1].row for u in users)

    def _accept(self, claim: _Claim) -> None:
        schedule, block, edition = claim.schedule, claim.block, self.edition
        picks = pick_accounts(edition, schedule.key, block) if schedule.optional else {}
        tabular = {row for row, _ in picks.values()}
        matches = [m for m in claim.matches if m.row not in tabular and m.target.row.address not in picks]
        matches += unlabelled_results(schedule, self.targets[schedule.key], block, matches)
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
