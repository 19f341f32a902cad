"""Payments of the facility charges are a revenue credit in the TSC (6.17.3.7, 6.20.3.8)."""

import re
from collections.abc import Iterator

from formula_rate.checks.known import Asked, Known, Said
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Change, Figure, Message, Observation, Rule, phrase

RULE = Rule(
    "Facility payments",
    finds="Payments of the WNY-FC or the NMSA-FC that are not seen among the revenue credits of Schedule 10, line 7.",
    why="The facilities are in the TSC's rate base, so without the credit their cost is recovered twice.",
    remedy="Ask where the calendar year's payments are credited.",
)
_YEARS = " The true-up may be for other months than the calendar year of the credits."
TOO_SMALL = RULE.message(
    "warning",
    "input",
    "facility payments not credited",
    "The revenue credits are {credited} in all, so they cannot include the {paid} received for the {charge}." + _YEARS,
)
LEFT_OUT = RULE.message(
    "warning",
    "input",
    TOO_SMALL.cause,
    "{paid} was received for the {charge}, but the rows that name it add {credited} to the revenue credits." + _YEARS,
)
OTHER_AMOUNT = RULE.message("note", "input", "facility payments credited at another amount", LEFT_OUT.says)
UNSEEN = RULE.message(
    "warning",
    "input",
    "facility payments not traced",
    "{paid} was received for the {charge}, which the tariff makes a revenue credit. No row of the revenue credits "
    "names the charge, or has that amount." + _YEARS,
)
_TYPED = "{paid} was received for the {charge}. The filing does not show whether the revenue credits include it."
_REQUEST = "Identify where the calendar year's payments are included in the revenue credits, and in what amount."
_CHARGES = {
    "RS17": (
        "WNY-FC",
        "6.17.3.7",
        re.compile(r"(?i)\bwny|western n(ew )?y\w* (facilit|ancillary)|(schedule|\brs)\W*17\b"),
    ),
    "RS20": ("NMSA-FC", "6.20.3.8", re.compile(r"(?i)\bnmsa|segment a\b|(schedule|\brs)\W*20\b")),
}
_CLOSE = 0.01
_TIMING = 0.1  # a shortfall up to this may be only that the months differ


def check(known: Known) -> Iterator[Said]:
    filing = known.filing
    address = filing.edition.named.get("2013:S10.L7", "")
    paid = {key: amount for key in _CHARGES if (amount := filing.values.get(f"{key}.prior_revenue", 0)) > 0}
    if not paid or address not in filing.shown:
        return

    def seen(message: Message, keys: list[str], credited: float) -> Observation:
        due, (names, sections, _) = sum(map(paid.__getitem__, keys)), zip(*map(_CHARGES.__getitem__, keys), strict=True)
        facts = {
            "paid": Figure(due, "dollars"),
            "credited": Figure(credited, "dollars"),
            "charge": " and the ".join(names),
        }
        change = Change(deltas={address: due - credited})
        return message.at(address, change=change)._replace(
            facts=facts, citation=filing.edition.section(", ".join(sections))
        )

    if (whole := known.corrected_input(address)) < sum(paid.values()):
        yield seen(TOO_SMALL, [*paid], whole)
        return
    rows = {key: _rows_naming(filing, address, key) for key in paid}
    amounts = _amounts(filing, address)
    unnamed = [key for key in paid if not rows[key]]
    unseen = [key for key in unnamed if not _has(amounts, paid[key])]
    if unseen and not _has(amounts, sum(paid[key] for key in unnamed)):
        untraced = seen(UNSEEN, unseen, 0)
        if len(amounts) > 1 and None not in amounts:
            yield untraced
        else:  # a typed total shows nothing either way, nor does one that is no plain sum
            evidence = phrase(_TYPED, **untraced.facts)
            yield Asked("Facility payments", address, None, evidence, _REQUEST, untraced.change)
    named = [key for key in paid if rows[key]]
    is_shared = len(named) > 1 and not rows[named[0]].keys().isdisjoint(rows[named[1]])
    for keys in [named] if is_shared else [[key] for key in named]:
        credited = sum({row: amount for key in keys for row, amount in rows[key].items()}.values())
        shortfall = 1 - credited / sum(paid[key] for key in keys)
        if abs(shortfall) > _CLOSE:
            yield seen(LEFT_OUT if shortfall > _TIMING else OTHER_AMOUNT, keys, credited)


def _amounts(filing: Filing, address: str) -> list[float | None]:
    """What each figure behind the credits adds to them, or None where that cannot be told."""
    make_up = filing.feeds.make_ups[filing.cells[address]]
    figures = ((make_up.weights[leaf], filing.book.value(leaf)) for leaf in make_up.leaves)
    return [
        None if weight is None else weight * value / filing.scale(address)
        for weight, value in figures
        if isinstance(value, float)
    ]


def _has(amounts: list[float | None], paid: float) -> bool:
    return any(amount and abs(amount / paid - 1) <= _CLOSE for amount in amounts)


def _rows_naming(filing: Filing, address: str, key: str) -> dict[tuple[str, int], float]:
    """What each row that names the charge adds to the credits. Empty where that cannot be told."""
    make_up, book, rows = filing.feeds.make_ups[filing.cells[address]], filing.book, dict[tuple[str, int], float]()
    for leaf in make_up.leaves:
        texts = (cell.value for cell in book.sheets[leaf.sheet].rows.get(leaf.row, {}).values())
        is_named = any(isinstance(text, str) and _CHARGES[key][2].search(text) for text in texts)
        if is_named or filing.addresses.get(leaf, "").startswith(key):
            if (weight := make_up.weights[leaf]) is None or not isinstance(value := book.value(leaf), float):
                return {}
            rows[leaf.sheet, leaf.row] = rows.get((leaf.sheet, leaf.row), 0) + weight * value / filing.scale(address)
    return rows
