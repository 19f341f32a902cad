"""start and import-form1: the forms for a new year, filled with what is known."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from formula_rate._errors import InputError
from formula_rate._files import read_bytes, write_atomically
from formula_rate.model.units import listed, show
from formula_rate.nmpc.amendments import edition_called_for, load_edition, read_amendment
from formula_rate.nmpc.calculation.loading import load_replica
from formula_rate.nmpc.catalogue import FIRST_EDITION, SCHEDULES_ADDED_BY
from formula_rate.nmpc.prepare import forms
from formula_rate.nmpc.prepare.form_workbook import form_file
from formula_rate.nmpc.workpapers import definition, workpaper_keys
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.replica import Given, Replica

if TYPE_CHECKING:
    from formula_rate.nmpc.form1.settled import Imported


@dataclass
class Started:
    year: int | None
    known: dict[str, Given] = field(default_factory=dict)
    imported: "Imported | None" = None
    notices: list[str] = field(default_factory=list)

    @property
    def unsettled(self) -> dict[str, list[str]]:
        """The lines that Form 1 leaves blank, by the reason."""
        reasons: dict[str, list[str]] = {}
        for address, reason in self.imported.unsettled.items() if self.imported else ():
            reasons.setdefault(reason, []).append(address)
        return reasons


def write_forms(
    output: Path,
    year: int | None,
    prior_files: Sequence[Path],
    form1_file: Path | None,
    edition_name: str | None,
    amend: Sequence[Path],
    workpapers: bool,
) -> Started:
    form1 = None
    if form1_file:
        from formula_rate.form1.read import read_form1

        form1 = read_form1(form1_file)
        if form1.year and year and form1.year != year - 1:
            raise InputError(f"{form1_file}: this is the Form 1 for {form1.year}. Give the one for {year - 1}.")
        year = year or (form1.year + 1 if form1.year else None)
    amendments = [read_amendment(path) for path in amend]
    named = edition_called_for(amendments, year)
    # An amendment that is new this year may be written for a new edition, which is not last year's.
    earlier = [amendment.path for amendment in amendments if year and amendment.in_effect(year - 1)]
    prior = load_replica(prior_files, {}, None, earlier) if prior_files else None
    edition = load_edition(edition_name or named or (prior.edition.name if prior else FIRST_EDITION), amendments, year)
    started = Started(year, notices=[*edition.notices])
    if prior and year:
        started.known |= forms.carried_inputs(edition, prior, year)
        started.notices += [*prior.remarks, *prior.mended, *_about_prior(prior, edition)]
    if year and year >= SCHEDULES_ADDED_BY and not edition.partial:
        started.notices.append(
            f"Attachment 1 had gained schedules by {SCHEDULES_ADDED_BY}, but these are the inputs of edition "
            f"{edition.name}. `formula-rate editions` lists the later ones; choose one with --edition."
        )
    if form1:
        from formula_rate.nmpc.form1.settled import import_inputs

        papers = [line for key in workpaper_keys() for line in definition(key).figures] if workpapers else []
        started.imported = import_inputs(form1, [*edition.lines.values(), *papers])
        started.known |= started.imported.given
        started.notices += started.imported.notices
    hints = started.imported.unsettled if started.imported else {}
    every = [forms.inputs_form(edition, year, started.known, prior, workpapers or bool(edition_name or named), hints)]
    every += forms.workpaper_forms(edition, started.known, prior, hints) if workpapers else []
    data = form_file(every, output)
    if output.is_file() and (size := output.stat().st_size) and (size != len(data) or read_bytes(output) != data):
        raise InputError(
            f"{output}: it exists, and may hold figures that were typed in. Delete it, or choose another name."
        )
    write_atomically(output, data)
    return started


def _about_prior(prior: Replica, edition: Edition) -> Iterator[str]:
    rr = prior.edition.named["rr"]
    if prior.in_error and abs((filed := prior.as_filed(rr) or 0.0) - prior.values[rr]) > 1:
        yield (
            f"Last year's RR was filed as {show(filed)}, where the tariff gives {show(prior.values[rr])}. "
            "It is carried as filed; its audit gives the causes, and `correct` the refund or surcharge."
        )
    lines = prior.edition.lines.items()
    added = [a for a, line in lines if line.kind == "input" and a[0] == "S" and line.name not in edition.named]
    if added:
        yield (
            f"Last year's filing has inputs that this form lacks: {listed([*map(prior.edition.describe, added)])}. "
            "If they still apply, define them with --amend; `audit --out` drafts the amendment."
        )
