"""The editions that come with the product."""

import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from formula_rate._errors import InputError
from formula_rate._prebuilt import prebuilt, stamp_of
from formula_rate.model.units import listed
from formula_rate.tariff import overlay
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.entries import Entry, read_entries

FIRST_EDITION = "2013"
_FOLDER = Path(__file__).parent / "editions"


@cache
def catalogue() -> dict[str, dict[str, Any]]:
    return tomllib.loads((_FOLDER / "editions.toml").read_text(encoding="utf-8"))


@cache
def base_edition(name: str) -> Edition:
    if name not in catalogue():
        raise InputError(f"There is no edition {name!r}. The editions are {listed([*map(repr, catalogue())])}.")
    return prebuilt(f"edition-{name}", _stamp(), lambda: _built(name))


@cache
def _stamp() -> bytes:
    """Of the editions, and of the code that builds and holds them."""
    package = _FOLDER.parent.parent
    code = (*package.glob("_*.py"), *package.glob("model/*.py"), *package.glob("tariff/*.py"))
    return stamp_of([*code, *_FOLDER.rglob("*.toml")])


def _built(name: str) -> Edition:
    about = catalogue()[name]
    parent = base_edition(about["extends"]) if "extends" in about else Edition()
    named = replace(parent, name=name, description=about["description"], partial=about["partial"])
    return overlay.apply(named, own_entries(name))


def own_entries(name: str) -> list[Entry]:
    """What an edition adds to the one that it extends."""
    return [
        entry
        for path in sorted((_FOLDER / name).glob("*.toml"), key=lambda p: (not p.name.startswith("schedule"), p.name))
        for entry in read_entries(path.read_text(encoding="utf-8"), f"edition {name}, {path.name}")[0]
    ]
