"""Ties inputs to the rows that name them, in workpapers that came as separate files."""

from collections.abc import Iterator, Sequence

from formula_rate.checks.differing import differing
from formula_rate.checks.known import HeldLine, Known, Said
from formula_rate.findings.rule import Phrase, Rule, lines_of, phrase
from formula_rate.model.line import Line
from formula_rate.nmpc.definitions.data_inputs import definition
from formula_rate.nmpc.support.files import SupportFile, Used
from formula_rate.nmpc.support.rows import Amount, Claim, Witness, amounts_in, witnesses

SUPPORT = "its support file"
RULE = Rule(
    "Separate workpapers",
    finds="An input that is not the figure on the row that names it, in a workpaper that came as a separate file.",
    why="The workpaper then does not support the figure in the rate.",
    remedy="Check that the row is the one meant, and ask NMPC to reconcile the two figures.",
)
DIFFERS = RULE.message(
    "warning", "support", "differs from its support", "The workbook has {filed}; {place} gives {due} {where}. {other}"
)
ANOTHER_YEAR = RULE.message(
    "warning",
    "support",
    "support for another year",
    "The costs are those of {year}, but {place} has {lines} only for {other}. {same}",
    "Ask for that year's support.",
)


def check(known: Known, files: Sequence[SupportFile]) -> Iterator[Said | Used]:
    filing = known.filing
    if not (filing.update_year and (amounts := [*amounts_in(files)])):
        return
    lines = [line for line in filing.lines("input") if line.address in filing.values and line.schedule != "S12"]
    filed = {line.address: known.corrected_input(line.address) for line in lines}
    every = {x.address: witnesses(amounts, x, filing.edition.caption(x.address), filing.update_year) for x in lines}

    def agrees(line: Line, witness: Witness) -> bool:
        due, margin = witness.reading(line, filed[line.address])
        rounded = max(margin, filing.size(line.address) / 2) if line.unit == "dollars" else margin
        return abs(due - filed[line.address]) <= rounded and bool(due or witness.claim > Claim.PART)

    ties = {line.address: [each for each in every[line.address] if agrees(line, each)] for line in lines}
    taken = {w.first for own in ties.values() for w in own if len(w.amounts) == 1 and w.year is None and w.first.value}
    stale: dict[tuple[str, int], list[str]] = {}
    for line in lines:
        own, tied = [each for each in every[line.address] if each.year is None], ties[line.address]
        agreeing = [each for each in tied if each.year is None]
        others = [each for each in own if each not in agreeing and (len(each.amounts) > 1 or each.first not in taken)]
        if against := _against(line, filed[line.address], agreeing, others):
            yield Used(against.first.file)
            yield differing(
                DIFFERS,
                filing,
                line.address,
                filed[line.address],
                against.reading(line, filed[line.address])[0],
                place=against.first.place,
                where=_where(against),
                other=_instead(tied[0]) if tied else None,
            )
        elif agreeing:
            yield from {Used(each.first.file) for each in agreeing}
            yield HeldLine(line.address, SUPPORT)
        elif not own and (past := next((w for w in (*tied, *every[line.address]) if _is_sure(w, tied)), None)):
            yield Used(past.first.file)
            stale.setdefault((past.first.place, past.year or 0), []).append(line.address)
    for (place, year), addresses in stale.items():
        same = lines_of(address for address in addresses if ties[address] and filed[address])
        yield ANOTHER_YEAR.at(
            addresses[0],
            year=filing.update_year - 1,
            place=place,
            lines=lines_of(addresses),
            other=year,
            same=phrase("For {same}, the workbook has that year's figure.", same=same) if same else None,
        )


def _is_sure(witness: Witness, tied: Sequence[Witness]) -> bool:
    return witness.claim > (Claim.PART if witness in tied else Claim.TOTAL)


def _against(line: Line, filed: float, agreeing: Sequence[Witness], others: Sequence[Witness]) -> Witness | None:
    """The figure that the input should be, where the support leaves little doubt of which that is."""
    surest = [each for each in others if each.claim == others[0].claim > Claim.PART]
    if not surest or (not definition(line).topic and surest[0].claim < Claim.CITED):
        return None
    nearest = min(surest, key=lambda each: abs(each.reading(line, filed)[0] - filed))
    if agreeing:  # the cited row, or the total of a list that the input is one row of, has the better claim
        row, total = agreeing[0].first, nearest.first
        is_part = total.caption.is_total and row.column == total.column and row.ref.row < total.ref.row
        is_cited = nearest.claim == Claim.CITED and total.caption.is_total >= row.caption.is_total
        is_better = is_cited or (is_part and agreeing[0].claim == Claim.PART and len(agreeing[0].amounts) == 1)
        return nearest if is_better and nearest.claim > agreeing[0].claim else None
    sole = len({each.reading(line, filed)[0] for each in surest}) == 1
    near = abs(nearest.reading(line, filed)[0] - filed) < abs(filed) / 4
    return (
        nearest
        if near or (sole and (nearest.claim > Claim.NAMED or len(others) == 1 or len(nearest.amounts) > 1))
        else None
    )


def _row(amount: Amount) -> str:
    return f'{amount.ref.a1} ("{amount.caption.label[:80]}")' if amount.caption.label else amount.ref.a1


def _where(witness: Witness) -> str:
    if len(witness.amounts) > 1:
        return f"as the sum of {len(witness.amounts)} rows from {witness.first.ref.a1} to {witness.amounts[-1].ref.a1}"
    return f"at {_row(witness.first)}"


def _instead(witness: Witness) -> Phrase:
    year = f", which is for {witness.year}" if witness.year else ""
    return phrase("The workbook's figure is the one {where}.", where=_where(witness) + year)
