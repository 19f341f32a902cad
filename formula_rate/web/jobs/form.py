"""A job's form, as its file in forms/ lists it."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Literal

import msgspec

# What a message says of a command, the page says of itself.
_COMMANDS = {
    "`audit --out`": "its review",
    "`audit`": "its review",
    "`formula-rate audit`": "its review",
    "`correct`": "the refund page",
    "`formula-rate editions` lists the later ones; choose one with": "Choose a later one in",
    "`formula-rate amend` writes one": "a review writes one",
}
_FLAG = re.compile(r"(?<![\w-])--[a-z][a-z0-9-]*(?: FILE)?")
_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z])")
_TWO_CHOICES = re.compile(r"(.*?)(?:, or | or, )(.*)\.")


@dataclass(frozen=True)
class Field:
    name: str  # of the argument that takes it
    label: str
    kind: Literal["text", "lines", "tick", "choice", "file", "files", "rows"] = "text"
    about: str = ""
    example: str = ""  # or, of a choice, what choosing nothing means
    flag: str = ""  # the command's option, if that has another name
    options: str = ""  # a list in options.py
    columns: Sequence[str] = ()  # the headings of a blank table, or of the rows to type in

    @property
    def takes_files(self) -> bool:
        return self.kind in ("file", "files")


@dataclass(frozen=True)
class Group:
    title: str
    fields: Sequence[Field]
    about: str = ""
    folded: bool = False  # until one of its fields is filled in
    buttons: Mapping[str, str] = field(default_factory=dict)  # the label of each action


@dataclass(frozen=True)
class Sample:
    label: str
    action: str
    typed: Mapping[str, str]
    files: Mapping[str, str]


@dataclass(frozen=True)
class Form:
    title: str
    about: str
    working: str  # shown while it runs
    groups: Sequence[Group]
    sample: Sample
    buttons: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def fields(self) -> dict[str, Field]:
        return {each.name: each for group in self.groups for each in group.fields}

    @cached_property
    def labels(self) -> dict[str, str]:
        """By the command's option."""
        return {each.flag or f"--{name.replace('_', '-')}": each.label for name, each in self.fields.items()}

    def in_words(self, message: str) -> str:
        """A message names the command's option, where the page has a field. Advice that needs another is left out."""
        for command, words in _COMMANDS.items():
            message = message.replace(f". {command}", f". {words[0].upper()}{words[1:]}").replace(command, words)

        def named(match: re.Match[str]) -> str:
            label = self.labels.get(match[0].removesuffix(" FILE"))
            return f"“{label}”" if label else match[0]

        message = re.sub(r"\bPass (?=--)", "Give ", message)
        if not _FLAG.search(message := _FLAG.sub(named, message)):
            return message
        problem, *advice = _SENTENCE_END.split(message)
        return " ".join(filter(None, [problem, *map(_without_options, advice)]))


def _without_options(sentence: str) -> str:
    """Of "Do this, or do that.", what can be done without a command's option."""
    if not _FLAG.search(sentence):
        return sentence
    choices = match.groups() if (match := _TWO_CHOICES.fullmatch(sentence)) else ()
    return next((f"{each[0].upper()}{each[1:]}." for each in choices if each and not _FLAG.search(each)), "")


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / "forms" / f"{name}.toml").read_text(encoding="utf-8"))


@cache
def form_of(job: str) -> Form:
    form, shared = _read(job), _read("shared")
    for group in form["groups"]:
        group["fields"] = [shared.get(each["name"], {}) | each for each in group["fields"]]
    return msgspec.convert(form, Form)
