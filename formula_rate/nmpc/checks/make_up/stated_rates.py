"""Depreciation that a workpaper works out at another rate than the stated one."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from formula_rate.checks.known import Known, Misdirected, Said
from formula_rate.findings.rule import Figure, Rule, phrase
from formula_rate.nmpc.checks.make_up.followed import Followed, followed_inputs
from formula_rate.nmpc.checks.sources.stated_values import may_have_changed
from formula_rate.nmpc.definitions.accounts import accounts_of
from formula_rate.workbook.cells import CellRef

RULE = Rule(
    "Depreciation rates",
    finds="A workpaper that applies another depreciation rate to an account than the one stated in 14.1.9.1.14.",
    why="Only FERC can change a stated rate.",
    remedy="Ask which order sets the rate.",
)
OTHER_RATE = RULE.message(
    "warning",
    "stated",
    "stated value changed",
    "The workpaper depreciates {rates:3}.",
    "FERC has set other rates since 2013, which are not in hand. If an order sets this one, record it in an amendment.",
    "amend",
)
_METERS = "370"
_RATE = re.compile(r"(?i)\brate|%|percent|depr")


def check(known: Known) -> Iterator[Said]:
    for each in followed_inputs(known):
        if each.definition.topic == "depreciation" and each.definition.part in ("transmission", "meters"):
            yield from _checked(each)


def _checked(each: Followed) -> Iterator[Said]:
    filing, results, said = each.filing, dict[CellRef, float](), []
    for by in (ref for ref in each.make_up.picks if ref == each.make_up.cell or ref not in filing.addresses):
        if len(rates := _rates_in(each, by)) != 1:
            continue
        accounts = [_METERS] if each.definition.part == "meters" else accounts_of(filing.captions[by])
        if accounts and (due := _stated(each, accounts[0], by)) and not math.isclose(rates[0], due, abs_tol=5e-6):
            results[by] = each.amount(by) * due / rates[0]
            facts = {"account": accounts[0], "rate": Figure(rates[0], "percent"), "due": Figure(due, "percent")}
            said.append(phrase("Account {account} at {rate}, where the stated rate is {due}", **facts))
    if results:
        seen = OTHER_RATE.at(
            each.address, next(iter(results)), change=each.with_results(results), covers=(*results,), rates=said
        )
        yield from (seen._replace(citation=filing.edition.section("14.1.9.1.14")), Misdirected(each.address))


def _rates_in(each: Followed, by: CellRef) -> list[float]:
    """Those that one formula multiplies by: typed into it, or in a cell that is captioned as a rate."""
    reading, captions = each.filing.wiring.reading(by), each.filing.captions
    if "*" not in reading.shape or any(area.size > 2 for area in reading.areas):
        return []
    cells = (area.first for area in reading.areas if area.size == 1)
    captioned = [
        each.amount(ref) for ref in cells if _RATE.search(" ".join([*captions[ref].words, *captions[ref].headings]))
    ]
    is_percent = 100 in reading.numbers or "%" in reading.shape
    numbers = (
        number / 100 if is_percent else number
        for number in (*captioned, *reading.numbers)
        if not number.is_integer() or number in captioned
    )
    return [number for number in numbers if 0.004 < number < 0.15]


def _stated(each: Followed, account: str, by: CellRef) -> float | None:
    """None where the edition in hand cannot confirm it, or the row may be one of two sub-accounts."""
    from formula_rate.nmpc.workpapers import definition

    edition, meters = each.filing.edition, definition("WP1").lines["WP1.rate"]
    table = definition("WPDEP").lists["WPDEP.accounts"]
    rates = {key: (table.line("rate", key), rate) for key, rate in zip(table.rows, table.stated["rate"], strict=True)}
    is_ems = account.startswith("353") and re.search(r"(?i)\bems\b", each.filing.captions[by].label)
    key = "353.55" if is_ems or account.startswith("353.55") else account[:3]
    address, rate = ("WP1.rate", meters.value) if key == _METERS else rates.get(key, ("", None))
    if address in edition.workpaper_values:
        return edition.workpaper_values[address][0]
    return None if edition.partial or may_have_changed(each.filing, meters) else rate
