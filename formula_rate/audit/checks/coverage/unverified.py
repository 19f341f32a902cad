"""Lines that no text in hand settles: those that a later filing lacks, and those of a drafted amendment."""

from collections.abc import Iterator

from formula_rate.audit.checks.results import Undefined
from formula_rate.audit.filed.opening import Opened
from formula_rate.findings.rule import Change, Rule
from formula_rate.model.expr import Num
from formula_rate.model.line import split_address
from formula_rate.tariff.catalogue import base_edition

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


def check(opened: Opened) -> Iterator[object]:
    edition = opened.filing.edition
    yield from (LEFT_OUT.at(address) for address in opened.absent)
    base = base_edition(edition.name)
    rows: dict[str, list[str]] = {}
    for address, line in edition.lines.items():
        if line.unverified and line.kind != "stated":
            # A schedule that is all new is one warning.
            row = split_address(address)[0] if line.schedule in base.schedules else line.schedule
            rows.setdefault(row, []).append(address)
    for row, addresses in rows.items():
        reaching = [address for address in addresses if address in edition.reaching]
        added = [
            a
            for a in addresses
            if edition.lines[a].name not in base.named and edition.lines[a].unit in ("dollars", "mwh")
        ]
        change = Change({address: Num(0) for address in added}) if added else None
        yield from [Undefined(change, drafted=True)] if change else []
        message = DRAFTED_SCHEDULE if row in edition.schedules else DRAFTED
        yield message.at((reaching or addresses)[-1], severity="warning" if reaching else "note", change=change)
