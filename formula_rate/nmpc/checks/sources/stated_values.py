"""Stated values, interest rates and day counts: figures that the product itself knows."""

import math
from collections.abc import Iterator, Sequence

from formula_rate.checks.differing import differing
from formula_rate.checks.known import HeldLine, Known, Said
from formula_rate.filing.filing import Filing
from formula_rate.findings.rule import Change, Figure, Observation, Rule, lines_of, phrase
from formula_rate.model.expr import Ref
from formula_rate.model.line import Line
from formula_rate.model.probes import close
from formula_rate.nmpc.catalogue import FIRST_EDITION, base_edition
from formula_rate.tariff.published import built_in

REVISED_BY = 2020  # by then FERC had changed the return on equity and the depreciation rates

RULE = Rule(
    "Stated and published values",
    finds="A return on equity, equity cap, wage factor, FERC interest rate or day count that is not the one in force.",
    why="Only FERC can change a stated value (14.1.9.3), and the others are matters of record.",
    remedy="Ask which order or publication the figure comes from.",
)
CHANGED = RULE.message(
    "error",
    "stated",
    "stated value changed",
    "The workbook uses {filed}; the stated value is {due} ({authority}).",
    "FERC has changed some stated values since 2013 (a settlement lowered the return on equity, and Docket ER19-132 "
    "set new depreciation rates). If an order changed this one, record it in an amendment.",
    "amend",
)
WRONG_RATE = RULE.message(
    "error", "published", "wrong interest rate", "The workbook uses {filed}, but should use {due}: the {source}."
)
WRONG_DAYS = WRONG_RATE._replace(cause="wrong day count")
UNCONFIRMED = RULE.message(
    "warning",
    "unverified",
    "stated value unconfirmed",
    "The workbook uses {filed}.",
    "That is taken as filed: no text in hand confirms this stated value. {against} Check it against FERC's order, and "
    "record that in an amendment.",
    "amend",
)
_AGAINST = "Its amount is measured against the {last} of edition {edition}."
RATE_UNKNOWN = RULE.message(
    "warning",
    "unchecked",
    "interest rate not in hand",
    "This release does not hold FERC's interest rate for {lines:3}.",
    "Check it at ferc.gov, or give a file of later rates.",
    "rates",
    own_limit=True,
)


def check(known: Known, lines: Sequence[Line]) -> Iterator[Said]:
    filing = known.filing
    unknown_rates, wrong_rates = [], dict[object, list[Observation]]()
    for line in (line for line in lines if line.kind != "input"):
        due, source = built_in(line, filing.update_year, filing.edition.rates)
        if is_revised(filing, line):
            yield _unconfirmed(line, filing.values[line.address])
        elif due is not None and not line.unverified:
            yield HeldLine(
                line.address,
                "stated value" if line.kind == "stated" else "calendar" if line.unit == "days" else "FERC's rate",
            )
            filed = known.corrected_input(line.address)
            if not close(filed, due, line.unit) and not math.isnan(filed):
                message = CHANGED if line.kind == "stated" else WRONG_DAYS if line.unit == "days" else WRONG_RATE
                seen = differing(
                    message, filing, line.address, filed, due, source=source, authority=line.amended or "14.1.9.3"
                )
                seen = seen._replace(severity="warning") if line.memo else seen
                if message is WRONG_RATE:
                    wrong_rates.setdefault((filed, seen.severity), []).append(seen)
                else:
                    yield seen
                known = known.adding([seen])  # a later month may copy this one
        elif line.kind == "stated":
            yield _unconfirmed(line, filing.values[line.address])
        elif filing.update_year:
            unknown_rates.append(Ref(line.address))
    yield from map(_as_one, wrong_rates.values())
    if unknown_rates:
        yield RATE_UNKNOWN.at(unknown_rates[0].address, lines=unknown_rates)


def _as_one(months: list[Observation]) -> Observation:
    """One wrong rate is one fault, in however many months."""
    first, *rest = months
    if not rest:
        return first
    copies = tuple(seen.line or "" for seen in rest)
    deltas = {address: delta for seen in months if seen.change for address, delta in seen.change.deltas.items()}
    told = first.continued("{statement} The same rate is on {copies}.", copies=lines_of(copies))
    return told._replace(change=Change(deltas=deltas), copies=copies)


def may_have_changed(filing: Filing, line: Line) -> bool:
    """Whether a later order may have replaced the edition's stated value by this filing's year."""
    lasting = line.name in ("equity_cap", "electric_wages_factor", "transmission_wages_factor")
    return line.kind == "stated" and not (lasting or line.amended) and (filing.update_year or 0) >= REVISED_BY


def is_revised(filing: Filing, line: Line) -> bool:
    """Whether the workbook has another figure for a stated value that a later order may have changed."""
    filed = filing.values.get(line.address)
    if filed is None or line.value is None or not may_have_changed(filing, line):
        return False
    return not close(filed, line.value, line.unit, (filing.size(line.address) - 1) / 2)


def _unconfirmed(line: Line, filed: float) -> Observation:
    first = base_edition(FIRST_EDITION)
    last = first.lines[first.named[line.name]].value if line.name in first.named else None
    against = phrase(_AGAINST, last=Figure(last, line.unit), edition=first.name) if last else None
    change = Change(deltas={line.address: last - filed}) if last else None
    return UNCONFIRMED.at(line.address, change=change, filed=Figure(filed, line.unit), against=against)
