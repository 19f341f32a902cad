"""The Uniform System of Accounts. An account is text, such as "454.615", since 408.1 and 408.100 are not the same."""

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple


class Heading(NamedTuple):
    family: str
    title: str


@cache
def _headings() -> dict[str, Heading]:
    families = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {span: Heading(family, title) for family, spans in families.items() for span, title in spans.items()}


@cache
def heading_of(account: str) -> Heading | None:
    """None for a number that is no account. A whole account is of the family of its parts."""
    found = [heading for span, heading in _headings().items() if is_in(account, [span])]
    parts = [heading for span, heading in _headings().items() if span.startswith(f"{account}.")]
    return found[0] if found else parts[0]._replace(title="") if parts else None


def is_in(account: str, spans: Iterable[str]) -> bool:
    """A span is an account with its sub-accounts, or a run such as "350-359"."""
    for span in spans:
        first, _, last = span.partition("-")
        padded = account.ljust(len(first), "0") if "." in account else account
        if len(padded) >= len(first) and first <= padded[: len(first)] <= (last or first):
            return True
    return False


def may_hold(account: str, spans: Iterable[str]) -> bool:
    """Whether one of the spans is a part of this account, as 454.615 is of 454."""
    return any(span.startswith(account) for span in spans)
