"""What an earlier year's audit finds, and this year's does not."""

from collections.abc import Iterator

from formula_rate.audit.lookback.claim import Claim
from formula_rate.audit.lookback.faults import Fault
from formula_rate.audit.lookback.look_back import FAULT, LookBack, can_be_claimed
from formula_rate.audit.lookback.years import Years, named
from formula_rate.findings.price import Price
from formula_rate.findings.rule import Figure, Message, Observation, Phrase, Rule, phrase

KIND = "unrefunded"
RULE = Rule(
    "Errors of earlier years",
    finds="An error in an earlier filing that this one does not have, and that no billing adjustment has returned.",
    why="Mending a formula does not return what it collected, and a year of the claim may expire with each new filing.",
    remedy="Claim the refund, with interest, in this year's review.",
)
_FOUND = "{filings} {a_fault} here: {cause}. In {name}, at {cell}: {statement} {since}"
OWED = RULE.message("warning", KIND, "earlier error, not refunded", _FOUND + " {owed}", "{advice}")
NOT_WORKED_OUT = RULE.message(
    "warning", KIND, "earlier error", _FOUND + " {effects}", "{why} Ask whether it was refunded. {advice}"
)
PERHAPS_RETURNED = RULE.message(
    "warning",
    "adjustment",
    "earlier error, perhaps refunded",
    _FOUND + " The billing adjustment of {year} is more than the {due} that was then due for it.",
    "The filing does not show what that adjustment is for. Nothing is claimed, so ask for its workpaper.",
)
RETURNED = RULE.message(
    "note",
    "adjustment",
    "earlier error, refunded",
    _FOUND + " The billing adjustment of {year} accounts for {amount}, against the {due} that was then due for it.",
    "It is taken as refunded. Confirm that with the adjustment's workpaper.",
)
OUT_OF_REACH = RULE.message(
    "note", "earlier", "earlier error, out of reach", _FOUND + " Those charges are too old to be corrected."
)
NO_EFFECT = RULE.message("note", "earlier", "earlier error, nothing owed", _FOUND + " It did not move the result.")
EARLIER_WARNING = RULE.message(
    "note", "earlier", "earlier warning", _FOUND + " {effects}", "If it was wrong, add it to the claim.", "claim"
)
UNCHECKED = RULE.message(
    "warning",
    "unchecked",
    "earlier year not fully checked",
    "Some lines behind the rate could not be checked in {names}, so an error there may have been missed.",
    "Audit that year alone, pin its lines, and give its saved review in place of the workbook.",
    "prior",
    own_limit=True,
)


def check(look_back: LookBack) -> Iterator[tuple[Observation, Price]]:
    years = look_back.years
    for fault in look_back.errors:
        if not fault.stands:
            message, facts, price = _standing(look_back.whole, fault)
            yield _observed(look_back, fault, message, facts), price
    for fault in look_back.warnings:
        # A warning that has become an error is told as that.
        if fault.states[0] not in ("found", "other") and can_be_claimed(fault.entries[fault.last]):
            yield _observed(look_back, fault, EARLIER_WARNING, {"effects": _effects(years, fault)}), Price()
    partly = [year.filing for ago, year in years.items() if ago and not year.complete and year.filing.edition.name]
    if partly:
        yield UNCHECKED.at(names=[filing.book.path.name for filing in partly]), Price()


def _observed(look_back: LookBack, fault: Fault, message: Message, facts: dict[str, object]) -> Observation:
    """At the same line of this year's filing."""
    years, last, which = look_back.years, fault.entries[fault.last], named(look_back.years, fault.entries)
    facts |= {
        FAULT: fault,
        "filings": f"The filings for {which} have" if len(fault.entries) > 1 else f"The filing for {which} has",
        "a_fault": "an error" if fault.is_error else "an item in question",
        "cause": fault.cause,
        "name": years[fault.last].filing.book.path.name,
        "cell": last.finding.cell or "no one cell",
        "statement": last.statement,
        "advice": last.advice,
        "since": _since(look_back, fault),
    }
    line = look_back.follower.address(fault.last, last, 0)
    return message.at(line, years[0].filing.cells.get(line or ""))._replace(facts=facts)


def _effects(years: Years, fault: Fault) -> str:
    each_year = [f"{years[ago].name}, {' and '.join(e.prices)}" for ago, e in fault.entries.items() if e.prices]
    return f"Its effect, a year at a time: {'; '.join(each_year)}." * bool(each_year)


def _since(look_back: LookBack, fault: Fault) -> str:
    if (mended := fault.mended_in) is not None:
        return f"The filing for {look_back.years[mended].name} does not have it."
    if fault.states[0] == "latent":
        return "This year's formula still departs from the tariff, though its figure is right."
    return "Whether it was put right since could not be checked."


def _standing(claim: Claim, fault: Fault) -> tuple[Message, dict[str, object], Price]:
    prices = [each.price for each in fault.entries.values()]
    sizes = [size for price in prices for size in (price.rr, *price.charges.values())]
    if all(price.rr is not None and abs(price.rate or 0) < 5e-9 for price in prices) and not any(
        abs(size or 0) >= (0.5 if claim.method else 1e-9) for size in sizes
    ):
        return NO_EFFECT, {}, Price()
    if settled := next((each for each in claim.returned(fault) if each.settles), None):
        amounts = {"amount": Figure(abs(settled.amount)), "due": Figure(abs(settled.due))}
        return RETURNED if settled.is_exact else PERHAPS_RETURNED, {"year": settled.year, **amounts}, Price()
    if not claim.in_reach(fault):
        return OUT_OF_REACH, {}, Price()
    share = claim.shares.get(fault)
    if not (claim.owed and share and abs(share) >= 0.5):
        why = (
            "What is owed could not be worked out." if claim.method else "No method of refund is in hand for this rate."
        )
        return NOT_WORKED_OUT, {"effects": _effects(claim.years, fault), "why": why}, Price()
    return OWED, {"owed": _owed(claim, fault, share)}, Price(share, is_owed=True)


def _owed(claim: Claim, fault: Fault, share: float) -> Phrase:
    parts = [phrase("{amount} in {year}", amount=Figure(abs(r.amount)), year=r.year) for r in claim.returned(fault)]
    returned = "Billing adjustments are taken to have returned {parts}." if parts else _NONE_RETURNED
    if claim.method and -fault.first > claim.method.reach:
        returned += " The oldest charges are out of reach, but the true-up that reversed them is not."
    return phrase(
        returned
        + " Net of what the true-ups return, we estimate that {amount} is owed {way} customers, with interest.",
        parts=parts,
        amount=Figure(abs(share)),
        way="to" if share > 0 else "by",
    )


_NONE_RETURNED = "We find no billing adjustment for it."
