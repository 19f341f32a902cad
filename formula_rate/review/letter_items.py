"""Findings and drivers as the numbered items of a letter, in words meant for the filer."""

from dataclasses import dataclass, replace

from formula_rate.audit.compare.explanation import Driver, Explanation
from formula_rate.audit.lookback.look_back import FAULT, LookBack
from formula_rate.audit.lookback.unrefunded import KIND
from formula_rate.audit.lookback.years import in_runs, named
from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report.looking_back import history, owed_in_words
from formula_rate.filing.filing import Filing
from formula_rate.findings.entry import Entry
from formula_rate.findings.question import Question
from formula_rate.model.line import split_address
from formula_rate.model.units import show, show_apart, show_change
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.in_words import title_in_words
from formula_rate.tariff.utility import Utility

_MOST_UNPROVED, _LEAST_SHARE = 10, 0.0005


@dataclass(frozen=True)
class Item:
    """Part of the stored format."""

    kind: str  # a finding's kind, "limit" for one of the audit's own limits, "driver", "question", "documents",
    # or of the user's own, "own" or "own-request"
    is_error: bool
    title: str
    statement: str
    facts: list[tuple[str, str]]
    raises_rate: bool = False  # correcting it would
    request: str = ""  # its own, one to a line
    precedents: tuple[str, ...] = ()
    years_unknown: str | None = None  # the earlier years to ask about. None if no earlier year is held
    earlier_kind: str = ""  # of the earlier year's finding that it tells of

    @property
    def group(self) -> str:
        """The heading that it stands under in a challenge."""
        if self.kind == "own":
            return "own"
        return "error" if self.is_error else "earlier" if self.kind == KIND else "unconfirmed"

    @property
    def is_asserted(self) -> bool:
        return self.group != "unconfirmed"


def finding_item(filing: Filing, each: Entry) -> Item:
    finding = each.finding
    edition, address, is_error = filing.edition, finding.line, finding.severity == "error"
    kind = "limit" if each.seen.message.own_limit else finding.kind
    facts = [("Workbook cell", _cell(filing, address, finding.cell or ""))]
    if address and kind != "addition":
        facts += _figures(filing, address, each)
    facts.append(
        ("Tariff section", _section(edition, address) if address else edition.profile.sections.get("filing", ""))
    )
    if is_error:
        facts.append(("Effect", effect(edition, finding.impact_rr, finding.impact_rate, "overstated", "understated")))
        facts += [
            (f"Effect on {edition.profile.charges[name]}", _moved(value, "dollars", "overstated", "understated"))
            for name, value in each.price.charges.items()
        ]
    elif kind != "unverified":  # that amount is measured against a value that may have been superseded
        facts.append(
            ("Amount in question", effect(edition, finding.amount_rr, finding.amount_rate, "raised", "lowered"))
        )
    title = each.place or "The workable Excel file"
    lowers = ((each.price.rate if edition.rate else each.price.rr) or 0) < 0
    statement = "" if kind == "limit" else each.statement
    return Item(kind, is_error, title, statement, [fact for fact in facts if fact[1]], is_error and lowers)


def with_history(item: Item, look_back: LookBack, each: Entry) -> Item:
    """What the earlier years that are held show, so that the filer is not asked for it."""
    is_past = FAULT in each.seen.facts
    if not (is_past or item.is_error or item.kind == "latent"):
        return item
    fault = look_back.fault(each)
    facts = [fact for fact in item.facts if not is_past or fact[0] == "Tariff section"]
    facts.append(("Annual Updates", history(look_back, fault)))
    if owed := each.price.rr if each.price.is_owed else None:
        facts.append(("Effect", f"An estimated {owed_in_words(owed)}, with interest"))
    is_dated = all(year.number for year in look_back.years.values())
    unknown = in_runs(look_back.unknown(fault)) if is_dated else ""
    if not (is_dated and look_back.method) and fault.clear_in is None:  # nothing says how far back a claim may go
        unknown = ", and ".join(
            filter(None, [unknown, f"the years before {named(look_back.years, [min(look_back.years)])}"])
        )
    item = replace(item, facts=facts, years_unknown=unknown, raises_rate=item.raises_rate or (owed or 0) < 0)
    return replace(item, earlier_kind=fault.entries[fault.last].finding.kind) if is_past else item


def _figures(filing: Filing, address: str, each: Entry) -> list[tuple[str, str]]:
    finding, line = each.finding, filing.edition.lines[address]
    values = finding.filed_value, finding.tariff_value
    own = finding.cell == str(filing.cells.get(address))
    if own:  # the filer may show 11.5 for 11.5%
        filed, due = (None if value is None else value / abs(filing.scale(address)) for value in values)
        shown = show_apart(filed, due, line.unit)
    else:  # a cell behind the line, whose unit is not known
        shown = f"{values[0] or 0:,.12g}", f"{values[1] or 0:,.12g}"
    return [
        ("As filed", shown[0] if values[0] is not None else ""),
        ("As we calculate it", shown[1] if values[1] is not None and shown[0] != shown[1] else ""),
        ("Formula in the cell", finding.filed_formula or ""),
        ("Formula Rate", each.formula if own else ""),
        ("Source", line.source if own and line.kind == "input" else ""),
    ]


def askable(comparison: Explanation) -> list[Driver]:
    """Changes that the filer can explain, the largest first: not last year's rates, or FERC's interest."""
    old, new = comparison.old, comparison.new
    if old.update_year and new.update_year and old.update_year >= new.update_year:
        return []  # only a change from an earlier year can be asked about
    inputs = {
        line.name for line in new.edition.lines.values() if line.kind in ("input", "stated") and not line.is_carried
    }
    return [
        driver
        for driver in comparison.drivers
        if (driver.kind == "input" and driver.name in inputs) or _is_of_method(comparison, driver)
        # A letter quotes only filed figures. Where the audit corrects one, the finding is the item.
        if (driver.old, driver.new) == (old.value(driver.name), new.value(driver.name))
    ]


def _is_of_method(comparison: Explanation, driver: Driver) -> bool:
    """A workbook's own formula changed, and no tariff in hand says whether it might."""
    return driver.kind == "formula" and not comparison.new.edition.name and not driver.is_dropped


def driver_item(filing: Filing, utility: Utility, comparison: Explanation, driver: Driver) -> Item:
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
        ("Tariff section", "; ".join(filter(None, [_section(edition, driver.line), utility.section("changes")]))),
        ("Effect", effect(edition, driver.impact_rr, driver.impact_rate, "raised", "lowered")),
    ]
    changed = [f"The formula was {f.old}, and is {f.new}." for f in comparison.formulas if f.line == driver.line]
    statement = "".join(changed) if driver.kind == "formula" else ""
    return Item("driver", False, title_in_words(edition, driver.line), statement, [fact for fact in facts if fact[1]])


def question_item(filing: Filing, question: Question) -> Item:
    facts = [
        ("Workbook cell", _cell(filing, question.line, question.cell)),
        ("Tariff section", _section(filing.edition, question.line)),
        ("Amount in question", effect(filing.edition, question.price.rr, question.price.rate, "raised", "lowered")),
    ]
    shown = [fact for fact in facts if fact[1]]
    return Item(
        "question", False, question.place, question.evidence, shown, False, question.request, question.precedents
    )


def documents_item(outcome: Outcome) -> Item | None:
    """Asks for what would settle the inputs that are taken as filed, those that move the result most first."""
    filing, edition = outcome.filing, outcome.filing.edition
    lines = [edition.lines[each.line] for each in outcome.evidence.as_filed if each.share >= _LEAST_SHARE]
    settles: dict[str, list[str]] = {}
    for line in [line for line in lines if line.kind == "input" and line.address in filing.cells][:_MOST_UNPROVED]:
        place = f"{title_in_words(edition, line.address)} (cell {filing.cells[line.address]})"
        settles.setdefault(outcome.extras.settled_by(line).rstrip("."), []).append(place)
    wanted = [f"{document}, for {'; '.join(places)}." for document, places in settles.items()]
    statement = (
        "We have not been able to tie the inputs below to a source. For each, provide the document named, and the "
        "reconciliation from it to the figure filed. Those on which most rests come first."
    )
    return (
        Item("documents", False, "Documents behind the inputs", statement, [], False, "\n".join(wanted))
        if wanted
        else None
    )


def with_change(question: Item, change: Item) -> Item:
    """One item for a question and its line's change since last year."""
    facts = [("Effect of the change" if name == "Effect" else name, fact) for name, fact in change.facts]
    return replace(question, kind="driver", facts=facts + [f for f in question.facts if f[0] == "Amount in question"])


def _cell(filing: Filing, address: str | None, cell: str) -> str:
    """A filer who adds a line renumbers those below it, and will look for the number that it printed."""
    row = split_address(address)[0] if address else ""
    found, ref = filing.located.rows.get(row), filing.cells.get(address or "")
    if not (found and ref and str(ref) == cell and found.row == ref.row):
        return cell
    due = filing.edition.rows[row].number
    return f"{cell} (line {found.number} in the workbook)" if due and found.number not in ("", due) else cell


def _section(edition: Edition, address: str) -> str:
    line, sections = edition.lines[address], edition.profile.sections
    section = line.section or edition.schedules[line.schedule].section or sections.get("rate", "")
    fixed = sections.get("stated", "") if line.kind == "stated" and sections.get("stated", "") not in section else ""
    return "; ".join(filter(None, [section, fixed, line.amended]))


def _moved(amount: float | None, unit: str, up: str, down: str) -> str:
    size = show(abs(amount or 0), unit)
    return "" if not amount or size == show(0, unit) else f"{up if amount > 0 else down} by {size}"


def effect(edition: Edition, rr: float | None, rate: float | None, up: str, down: str) -> str:
    on_rr, on_rate = _moved(rr, edition.unit, up, down), _moved(rate, "rate", up, down)
    return "; ".join(filter(None, [on_rr and f"{edition.profile.called} {on_rr}", on_rate and f"rate {on_rate}/MWh"]))
