"""Findings and drivers as the numbered items of a letter, in words meant for the filer."""

import re
from dataclasses import dataclass

from formula_rate.audit.filed.filing import Filing
from formula_rate.findings.finding import Finding
from formula_rate.model.line import split_address
from formula_rate.model.render import Notation
from formula_rate.model.units import show, show_apart, show_change
from formula_rate.review.compare.comparison import Comparison, Driver
from formula_rate.tariff.edition import Edition

# These are about what the audit could not read or was not told. They show nothing about the filing.
_OWN_KINDS = frozenset({"unlocated", "unchecked", "unconfirmed", "edition", "unsaved", "year", "cross-check"})
_OWN_CAUSES = ("not tied", "not last year's", "another year", "drafted entry", "differs from the facility inputs")
# A finding also tells the reviewer what the audit did and what to do next, which has no place in a letter.
_CLAUSE_FOR_THE_REVIEWER = re.compile(r"(, but no text in hand|; --[a-z]|; check them|, which was not opened)[^.]*\.")
_SENTENCE_FOR_THE_REVIEWER = re.compile(
    r"(Ask|Check|Cite|Confirm|Give|Install|Open|Pass|Pin|Record|Run|Save|Set|Turn)\b"
    r"|.*(\s--[a-z]|`|\bask (for|how|where)\b|an amendment|in hand|worth a question|FERC has changed|unverified"
    r"|reading is accepted|is taken as it is|is measured against)"
)
_ADDRESS = re.compile(r"\bR?S\d+[a-z]?(?:P\d)?(?:\.\w+)+")


@dataclass(frozen=True)
class Item:
    kind: str  # a finding's kind, "limit" for one of the audit's own limits, or "driver"
    is_error: bool
    title: str
    statement: str
    facts: list[tuple[str, str]]
    raises_rate: bool = False  # correcting it would


def is_own_limit(finding: Finding) -> bool:
    return finding.kind in _OWN_KINDS or finding.cause.startswith(_OWN_CAUSES)


def finding_item(filing: Filing, finding: Finding) -> Item:
    edition, address, is_error = filing.edition, finding.line, finding.severity == "error"
    kind = "limit" if is_own_limit(finding) else finding.kind
    facts = [("Workbook cell", _cell(filing, address, finding.cell or ""))]
    if address and kind != "addition":
        facts += _figures(filing, address, finding)
    facts.append(("Tariff section", _section(edition, address) if address else "14.1.9.4.1"))
    if is_error:
        facts.append(("Effect", _effect(finding.impact_rr, finding.impact_rate, "overstated", "understated")))
        facts += [
            (f"Effect on {name}", _moved(value, "dollars", "overstated", "understated"))
            for name, value in {"WNY-FC": finding.impact_wny_fc, "NMSA-FC": finding.impact_nmsa_fc}.items()
        ]
    elif kind != "unverified":  # that amount is measured against a value that may have been superseded
        facts.append(("Amount in question", _effect(finding.amount_rr, finding.amount_rate, "raised", "lowered")))
    title = _title(edition, address) if address else "The workable Excel file"
    statement = "" if kind == "limit" else _for_the_filer(finding.message, edition)
    return Item(kind, is_error, title, statement, [fact for fact in facts if fact[1]], finding.impact_rate < 0)


def _figures(filing: Filing, address: str, finding: Finding) -> list[tuple[str, str]]:
    edition, line = filing.edition, filing.edition.lines[address]
    values = finding.filed_value, finding.tariff_value
    own = finding.cell == str(filing.cells.get(address))
    if own:  # the filer may show 11.5 for 11.5%
        filed, due = (None if value is None else value / abs(filing.scale(address)) for value in values)
        shown = show_apart(filed, due, line.unit)
    else:  # a cell behind the line, whose unit is not known
        shown = f"{values[0] or 0:,.12g}", f"{values[1] or 0:,.12g}"
    rule = Notation(lambda operand: f"[{_place(edition, operand)}]")(line.formula) if line.formula else ""
    return [
        ("As filed", shown[0] if values[0] is not None else ""),
        ("As we calculate it", shown[1] if values[1] is not None and shown[0] != shown[1] else ""),
        ("Formula in the cell", finding.filed_formula or ""),
        ("Formula Rate", rule if own else ""),
        ("Source", line.source if own and line.kind == "input" else ""),
    ]


def askable(comparison: Comparison) -> list[Driver]:
    """Changes that NMPC can explain, the largest first. Last year's rates and FERC's interest are not among them."""
    old, new = comparison.old, comparison.new
    if old.update_year and new.update_year and old.update_year >= new.update_year:
        return []  # 14.1.9.4.2.3(a) is about an earlier Annual Update
    inputs = {line.name for line in new.edition.lines.values() if line.kind in ("input", "stated")}
    return [
        driver
        for driver in comparison.drivers
        if driver.kind == "input" and driver.name in inputs and not driver.name.startswith("prior_")
        # A letter quotes only filed figures. Where the audit corrects one, the finding is the item.
        if (driver.old, driver.new) == (old.value(driver.name), new.value(driver.name))
    ]


def driver_item(filing: Filing, comparison: Comparison, driver: Driver) -> Item:
    edition, earlier = filing.edition, comparison.old.update_year
    line, scale = edition.lines[driver.line], filing.scale(driver.line)
    # In the filer's own sign, so that the figure can be found in the cell.
    old, new = (None if value is None else -value if scale < 0 else value for value in (driver.old, driver.new))
    before, after = show_apart(old, new, line.unit)
    change = (new or 0) - (old or 0)
    share = f" ({abs(change / old):.1%})" if old and line.unit != "percent" else ""
    facts = [
        ("Workbook cell", _cell(filing, driver.line, str(filing.cells.get(driver.line, "")))),
        (f"{earlier or 'Earlier'} Annual Update", before if old is not None else "no such line"),
        (f"{filing.update_year or 'This'} Annual Update", after),
        ("Change", show_change(change, line.unit) + share),
        ("Source", line.source if line.kind == "input" else ""),
        ("Tariff section", f"{_section(edition, driver.line)}; 14.1.9.4.2.3(a)"),
        ("Effect", _effect(driver.impact_rr, driver.impact_rate, "raised", "lowered")),
    ]
    return Item("driver", False, _title(edition, driver.line), "", [fact for fact in facts if fact[1]])


def _cell(filing: Filing, address: str | None, cell: str) -> str:
    """A filer who adds a line renumbers those below it, and will look for the number that it printed."""
    row = split_address(address)[0] if address else ""
    found, ref = filing.located.rows.get(row), filing.cells.get(address or "")
    if not (found and ref and str(ref) == cell and found.row == ref.row):
        return cell
    due = filing.edition.rows[row].number
    return f"{cell} (line {found.number} in the workbook)" if due and found.number not in ("", due) else cell


def _place(edition: Edition, address: str) -> str:
    """As the printed form can be searched: a row or a column with no number goes by its name."""
    line, place = edition.lines[address], edition.place(address)
    if len(line.column or "") > 1 and not line.column.isdigit():
        heading = edition.schedules[line.schedule].columns.get(line.column)
        return f"{place.rpartition(', ')[0]}, {heading or line.label}"
    return place if ", line " in place else f"{place}, {line.label}"


def _title(edition: Edition, address: str) -> str:
    place = re.sub(r", column [a-z]{2,}$", "", edition.place(address))
    return f"{place}: {edition.caption(address)}"


def _section(edition: Edition, address: str) -> str:
    line = edition.lines[address]
    section = line.section or edition.schedules[line.schedule].section or "14.1.9"
    fixed = "14.1.9.3" if line.kind == "stated" and "14.1.9.3" not in section else ""
    return "; ".join(filter(None, [section, fixed, line.amended]))


def _moved(amount: float | None, unit: str, up: str, down: str) -> str:
    size = show(abs(amount or 0), unit)
    return "" if not amount or size == show(0, unit) else f"{up if amount > 0 else down} by {size}"


def _effect(rr: float | None, rate: float | None, up: str, down: str) -> str:
    on_rr, on_rate = _moved(rr, "dollars", up, down), _moved(rate, "rate", up, down)
    return "; ".join(filter(None, [on_rr and f"RR {on_rr}", on_rate and f"rate {on_rate}/MWh"]))


def _for_the_filer(message: str, edition: Edition) -> str:
    sentences = re.split(r"(?<=\.)\s+(?=[A-Z])", _CLAUSE_FOR_THE_REVIEWER.sub(".", message))
    kept = " ".join(sentence for sentence in sentences if not _SENTENCE_FOR_THE_REVIEWER.match(sentence))
    return _ADDRESS.sub(lambda match: _place(edition, match[0]) if match[0] in edition.lines else match[0], kept)
