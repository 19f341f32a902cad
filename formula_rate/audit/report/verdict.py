"""An audit's result in a few sentences, the same wherever it is shown."""

from collections.abc import Iterator, Sequence

from formula_rate.audit.outcome import Outcome
from formula_rate.findings.price import Price
from formula_rate.model.units import counted, listed, show, show_change
from formula_rate.tariff.edition import Edition
from formula_rate.tariff.in_words import places_in_words

_MOSTLY_PROVED = 0.1


def headline(outcome: Outcome) -> str:
    """What the arithmetic shows, and how much of the rate rests on inputs that nothing has checked."""
    share, edition = outcome.evidence.shares["as_filed"], outcome.filing.edition
    if not edition.name:
        return f"{_without_tariff(outcome)} {_held(outcome)}"
    if not share:
        return f"{_arithmetic(outcome)} Every input was checked against a source or a workpaper."
    part = f"But {percent(share)}" if outcome.verdict == "clean" else percent(share).capitalize()
    return f"{_arithmetic(outcome)} {part} of the rate rests on inputs that nothing has confirmed."


def taken_for(outcome: Outcome) -> str:
    return f"Taken for {outcome.opened.taken_for}. {outcome.opened.reason}"


def _without_tariff(outcome: Outcome) -> str:
    if outcome.verdict == "incomplete":
        return "No fault was found in what could be checked."
    if outcome.verdict == "clean":
        return "No fault was found: every calculated figure follows its printed citation."
    warnings = [each.price.rr for each in outcome.entries if each.finding.severity == "warning"]
    if outcome.verdict == "warnings" and (largest := max(map(abs, filter(None, warnings)), default=0)):
        edition, which = outcome.filing.edition, "which" if len(warnings) == 1 else "of which the largest"
        amount = f"{show(largest, edition.unit)} of the {edition.profile.called}"
        return f"{counted(len(warnings), 'warning')} to act on, {which} puts {amount} in question."
    return _arithmetic(outcome)


def _held(outcome: Outcome) -> str:
    coverage = outcome.coverage
    held, worked, typed = coverage.held.total(), coverage.not_held(is_worked=True), coverage.not_held(is_worked=False)
    where = "behind the result" if outcome.filing.edition.result else "in its calculations"
    loose = [f"{count:,} {kind}" for count, kind in ((worked, "calculated"), (typed, "typed")) if count]
    rest = f"; {listed(loose)} {'was' if worked + typed == 1 else 'were'} not" if loose else ""
    return f"Of {counted(held + worked + typed, 'figure')} {where}, {held:,} were held to something{rest}."


def percent(share: float) -> str:
    """Never rounded to all or to nothing."""
    return "under 1%" if 0 < share < 0.01 else "over 99%" if 0.99 < share < 1 - 1e-9 else f"{share:.0%}"


def look(outcome: Outcome) -> str:
    """A verdict is green only if the inputs were checked too."""
    is_unproved = outcome.verdict == "clean" and outcome.evidence.shares["as_filed"] > _MOSTLY_PROVED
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
        return "Clean: every calculated line follows the tariff."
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
    return [*found, *edition.notices_in_words, *outcome.opened.notices]


def _limits_without_tariff(outcome: Outcome) -> Iterator[str]:
    if witnesses := [f"{count:,} to {witness}" for witness, count in outcome.coverage.held.most_common()]:
        yield f"Held: {listed(witnesses)}."
    if unread := outcome.cited.counts["unread"]:
        yield f"Not checked: {counted(unread, 'figure')} whose citation could not be followed."
    if not outcome.form1:
        yield "No Form 1 was given, so no typed figure was held to one."
    yield "This does not show that the printed citations and notes are the tariff's. Compare them with the one on file."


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


def headings(edition: Edition) -> list[str]:
    """Over the figures of `comparison`."""
    return ["Filed", edition.standard, f"Filed less {edition.standard.lower()}"]


def comparison(outcome: Outcome) -> list[list[str]]:
    """The headline figures and the charges: label, filed, tariff, and filed less tariff."""
    filing, edition = outcome.filing, outcome.filing.edition
    labels = dict(edition.headlines)
    labels |= {address: edition.lines[address].label for address in edition.charges if address in outcome.corrected}
    rows = []
    for address, label in labels.items():
        filed = filing.values.get(address) if address in edition.charges else filing.as_shown(address)
        tariff, unit = outcome.corrected.get(address), edition.lines[address].unit
        difference = None if filed is None or tariff is None else filed - tariff
        rows.append([label, show(filed, unit), show(tariff, unit), show_change(difference, unit)])
    return rows
