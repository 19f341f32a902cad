"""Users' amendments, and an edition with those that are in effect."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol, TypeVar

from formula_rate._errors import InputError
from formula_rate._files import decode_text, read_bytes
from formula_rate.model.units import listed
from formula_rate.nmpc.catalogue import FIRST_EDITION, base_edition, catalogue
from formula_rate.tariff import overlay
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.entries import TomlEntry, read_entries
from formula_rate.tariff.in_words import address_in_words

T = TypeVar("T")


class Dated(Protocol):
    @property
    def edition(self) -> Edition: ...
    @property
    def update_year(self) -> int | None: ...


@dataclass(frozen=True)
class Amendment:
    path: Path
    entries: tuple[TomlEntry, ...]
    edition: str  # the edition whose numbering it uses; empty if it does not say

    def in_effect(self, update_year: int | None) -> bool:
        """Whether any of it applies. A draft has no date, and always does."""
        dates = [entry.effective for entry in self.entries if entry.effective]
        return not dates or not update_year or min(dates) <= datetime.date(update_year, 7, 1)


def edition_called_for(amendments: Sequence[Amendment], update_year: int | None) -> str:
    """The latest edition that an amendment in effect is written for; empty if none says."""
    return max((amendment.edition for amendment in amendments if amendment.in_effect(update_year)), default="")


def under_their_edition(
    amendments: Sequence[Amendment], load: Callable[[Sequence[Amendment]], tuple[T, Dated]]
) -> tuple[T, list[str]]:
    """Loads one of several years, with only the amendments that are written for its edition, and names the others."""
    general = [amendment for amendment in amendments if not amendment.edition]
    if general == list(amendments):
        return load(amendments)[0], []
    try:
        plain, about = load(general)
    except InputError:  # an input table may hold lines that only an amendment defines
        return load(amendments)[0], []
    cited = [a for a in amendments if about.update_year and any(entry.effective for entry in a.entries)]
    edition = max(about.edition.name, edition_called_for(cited, about.update_year))
    taken = [amendment for amendment in amendments if amendment.edition in ("", edition)]
    left = [f"{a.path.name} is not applied: it is for edition {a.edition}." for a in amendments if a not in taken]
    return plain if taken == general else load(taken)[0], left


def read_amendment(path: Path) -> Amendment:
    if path.suffix.lower() in (".docx", ".doc", ".rtf"):
        raise InputError(f"{path}: an amendment is TOML. `formula-rate amend` writes one from the tariff's text.")
    entries, edition = read_entries(decode_text(read_bytes(path, 2**20), path), str(path), dated=True)
    if not entries:
        raise InputError(f"{path}: the amendment has no [[line]], [[renumber]] or [[schedule]] entry.")
    if edition and edition not in catalogue():
        raise InputError(f"{path}: there is no edition {edition!r}. The editions are {listed(list(catalogue()))}.")
    return Amendment(path, tuple(entries), edition)


def load_edition(name: str, amendments: Sequence[Amendment] = (), update_year: int | None = None) -> Edition:
    """The edition, with the entries that are in effect on July 1 of `update_year` (None: all), oldest first."""
    edition = base_edition(name)
    for amendment in amendments:
        if amendment.edition not in ("", name) and amendment.in_effect(update_year):
            raise InputError(
                f"{amendment.path}: written for edition {amendment.edition}, but edition {name} is in use. "
                f"Pass --edition {amendment.edition}, or change `edition` in the file."
            )
    notices: list[tuple[str, list[str], str]] = []  # the lines that each is about, and the words around them
    for (effective, index), entries in _by_date(amendments):
        subjects = [e.fields.get("address") or e.fields.get("key") or e.fields["from"] for e in entries]
        authorities = listed(list(dict.fromkeys(entry.authority or "a draft" for entry in entries)))
        file = amendments[index].path.name
        if update_year is None or effective <= datetime.date(update_year, 7, 1):
            edition = _amended(edition, entries)
            notices.append((f"{file} ({authorities}) amends ", subjects, "."))
            if name != FIRST_EDITION and not amendments[index].edition and any(map(_cites_schedule_1, entries)):
                notices.append((f"{file} names no edition. Its line numbers are read as {name}'s.", [], ""))
        else:
            too_late = f": it takes effect after July 1, {update_year}."
            notices.append((f"{file} ({authorities}) is not applied to ", subjects, too_late))
    if not notices:
        return edition
    if idle := _idle_lines(edition):
        notices.append(("No other line uses ", idle, ". If a total should, amend its formula too."))

    def worded(spell: Callable[[str], str]) -> tuple[str, ...]:
        return tuple(before + listed([*map(spell, lines)]) + after for before, lines, after in notices)

    in_words = worded(lambda address: address_in_words(address, edition))
    return replace(edition, notices=worded(str), notices_in_words=in_words, unamended=base_edition(name))


def _amended(edition: Edition, entries: list[TomlEntry]) -> Edition:
    """A workpaper joins the edition only once it is filled in, so its stated values are kept until then."""
    keys = {*edition.schedules, *(entry.fields["key"] for entry in entries if entry.kind == "schedule")}
    deferred = [
        e for e in entries if (key := e.fields.get("address", "").partition(".")[0])[:2] == "WP" and key not in keys
    ]
    values = dict(edition.workpaper_values)
    if deferred:
        from formula_rate.nmpc.workpapers import stated_value

        values |= {entry.fields["address"]: (stated_value(entry), entry.authority) for entry in deferred}
    return replace(overlay.apply(edition, [e for e in entries if e not in deferred]), workpaper_values=values)


def _cites_schedule_1(entry: TomlEntry) -> bool:
    return any("S1.L" in str(value) for value in entry.fields.values())


def _idle_lines(edition: Edition) -> list[str]:
    """Added lines that lead nowhere. Forgetting the total is the likeliest slip in an amendment."""
    known = base_edition(edition.name).named
    added = (line for line in edition.lines.values() if line.name not in known and not line.memo)
    return [line.address for line in added if not edition.graph.users[line.address] and not line.unverified]


def _by_date(amendments: Sequence[Amendment]) -> list[tuple[tuple[datetime.date, int], list[TomlEntry]]]:
    """Entries of one file and one date apply together. Drafted ones go with the file's earliest."""
    groups: dict[tuple[datetime.date, int], list[TomlEntry]] = {}
    for index, amendment in enumerate(amendments):
        structural = [e.effective for e in amendment.entries if e.effective and "value" not in e.fields]
        for entry in amendment.entries:
            effective = entry.effective or min(structural, default=datetime.date.min)
            groups.setdefault((effective, index), []).append(entry)
    return sorted(groups.items())
