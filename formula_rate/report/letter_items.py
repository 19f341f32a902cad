"""Findings and drivers as the numbered items of a letter, in words meant for the filer."""

import re
from dataclasses import dataclass

from formula_rate.audit.compare import Comparison, Driver
from formula_rate.audit.finding import Finding
from formula_rate.audit.run import Outcome
from formula_rate.model.render import Notation
from formula_rate.model.units import show, show_apart, show_change
from formula_rate.tariff.edition import Edition

# These are about what the audit could not read or was not told. They show nothing about the filing.
OWN_LIMITS = frozenset({"unlocated", "unchecked", "unconfirmed", "edition", "unsaved", "year"})
_OWN_CAUSES = ("not tied", "not last year's", "another year", "drafted entry", "differs from the facility inputs")
# A finding also tells the reviewer what to do next, which has no place in a letter.
_ADVICE = re.compile(
    r"(Ask|Check|Cite|Give|Install|Open|Pass|Pin|Record|Run|Save)\b"
    r"|.*(--[a-z]|`|\bask (for|where)\b|an amendment|in hand|worth a question|FERC has changed)"
)
_ADDRESS = re.compile(r"\bR?S\d+[a-z]?(?:P\d)?(?:\.\w+)+")


@dataclass(frozen=True)
class Item:
    kind: str  # a finding's kind, "limit" for one of the audit's own limits, or "driver"
    is_error: bool
    title: str
    statement: str
    facts: list[tuple[str, str]]


def is_own_limit(finding: Finding) -> bool:
    return finding.kind in OWN_LIMITS or finding.cause.startswith(_OWN_CAUSES)


def finding_item(outcome: Outcome, finding: Finding) -> Item:
    edition, is_error = outcome.filing.edition, finding.severity == "error"
    line = edition.lines[finding.line] if finding.line else None
    facts = [("Workbook cell", finding.cell or "")]
    if line and finding.kind != "addition":
        filed, due = show_apart(finding.filed_value, finding.tariff_value, line.unit)
        facts += [
            ("As filed", filed if finding.filed_value is not None else ""),
            ("As we calculate it", due if finding.tariff_value is not None and due != filed else ""),
            ("Formula in the cell", finding.filed_formula or ""),
            ("Formula Rate", Notation(lambda a: f"[{edition.place(a)}]")(line.formula) if line.formula else ""),
            ("Source", "" if line.formula else line.source),
        ]
    elif line and finding.filed_value is not None:
        facts.append(("As filed", f"{finding.filed_value:,.10g}"))
    facts.append(("Tariff section", _section(edition, line.address) if line else "14.1.9.4.1"))
    if is_error:
        facts.append(("Effect", _effect(finding.impact_rr, finding.impact_rate, "overstated", "understated")))
        charges = {"WNY-FC": finding.impact_wny_fc, "NMSA-FC": finding.impact_nmsa_fc}
        facts += [
            (f"Effect on {name}", _moved(value, "dollars", "overstated", "understated"))
            for name, value in charges.items()
        ]
    elif finding.amount_rr or finding.amount_rate:
        amounts = f"RR {show_change(finding.amount_rr)}; rate {show_change(finding.amount_rate, 'rate')}/MWh"
        facts.append(("Amount in question", amounts))
    kind = "limit" if is_own_limit(finding) else finding.kind
    title = _title(edition, line.address) if line else "The workable Excel file"
    statement = "" if kind == "limit" else _for_the_filer(finding.message, edition)
    return Item(kind, is_error, title, statement, [fact for fact in facts if fact[1]])


def askable(comparison: Comparison) -> list[Driver]:
    """Changes in Data Inputs that NMPC can explain, the largest first. Last year's rates and FERC's interest are not."""
    lines = comparison.new.edition.lines
    return [
        driver
        for driver in comparison.drivers
        if driver.kind == "input" and driver.line in lines and lines[driver.line].kind in ("input", "stated")
        if not driver.name.startswith("prior_")
        # A letter quotes only filed figures. Where the audit corrects one, the finding is the item.
        if (driver.old, driver.new) == (comparison.old.value(driver.name), comparison.new.value(driver.name))
    ]


def driver_item(comparison: Comparison, driver: Driver) -> Item:
    old, new = comparison.old, comparison.new
    before, after = show_apart(driver.old, driver.new, driver.unit)
    change = (driver.new or 0) - (driver.old or 0)
    share = f" ({change / abs(driver.old):+.1%})" if driver.old and driver.unit != "percent" else ""
    facts = [
        ("Workbook cell", new.cell(driver.name)),
        (f"{old.update_year or 'Earlier'} Annual Update", before if driver.old is not None else "no such line"),
        (f"{new.update_year or 'This'} Annual Update", after),
        ("Change", show_change(change, driver.unit) + share),
        ("Source", new.edition.lines[driver.line].source),
        ("Tariff section", f"{_section(new.edition, driver.line)}; 14.1.9.4.2.3(a)"),
        ("Effect", _effect(driver.impact_rr, driver.impact_rate, "raised", "lowered")),
    ]
    return Item("driver", False, _title(new.edition, driver.line), "", [fact for fact in facts if fact[1]])


def _title(edition: Edition, address: str) -> str:
    return f"{edition.place(address)}: {edition.caption(address)}"


def _section(edition: Edition, address: str) -> str:
    line = edition.lines[address]
    section = line.section or edition.schedules[line.schedule].section or "14.1.9"
    fixed = "14.1.9.3" if line.kind == "stated" and "14.1.9.3" not in section else ""
    return "; ".join(filter(None, [section, fixed, line.amended]))


def _moved(amount: float | None, unit: str, up: str, down: str) -> str:
    size = show(abs(amount or 0), unit)
    return "" if not amount or size == show(0, unit) else f"{up if amount > 0 else down} by {size}"


def _effect(rr: float, rate: float, up: str, down: str) -> str:
    on_rr, on_rate = _moved(rr, "dollars", up, down), _moved(rate, "rate", up, down)
    return "; ".join(filter(None, [on_rr and f"RR {on_rr}", on_rate and f"rate {on_rate}/MWh"]))


def _for_the_filer(message: str, edition: Edition) -> str:
    message = re.sub(r"(, but no text in hand|; --[a-z])[^.]*\.", ".", message)
    sentences = [s for s in re.split(r"(?<=\.)\s+(?=[A-Z])", message) if not _ADVICE.match(s)]
    kept = " ".join(s for s in sentences if "unverified" not in s)
    return _ADDRESS.sub(lambda match: edition.place(match[0]) if match[0] in edition.lines else match[0], kept)
