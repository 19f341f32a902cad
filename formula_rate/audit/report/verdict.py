"""An audit's result in a few sentences, the same wherever it is shown."""

from collections.abc import Iterator, Sequence

from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report import proved
from formula_rate.audit.report.account import unsettled
from formula_rate.findings.price import Price
from formula_rate.model.units import counted, listed, show, show_change
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.in_words import places_in_words

NOT_FILED = "not filed"
_MOSTLY_PROVED = 0.1


def headline(outcome: Outcome) -> str:
    return f"{found(outcome)} {extent(outcome)}"


def found(outcome: Outcome) -> str:
    return _arithmetic(outcome) if outcome.filing.edition.name else _without_tariff(outcome)


def extent(outcome: Outcome) -> str:
    """What was checked, what was not, and which files would check more."""
    said = [f"Checked: {proved.checked(outcome)}."]
    if rest := proved.not_checked(outcome):
        said.append(f"Not checked: {rest}.")
    if documents := [each.document for each in proved.wanted(outcome)]:
        said.append(f"To check more, get {listed(documents[:3])}.")
    return " ".join(said)


def unscreened(outcome: Outcome) -> str:
    """Why few questions, or none, mean nothing. Empty if they could be screened."""
    if outcome.past or (outcome.form1 and outcome.filing.edition.name):
        return ""
    needs = "last year's filing or FERC Form 1" if outcome.filing.edition.name else "last year's filing"
    return f"The {'other ' if outcome.questions else ''}questions could not be screened: that needs {needs}."


def taken_for(outcome: Outcome) -> str:
    return f"Taken for {outcome.opened.taken_for}. {outcome.opened.reason}"


def _without_tariff(outcome: Outcome) -> str:
    if outcome.verdict in ("clean", "incomplete"):
        return "No fault was found in what could be checked."
    warnings = [each.price.rr for each in outcome.entries if each.finding.severity == "warning"]
    if outcome.verdict == "warnings" and (largest := max(map(abs, filter(None, warnings)), default=0)):
        edition, which = outcome.filing.edition, "which" if len(warnings) == 1 else "of which the largest"
        amount = f"{show(largest, edition.unit)} of the {edition.profile.called}"
        return f"{counted(len(warnings), 'warning')} to act on, {which} puts {amount} in question."
    return _arithmetic(outcome)


def look(outcome: Outcome) -> str:
    """A verdict is green only if the inputs were checked too, and the tariff in hand settles all of the result."""
    is_unproved = outcome.verdict == "clean" and (
        outcome.evidence.shares["as_filed"] > _MOSTLY_PROVED or bool(unsettled(outcome))
    )
    is_unproved |= outcome.verdict == "incomplete" and not outcome.filing.edition.name
    return "unproved" if is_unproved else outcome.verdict


def _arithmetic(outcome: Outcome) -> str:
    errors = [each.price for each in outcome.entries if each.finding.severity == "error"]
    if outcome.verdict == "incomplete":
        return "Incomplete: the rate could not be fully checked. No error was found in the lines that could."
    if outcome.verdict == "warnings":
        warnings = sum(finding.severity == "warning" for finding in outcome.findings)
        if earlier := sum(finding.kind == "unrefunded" for finding in outcome.findings):
            return (
                f"No error found in this filing, but {counted(warnings, 'warning')} to act on, "
                f"{'for' if earlier == warnings else 'including'} {counted(earlier, 'error')} of earlier years."
            )
        return f"No error found, but {counted(warnings, 'warning')} to act on."
    if not errors:
        return "No error found in what was checked."
    count, edition = counted(len(errors), "error"), outcome.filing.edition
    if edition.last not in outcome.filing.shown:
        return f"{count}. The workbook shows no {'rate' if edition.rate else 'result'} to compare."
    known = [price for price in errors if price.rr is not None]
    unknown = f" The effect of {len(errors) - len(known)} could not be worked out, and is not in that." * (
        known != errors
    )
    return f"{count}{_effect(known, edition)}{unknown}" if known else f"{count}, whose effect could not be worked out."


def _effect(errors: Sequence[Price], edition: Edition) -> str:
    rr, rate = sum(price.rr or 0 for price in errors), sum(price.rate or 0 for price in errors)
    called, size = edition.profile.called, show(abs(rr), edition.unit)
    if size == show(0, edition.unit) and abs(rate) < 5e-5:
        names = edition.profile.charges.items()
        charges = {short: sum(price.charges[name] or 0 for price in errors) for name, short in names}
        moved = [f"the {name} is {_direction(by)} by {show(abs(by))}" for name, by in charges.items() if abs(by) >= 0.5]
        if moved:
            return f": {listed(moved)}. The {called} and the rate are not affected."
        return f", with no net effect on the {called}{' or the rate' * bool(edition.rate)}."
    of_rate = f", and the rate is {_direction(rate)} by {show(abs(rate), 'rate')}/MWh" * bool(edition.rate)
    return f": the {called} is {_direction(rr)} by {size}{of_rate}."


def _direction(difference: float) -> str:
    return "overstated" if difference > 0 else "understated"


def caveats(outcome: Outcome) -> list[str]:
    """What limits the verdict."""
    edition = outcome.filing.edition
    if not edition.name:
        return [*_limits_without_tariff(outcome), *outcome.opened.notices]
    said = []
    if outcome.verdict == "errors" and not outcome.complete:
        said.append("Some lines behind the rate could not be checked, so there may be more.")
    if outcome.unlocated:
        said.append(f"Not located: {places_in_words(edition, outcome.unlocated)}.")
    if edition.partial:
        said.append(f"Edition {edition.name} is partial. {edition_in_words(outcome)}")
    if _worked_out(outcome):
        said.append(
            'A charge that is "not filed" is worked out from the facility inputs that you gave. Its difference is what '
            "the errors would do to it."
        )
    said += undefined_parts(outcome)
    said.append(proved.shares_in_words(outcome))
    return [*said, *edition.notices_in_words, *outcome.opened.notices]


def edition_in_words(outcome: Outcome) -> str:
    """An amendment outdates what the edition says of itself."""
    edition = outcome.filing.edition
    if not (edition.unamended and edition.partial):
        return edition.description
    values = proved.unconfirmed_values(outcome)
    still = f" No text in hand confirms: {listed(values)}." if values else ""
    return f"It has only what its own text and the amendments define.{still}"


def _limits_without_tariff(outcome: Outcome) -> Iterator[str]:
    if unread := outcome.cited.counts["unread"]:
        yield f"Not checked: {counted(unread, 'figure')} whose citation could not be followed."
    if not outcome.form1:
        yield "No Form 1 was given, so no typed figure was held to one."
    yield "This does not show that the printed citations and notes are the tariff's. Compare them with the one on file."


def undefined_parts(outcome: Outcome) -> list[str]:
    """What the edition does not define: how far its own citations bear it out. `account` has the dollars."""
    said, basis, counts = [], outcome.basis, outcome.cited.counts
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


def headings(edition: Edition) -> list[str]:
    """Over the figures of `comparison`."""
    return ["Filed", edition.standard, f"Filed less {edition.standard.lower()}"]


def comparison(outcome: Outcome) -> list[list[str]]:
    return list(compared(outcome).values())


def compared(outcome: Outcome) -> dict[str, list[str]]:
    """The headline figures and the charges, by line: label, filed, tariff, and filed less tariff."""
    filing, edition = outcome.filing, outcome.filing.edition
    labels = dict(edition.headlines)
    labels |= {address: edition.lines[address].label for address in edition.charges if address in outcome.corrected}
    rows, worked_out = {}, _worked_out(outcome)
    for address, label in labels.items():
        filed = filing.values.get(address) if address in edition.charges else filing.as_shown(address)
        tariff, unit = outcome.corrected.get(address), edition.lines[address].unit
        difference = None if filed is None or tariff is None else filed - tariff
        shown = NOT_FILED if address in worked_out else show(filed, unit)
        rows[address] = [label, shown, show(tariff, unit), show_change(difference, unit)]
    return rows


def _worked_out(outcome: Outcome) -> list[str]:
    """The charges that the workbook does not show."""
    filing = outcome.filing
    return [
        address for address in filing.edition.charges if address in outcome.corrected and address not in filing.shown
    ]
