"""The TOML format that editions and amendments share: reading it, and refusing what it does not allow."""

import datetime
import difflib
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from formula_rate._errors import InputError
from formula_rate.model.units import UNITS

FORMAT = 1
_NUMBER = (int, float)
_Types = Mapping[str, type | tuple[type, ...]]
_AUTHORITY: _Types = {"docket": str, "effective": datetime.date}
_STANDING: _Types = {**_AUTHORITY, "unverified": bool}
CELL_KEYS: _Types = {
    **dict.fromkeys(["name", "label", "formula", "input", "unit", "section", "source", "form1", "reading"], str),
    **dict.fromkeys(["optional", "memo", "unverified"], bool),
    "deduction": str,
    "value": (*_NUMBER, str),
    "ferc_rate": list,
    "days": list,
    "alternatives": dict,
}
_KEYS: dict[str, _Types] = {
    "line": {
        **CELL_KEYS,
        **_AUTHORITY,
        **dict.fromkeys(["address", "after"], str),
        **dict.fromkeys(["allocate", "also", "figures"], list),
        "columns": dict,
    },
    "schedule": {
        **_STANDING,
        **dict.fromkeys(["key", "heading", "title", "section"], str),
        "columns": dict,
        "also": list,
        "optional": bool,
    },
    "renumber": {**_STANDING, "from": str, "to": str},
}
_TOP: _Types = {**_AUTHORITY, **dict.fromkeys(_KEYS, list), "format": int, "alternatives": dict, "edition": str}
_REQUIRED = {"line": ["address"], "schedule": ["key"], "renumber": ["from", "to"]}
_CHOICES = {"unit": UNITS, "input": ("positive", "negative", "any")}
_TYPE_WORDS = {str: "text in quotes", bool: "true or false", list: "a list", dict: "a table", int: "a whole number"}


@dataclass(frozen=True)
class TomlEntry:
    kind: str  # line, schedule or renumber
    place: str  # the file and the entry, for messages
    fields: Mapping[str, Any]
    readings: Mapping[str, str]  # the file's descriptions of alternatives

    @property
    def effective(self) -> datetime.date | None:
        return self.fields.get("effective")

    @property
    def authority(self) -> str:
        return (
            f"Docket {self.fields['docket']}, effective {self.effective}"
            if self.effective and "docket" in self.fields
            else ""
        )

    def refusal(self, problem: str) -> InputError:
        return InputError(f"{self.place}: {problem}")


def read_toml(text: str, file: object) -> dict[str, Any]:
    """As a word processor or an old Mac may have saved it."""
    try:
        return tomllib.loads(re.sub(r"\r\n?", "\n", text).replace("\xa0", " "))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{file}: not valid TOML: {error}. Text needs straight quotes; dates need none.") from None


def read_entries(text: str, file: str, dated: bool = False) -> tuple[list[TomlEntry], str]:
    """A file's entries, and the edition that it is written for, if it says. `dated` ones need a docket and date."""
    document = read_toml(text, file)
    if problems := _check(document, _TOP, file):
        raise InputError(*problems)
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(f"{file}: format {document['format']} needs a later release. This one reads format {FORMAT}.")
    defaults = {key: document[key] for key in _AUTHORITY if key in document}
    entries = []
    for kind, keys in _KEYS.items():
        for number, fields in enumerate(document.get(kind, []), 1):
            if not isinstance(fields, dict):
                raise InputError(f"{file}: start each {kind} entry with [[{kind}]].")
            subject = fields.get(_REQUIRED[kind][0])
            place = f"{file}, [[{kind}]] {number}" + (f" ({subject})" if subject else "")
            fields = defaults | fields
            # A drafted entry has no authority yet; it needs one from the moment it counts as a check.
            needed = [*_REQUIRED[kind], *(_AUTHORITY if dated and fields.get("unverified") is not True else ())]
            problems += [f"{place}: `{key}` is missing. Add it." for key in needed if fields.get(key, "") == ""]
            problems += _check(fields, keys, place) or _check_columns(kind, fields, place)
            entries.append(TomlEntry(kind, place, fields, document.get("alternatives", {})))
    if problems:
        raise InputError(*problems)
    return entries, document.get("edition", "")


def _check_columns(kind: str, fields: Mapping[str, Any], place: str) -> list[str]:
    problems = []
    for column, cell in fields.get("columns", {}).items():
        if not re.fullmatch(r"[a-z0-9_]+", column):
            problems.append(f"{place}: {column!r} cannot name a column. Use digits or small letters.")
        elif kind == "line" and isinstance(cell, dict):
            problems += _check(cell, CELL_KEYS, f"{place}, column {column}")
        elif not isinstance(cell, str):
            problems.append(f"{place}: column {column} must be text in quotes.")
    return problems


def _check(fields: Mapping[str, Any], allowed: _Types, place: str) -> list[str]:
    problems = []
    for key, value in fields.items():
        if key not in allowed:
            near = difflib.get_close_matches(key, allowed, n=1)
            remedy = f"Did you mean `{near[0]}`?" if near else f"The keys are {', '.join(sorted(allowed))}."
            problems.append(f"{place}: `{key}` is not a key here. {remedy}")
        elif wanted := _misfit(key, value, allowed[key]):
            problems.append(f"{place}: `{key}` must be {wanted}.")
    return problems


def _misfit(key: str, value: Any, types: type | tuple[type, ...]) -> str:
    if type(value) not in (types if isinstance(types, tuple) else (types,)):
        if key in _KEYS:
            return f"written [[{key}]], with two brackets"
        return "a date without quotes, such as 2023-07-01" if key == "effective" else _TYPE_WORDS.get(types, "a number")  # type: ignore[arg-type]
    if key in _CHOICES and value not in _CHOICES[key]:
        return f"one of {', '.join(_CHOICES[key])}"
    if key in ("ferc_rate", "days"):
        fits = [type(v) for v in value] == [int, int] and abs(value[0]) < 50
        return "" if fits and 1 <= value[1] <= (12 if key == "days" else 4) else "[years after the update year, period]"
    if key in ("also", "figures", "allocate", "alternatives"):
        items = value.values() if isinstance(value, dict) else value
        if not all(isinstance(item, str) for item in items) or (key == "allocate" and len(value) != 2):
            return "two factors, each in quotes" if key == "allocate" else "made of texts in quotes"
    return ""
