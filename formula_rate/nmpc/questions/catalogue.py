"""The topics of catalogue.toml, and the audit reports that they cite."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from formula_rate.nmpc.catalogue import FIRST_EDITION, base_edition
from formula_rate.tariff.edition import Edition

SOURCE = "The dockets are FERC's audits, known from extracts of their summaries; the reports themselves were not seen."


@dataclass(frozen=True)
class Topic:
    title: str
    request: str
    precedents: Sequence[str] = ()
    lines: Sequence[str] = ()
    accounts: Sequence[str] = ()
    words: str = ""
    usual: float = 0.15
    weight: float = 1.0
    net: str = ""
    follows: str = ""


@cache
def _file() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


@cache
def topics() -> dict[str, Topic]:
    return {key: Topic(**entry) for key, entry in _file()["topics"].items()}


def report(docket: str) -> str:
    """The company that was audited, and the report's accession number in FERC's eLibrary."""
    return str(_file()["reports"][docket])


def address_in(edition: Edition, address: str) -> str:
    """Where a line of the first edition is in this one. Empty if it is gone."""
    return edition.named.get(base_edition(FIRST_EDITION).lines[address].name, "")


def watched(edition: Edition) -> dict[str, Topic]:
    """The lines whose movement is screened, each with its topic."""
    found = {
        address: topics()["other"]
        for address, line in edition.lines.items()
        if line.kind == "input" and line.unit == "dollars" and address in edition.reaching and "prior_" not in line.name
    }
    found |= {address_in(edition, address): topic for topic in topics().values() for address in topic.lines}
    left_out = {"", *(address_in(edition, address) for address in _file()["unwatched"]["lines"])}
    return {address: topic for address, topic in found.items() if address not in left_out}
