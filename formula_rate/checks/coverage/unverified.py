"""Lines that no text in hand settles: those that a later filing lacks, and those of a drafted amendment."""

from collections.abc import Iterator

from formula_rate.checks.known import Known
from formula_rate.findings.rule import Change, Observation, Rule
from formula_rate.model.expr import Num
from formula_rate.model.line import split_address
from formula_rate.model.units import AMOUNTS
from formula_rate.tariff.edition import Edition

RULE = Rule(
    "Unverified lines",
    finds="Under a partial edition, a line that the workbook lacks. In any edition, a line of a drafted amendment.",
    why="No text in hand says whether the filing is right there.",
    remedy="Compare the line with the tariff in force, and record the result in an amendment.",
)
LEFT_OUT = RULE.message(
    "warning",
    "unverified",
    "line left out",
    "The workbook has no such line.",
    "It is taken as zero and the lines around it are checked. The later text may have dropped it. Confirm that, or "
    "pin it to its cell.",
    "map",
)
DRAFTED = RULE.message(
    "warning",
    "unverified",
    "drafted entry",
    "The amendment's entry is a draft, so this line is carried as filed, unverified.",
    "Cite the tariff for it: give its docket and effective date, and remove `unverified`.",
    own_limit=True,
)
DRAFTED_SCHEDULE = DRAFTED._replace(
    says="The amendment's entries for this whole schedule are drafts, so it is carried as filed, unverified."
)


def check(known: Known) -> Iterator[Observation]:
    edition = known.filing.edition
    for row, addresses in _drafted(edition).items():
        reaching = [address for address in addresses if address in edition.reaching]
        message, change = DRAFTED_SCHEDULE if row in edition.schedules else DRAFTED, _removal(edition, addresses)
        yield message.at((reaching or addresses)[-1], severity="warning" if reaching else "note", change=change)


def removals(edition: Edition) -> list[Change]:
    """What takes the drafted amounts out."""
    return list(filter(None, (_removal(edition, addresses) for addresses in _drafted(edition).values())))


def _drafted(edition: Edition) -> dict[str, list[str]]:
    """By row. A schedule that is all new counts as one."""
    rows: dict[str, list[str]] = {}
    for address, line in edition.lines.items() if edition.name else ():
        if line.unverified and line.kind != "stated":
            row = split_address(address)[0] if line.schedule in edition.base.schedules else line.schedule
            rows.setdefault(row, []).append(address)
    return rows


def _removal(edition: Edition, addresses: list[str]) -> Change | None:
    lines = (edition.lines[address] for address in addresses)
    added = [line.address for line in lines if line.name not in edition.base.named and line.unit in AMOUNTS]
    return Change(dict.fromkeys(added, Num(0))) if added else None
