"""What could not be checked. An audit never passes over that in silence."""

from formula_rate.audit.filed.filing import Filing
from formula_rate.audit.filed.opening import SCHEDULES_ADDED_BY, Opened
from formula_rate.audit.ledger import Change, Ledger
from formula_rate.model.expr import Num
from formula_rate.model.line import UPDATE_YEAR, split_address
from formula_rate.model.units import counted, listed
from formula_rate.tariff.catalogue import base_edition
from formula_rate.tariff.edition import HEADLINES


def expected_lines(filing: Filing) -> list[str]:
    """The lines that a workbook should have. The tariff prints no form for the facility charges, so few of those."""
    edition = filing.edition
    return [
        address
        for address, line in edition.lines.items()
        if address != UPDATE_YEAR and not line.optional and not line.memo and address not in filing.located.implied
        if not edition.schedules[line.schedule].optional
        or (line.schedule in filing.located.blocks and (line.kind == "input" or address in edition.charges))
    ]


def reported_lines(filing: Filing) -> list[str]:
    expected = set(expected_lines(filing))
    return [address for address in filing.edition.lines if address in expected or address in filing.cells]


def unchecked_lines(ledger: Ledger) -> list[str]:
    """Located lines on which no check could be made, and inputs that are not there."""
    filing = ledger.filing
    return [
        address
        for address in expected_lines(filing)
        if address not in filing.values
        or address in filing.blind
        or (address not in filing.cells and _is_headline(filing, address))
    ]


def _is_headline(filing: Filing, address: str) -> bool:
    return filing.edition.lines[address].name in HEADLINES


def report_gaps(ledger: Ledger, unlocated: list[str], unchecked: list[str]) -> None:
    filing, edition = ledger.filing, ledger.filing.edition
    for key, schedule in edition.schedules.items():
        absent = [address for address in unlocated if edition.lines[address].schedule == key]
        if not absent:
            continue
        doubts = [filing.located.doubts[a] for a in (key, *absent) if a in filing.located.doubts]
        why = f" ({doubts[0]})" if doubts else ""
        whole = not any(edition.lines[address].schedule == key for address in filing.cells)
        what = (
            f"{schedule.heading} was not located{why}"
            if whole
            else f"Not located on {schedule.heading}{why}: {listed(absent)}"
        )
        # A working line with no cell is still checked, inside the next line that has one.
        bridged = (
            not any(a in unchecked or (edition.lines[a].kind != "formula" and not whole) for a in absent) and not whole
        )
        rest = (
            "The lines that use them were checked through them." if bridged else "Pin each line to its cell with --map."
        )
        ledger.add("note" if bridged else "warning", "unlocated", f"{what}. {rest}", absent[0], cause="not located")
    errors = {entry.finding.kind for entry in ledger.entries if entry.finding.severity == "error"}
    valueless = [a for a in unchecked if a in filing.cells and a not in filing.blind]
    if filing.blind:
        causes = list(dict.fromkeys(cause for found in filing.blind.values() for cause in found))
        message = (
            f"Taken as filed, unchecked: {listed(list(filing.blind))}. They need {listed(causes, 4)}, not located."
        )
        ledger.add("warning", "unchecked", message, next(iter(filing.blind)), cause="operand not located")
    if totals := [line.address for line in filing.lines("formula") if not filing.rule(line.address)]:
        message = (
            f"Taken as filed, unchecked: {listed(totals)}. The table by account was not located. Pin its lines, such "
            "as RS20.plant.353 and RS20.rate.353, with --map."
        )
        ledger.add("warning", "unchecked", message, totals[0], cause="accounts not located")
    if valueless and "error-value" not in errors:
        message = (
            f"No figure could be read or recalculated for {listed(valueless)}. Open the workbook in Excel and save it."
        )
        ledger.add("warning", "unchecked", message, valueless[0], cause="no value")


def report_reading(ledger: Ledger, opened: Opened, year_given: bool) -> None:
    """Doubts about the year and the edition that the workbook was read under."""
    filing, year = ledger.filing, ledger.filing.update_year
    if year is None:
        message = (
            "The workbook does not say its update year, so interest rates, day counts and the tax rate were not "
            "checked. Pass --year."
        )
        ledger.add("warning", "unchecked", message, cause="update year unknown")
    elif others := [f"{other} ({listed(places)})" for other, places in opened.years.items() if other != year]:
        basis = "as given" if year_given else f"from {listed(opened.years[year])}"
        message = f"The update year is taken as {year}, {basis}, but the workbook also points to {listed(others)}."
        ledger.add(
            "warning", "year", message + ("" if year_given else " If it is wrong, pass --year."), cause="dates disagree"
        )
    if year and year >= SCHEDULES_ADDED_BY and not filing.edition.partial:
        message = (
            f"Attachment 1 had gained schedules by {SCHEDULES_ADDED_BY}, but this workbook for {year} was checked "
            f"against edition {filing.edition.name}. If the later text applies, pass --edition 2023."
        )
        ledger.add("note", "edition", message, cause="older edition")
    for key, twin in filing.located.twins.items():
        heading, chosen = filing.edition.schedules[key].heading, filing.located.blocks[key][0].sheet.name
        message = (
            f"{heading} appears on {chosen!r} and, with other figures, on {twin!r}. The first was checked, as the one "
            "that feeds the rate. Confirm that it is this year's."
        )
        ledger.add("warning", "unchecked", message, cause="schedule appears twice")
    for address in opened.absent:
        message = (
            "The workbook has no such line, so it is taken as zero and the lines around it are checked. The later text "
            "may have dropped it. Confirm that, or pin it with --map."
        )
        ledger.add("warning", "unverified", message, address, cause="line left out")
    if restated := filing.located.restated:
        message = (
            "Shown in another form than the tariff's, which the lines that use them make up for, so they were checked "
            f"through those: {listed(restated)}."
        )
        ledger.add("note", "alternative", message, restated[0], cause="another form")
    if unsaved := filing.recalculation.unsaved:
        message = (
            f"{counted(len(unsaved), 'formula')} had no saved value, so the filed figures are from a recalculation."
        )
        ledger.add("note", "unsaved", message, cause="no saved values")


def report_drafted(ledger: Ledger) -> list[Change]:
    """Lines from a drafted amendment check nothing. Returns the changes that remove the added ones."""
    edition = ledger.filing.edition
    known = base_edition(edition.name).named
    rows: dict[str, list[str]] = {}
    for address, line in edition.lines.items():
        if line.unverified and line.kind != "stated":
            rows.setdefault(split_address(address)[0], []).append(address)
    removals = []
    for addresses in rows.values():
        reaching = [address for address in addresses if address in edition.reaching]
        added = [
            a for a in addresses if edition.lines[a].name not in known and edition.lines[a].unit in ("dollars", "mwh")
        ]
        change = Change({address: Num(0) for address in added}) if added else None
        removals += [change] if change else []
        message = (
            "The amendment's entry is a draft, so this line is carried as filed, unverified. Cite the tariff for it: "
            "give its docket and effective date, and remove `unverified`."
        )
        ledger.add(
            "warning" if reaching else "note",
            "unverified",
            message,
            (reaching or addresses)[-1],
            change,
            cause="drafted entry",
        )
    return removals


def status(ledger: Ledger, address: str) -> str:
    """What was and was not checked on one line."""
    filing, line = ledger.filing, ledger.filing.edition.lines[address]
    if address not in filing.cells:
        needless = line.optional or line.memo or address in filing.located.implied
        return "not in the workbook" if needless else "not located"
    if checks := ledger.checked.get(address):
        return ", ".join(checks) if line.kind == "formula" else f"tied to {listed(checks)}"
    if line.memo:
        return "memo, not checked"
    return "input, not tied to its source" if line.kind == "input" else "taken as filed, not checked"
