"""An audit's result in a few sentences, the same wherever it is shown."""

from formula_rate.audit.outcome import Outcome
from formula_rate.model.units import counted, listed, show, show_change
from formula_rate.tariff.edition import HEADLINES
from formula_rate.tariff.in_words import places_in_words

_MOSTLY_PROVED = 0.1


def headline(outcome: Outcome) -> str:
    """What the arithmetic shows, and how much of the rate rests on inputs that nothing has checked."""
    share = outcome.evidence.shares["as_filed"]
    if not share:
        return f"{_arithmetic(outcome)} Every input was checked against a source or a workpaper."
    part = f"But {percent(share)}" if outcome.verdict == "clean" else percent(share).capitalize()
    return f"{_arithmetic(outcome)} {part} of the rate rests on inputs that nothing has confirmed."


def percent(share: float) -> str:
    """Never rounded to all or to nothing."""
    return "under 1%" if 0 < share < 0.01 else "over 99%" if 0.99 < share < 1 - 1e-9 else f"{share:.0%}"


def look(outcome: Outcome) -> str:
    """A verdict is green only if the inputs were checked too."""
    is_unproved = outcome.verdict == "clean" and outcome.evidence.shares["as_filed"] > _MOSTLY_PROVED
    return "unproved" if is_unproved else outcome.verdict


def _arithmetic(outcome: Outcome) -> str:
    errors = [finding for finding in outcome.findings if finding.severity == "error"]
    if outcome.verdict == "incomplete":
        return "Incomplete: the rate could not be fully checked. No error was found in the lines that could."
    if outcome.verdict == "warnings":
        warnings = sum(finding.severity == "warning" for finding in outcome.findings)
        return f"No error found, but {counted(warnings, 'warning')} to act on."
    if not errors:
        return "Clean: every calculated line follows the tariff."
    count = counted(len(errors), "error")
    if outcome.filing.edition.named["rate"] not in outcome.filing.shown:
        return f"{count}. The workbook shows no rate to compare."
    rr, rate = sum(finding.impact_rr for finding in errors), sum(finding.impact_rate for finding in errors)
    if abs(rr) < 0.5 and abs(rate) < 5e-5:
        charges = {
            "WNY-FC": sum(finding.impact_wny_fc or 0 for finding in errors),
            "NMSA-FC": sum(finding.impact_nmsa_fc or 0 for finding in errors),
        }
        if moved := [
            f"the {name} is {_direction(by)} by {show(abs(by))}" for name, by in charges.items() if abs(by) >= 0.5
        ]:
            return f"{count}: {listed(moved)}. The RR and the rate are not affected."
        return f"{count}, with no net effect on the RR or the rate."
    return (
        f"{count}: the RR is {_direction(rr)} by {show(abs(rr))}, "
        f"and the rate is {_direction(rate)} by {show(abs(rate), 'rate')}/MWh."
    )


def _direction(difference: float) -> str:
    return "overstated" if difference > 0 else "understated"


def caveats(outcome: Outcome) -> list[str]:
    """What limits the verdict."""
    edition = outcome.filing.edition
    found = []
    if outcome.verdict == "errors" and not outcome.complete:
        found.append("Some lines behind the rate could not be checked, so there may be more.")
    if outcome.unlocated:
        found.append(f"Not located: {places_in_words(edition, outcome.unlocated)}.")
    if edition.partial:
        found.append(f"Edition {edition.name} is partial. {edition.description}")
    found += undefined_parts(outcome)
    shares = {name: percent(share) for name, share in outcome.evidence.shares.items()}
    found.append(
        "By their weight in the rate, inputs are {tied} tied to an outside source, {supported} supported by a "
        "workpaper's rows and {as_filed} taken as filed.".format_map(shares)
    )
    return [*found, *edition.notices_in_words, *outcome.notices]


def undefined_parts(outcome: Outcome) -> list[str]:
    """What the edition does not define: how much of the RR it is, and how far its own citations bear it out."""
    said, basis, counts = [], outcome.basis, outcome.cited.counts
    if basis and max(abs(basis.citations), abs(basis.unverified)) >= 0.5:
        said.append(
            f"Of the RR, {show(basis.tariff)} follows the tariff, {show(basis.citations)} follows only the filing's "
            f"own printed citations, and {show(basis.unverified)} is unverified."
        )
    if counts["agree"] or counts["differ"]:
        said.append(
            f"Figures that the edition does not define were held to their printed citations: {counts['agree']:,} "
            f"agree, {counts['differ']:,} differ and {counts['unread']:,} could not be followed. That does not show "
            "that the citations are the tariff's."
        )
    if basis and basis.uncited:
        factors = listed([str(ref) for ref in basis.uncited], 4)
        said.append(f"Factors that follow no citation are taken as filed: {factors}.")
    return said


def comparison(outcome: Outcome) -> list[list[str]]:
    """Schedule 4, line 2 and the facility charges: label, filed, tariff, and filed less tariff."""
    filing, edition = outcome.filing, outcome.filing.edition
    labels = {edition.named[name]: label for name, label in HEADLINES.items()}
    labels |= {address: edition.lines[address].label for address in edition.charges if address in outcome.corrected}
    rows = []
    for address, label in labels.items():
        filed = filing.values.get(address) if address in edition.charges else filing.shown.get(address)
        tariff, unit = outcome.corrected.get(address), edition.lines[address].unit
        difference = None if filed is None or tariff is None else filed - tariff
        rows.append([label, show(filed, unit), show(tariff, unit), show_change(difference, unit)])
    return rows
