"""From the tariff's text to an amendment."""

import datetime
import re
from dataclasses import dataclass
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.nmpc.amending import wording
from formula_rate.nmpc.amending.compare.form import AmendedForm
from formula_rate.nmpc.amending.compare.matching import ALIKE, identify, likeness
from formula_rate.nmpc.amending.compare.run import compare
from formula_rate.nmpc.amending.entries import entries
from formula_rate.nmpc.amending.text.document import read_document
from formula_rate.nmpc.amending.text.tables import PrintedTable, tables
from formula_rate.nmpc.catalogue import base_edition, catalogue
from formula_rate.tables.dates import names_a_day, parse_date
from formula_rate.tariff import overlay
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.entries import FORMAT, read_entries
from formula_rate.tariff.writing import entry_text, one_line

MAX_LINES = 3_000
_FOOTER = re.compile(r"Effective Date: ?(\d\d?/\d\d?/\d{4}) ?- ?Docket #: ?([A-Z]{2}\d\d-[\d-]*\d)")


@dataclass(frozen=True)
class Amended:
    name: str  # of the file that was read
    edition: str
    docket: str
    effective: datetime.date
    toml: str
    changes: list[str]
    unread: list[str]  # for a person to settle
    notes: list[str]

    @property
    def title(self) -> str:
        return f"{self.name} (Docket {self.docket}, effective {self.effective}), compared with edition {self.edition}"

    @property
    def sections(self) -> dict[str, list[str]]:
        changes = "What changed" if self.changes else "Nothing that was read differs from the edition."
        return {changes: self.changes} | (
            {"What could not be read, for you to settle": self.unread} if self.unread else {}
        )


def read_tariff(path: Path, docket: str = "", effective: str = "", edition: str | None = None) -> Amended:
    """The docket and the date default to those in the text's footer."""
    document = read_document(path)
    form, left = _nearest(document.rows, path, edition)
    stamps = {match.groups() for row in document.rows for match in _FOOTER.finditer(" ".join(row))}
    docket, day = _authority(path, stamps, one_line(docket), effective.strip())
    compare(form)
    top = {"format": FORMAT, "edition": form.base.name, "docket": docket, "effective": day}
    body = list(entries(form)) or [_restated(form)]
    after = overlay.apply(form.base, read_entries("\n".join([entry_text("", top), *body]), path.name, dated=True)[0])
    unread = [*wording.doubts(form, after), *map(_left_out, left)]
    about = [
        f"Read from {path.name}. It has all that differs from the edition, so it replaces earlier amendments.",
        *(f"To settle: {doubt}" for doubt in unread),
    ]
    return Amended(
        path.name,
        form.base.name,
        docket,
        day,
        "\n".join([entry_text("", top, *about), *body]),
        list(wording.changes(form, after)),
        unread,
        [*document.notes, *wording.limits(form, after)],
    )


def _nearest(rows: list[list[str]], path: Path, name: str | None) -> tuple[AmendedForm, list[PrintedTable]]:
    """The edition that has most of the text's lines and fewest others; of equals, the earliest."""

    def laid_out(edition: Edition) -> tuple[AmendedForm, list[PrintedTable]]:
        found = tables(rows)
        if sum(len(table.lines) for table in found) > MAX_LINES:
            raise InputError(f"{path}: it has more than {MAX_LINES:,} lines. Save a copy with only Attachment 1.")
        schedules, left = identify(found, edition)
        return AmendedForm(edition, schedules), left

    def shared(form: AmendedForm) -> int:
        return sum(bool(slot.old and slot.old.lines) for slot, _ in form.printed())

    def nearness(form: AmendedForm) -> int:
        named = (s.old and s.old.lines and likeness(line.label, s.old) >= ALIKE for s, line in form.printed())
        return sum(map(bool, named)) - len(form.missing)

    forms = [laid_out(base_edition(each)) for each in ([name] if name else catalogue())]
    form, left = max(forms, key=lambda each: nearness(each[0]))
    if not shared(form) and form.tables.keys() <= form.base.schedules.keys():
        raise InputError(
            f"{path}: no schedule of Attachment 1 was found in it. Give the tariff's Word file, or text with one row "
            "of a schedule on each line: its number first, and | or a tab between the cells."
        )
    return form, left


def _authority(path: Path, stamps: set[tuple[str, ...]], docket: str, effective: str) -> tuple[str, datetime.date]:
    dated, docketed = stamps.pop() if len(stamps) == 1 else ("", "")
    docket, effective = docket or docketed, effective or dated
    if not docket or not effective:
        raise InputError(f"{path}: it does not name one docket and effective date. Pass --docket and --effective.")
    try:
        day = parse_date(effective)
        if not names_a_day(effective):
            raise ValueError("names no day")
    except ValueError as problem:
        raise InputError(f"The effective date {effective!r} {problem}. Write it like 2023-07-01.") from None
    return docket, day


def _restated(form: AmendedForm) -> str:
    """An amendment needs an entry, even where the text changes nothing and states no value."""
    key = next(iter(form.tables))
    return entry_text("schedule", {"key": key, "title": form.base.schedules[key].title})


def _left_out(table: PrintedTable) -> str:
    first = next(line for line in table.lines if line.has_figure)
    return f'The table with line {first.number}, "{first.name}", names no schedule of its own. It is left out.'
