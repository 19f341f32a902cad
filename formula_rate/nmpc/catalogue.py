"""The editions that come with the product."""

import datetime
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from formula_rate._errors import InputError
from formula_rate.filing.locate.labels import add_short_forms
from formula_rate.model.units import listed
from formula_rate.tariff import overlay
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.entries import TomlEntry, read_entries
from formula_rate.tariff.profile import Profile
from formula_rate.tariff.utility import Utility, read_utility

FORM1_IDENTIFIER = "C001306"  # FERC's, for NMPC
FIRST_EDITION, LATER_EDITION = "2013", "2023"
SCHEDULES_ADDED_BY = 2020  # Docket ER20-2051
_FOLDER = Path(__file__).parent / "editions"
PROFILE = Profile(**tomllib.loads((_FOLDER / "profile.toml").read_text(encoding="utf-8")))
add_short_forms(PROFILE.short_forms)


@cache
def utility() -> Utility:
    return read_utility(Path(__file__).with_name("utility.toml"))


def filing_day(year: int) -> datetime.date:
    """When the Annual Update is due."""
    from formula_rate.deadlines.dates import filing_deadline

    due = filing_deadline(utility(), year)
    assert due
    return due.day


@cache
def catalogue() -> dict[str, dict[str, Any]]:
    return tomllib.loads((_FOLDER / "editions.toml").read_text(encoding="utf-8"))


@cache
def base_edition(name: str) -> Edition:
    if name not in catalogue():
        raise InputError(f"There is no edition {name!r}. The editions are {listed([*map(repr, catalogue())])}.")
    about = catalogue()[name]
    first = Edition(profile=PROFILE) if name == FIRST_EDITION else Edition()  # the profile names that edition's lines
    parent = base_edition(about["extends"]) if "extends" in about else first
    named = replace(parent, name=name, description=about["description"], partial=about["partial"])
    return overlay.apply(named, own_entries(name))


def own_entries(name: str) -> list[TomlEntry]:
    """What an edition adds to the one that it extends."""
    return [
        entry
        for path in sorted((_FOLDER / name).glob("*.toml"), key=lambda p: (not p.name.startswith("schedule"), p.name))
        for entry in read_entries(path.read_text(encoding="utf-8"), f"edition {name}, {path.name}")[0]
    ]
