"""What an audit checked, what it did not, and which file would check more."""

from collections import defaultdict
from typing import NamedTuple

from formula_rate.audit.outcome import Outcome
from formula_rate.audit.report.account import unsettled
from formula_rate.audit.report.subjects import subject
from formula_rate.model.units import counted, listed, show_change

_SUPPORT = "the filer's workpapers, with the entries behind them"
_LEAST_SHARE = 0.01


class Wanted(NamedTuple):
    document: str  # within a sentence
    checks: str


def percent(share: float) -> str:
    """Never rounded to all or to nothing."""
    return "under 1%" if 0 < share < 0.01 else "over 99%" if 0.99 < share < 1 - 1e-9 else f"{share:.0%}"


def standings(outcome: Outcome) -> dict[str, str]:
    """The one name of each share of the inputs."""
    if outcome.filing.edition.name:
        tied, supported = "tied to an outside source", "built as the tariff defines them or as last year"
    else:
        tied, supported = "tied to Form 1", "stated or cited in the workbook itself"
    return {"tied": tied, "supported": supported, "as_filed": "taken as filed"}


def shares_in_words(outcome: Outcome) -> str:
    words, edition = standings(outcome), outcome.filing.edition
    tied, supported, as_filed = (f"{percent(outcome.evidence.shares[name])} {words[name]}" for name in words)
    weight = "rate" if edition.rate else "result"
    return f"By their weight in the {weight}, the inputs are {tied}; {supported}; and {as_filed}."


def checked(outcome: Outcome) -> str:
    edition = outcome.filing.edition
    if not edition.name:
        witnesses = [f"{count:,} against {witness}" for witness, count in outcome.coverage.held.most_common()]
        return counted(outcome.coverage.held.total(), "figure") + (f" ({listed(witnesses)})" if witnesses else "")
    lines = [edition.lines[address] for address in outcome.checked if address in edition.lines]
    formulas = sum(line.kind == "formula" and not line.unverified for line in lines)
    tariff = "the part of the tariff that is in hand" if edition.partial else "the tariff"
    said = f"{counted(formulas, 'calculated figure')} against {tariff}"
    share = 1 - outcome.evidence.shares["as_filed"]
    return f"{said}, and the inputs behind {percent(share)} of the rate" if share > 1e-9 else said


def not_checked(outcome: Outcome) -> str:
    edition, coverage = outcome.filing.edition, outcome.coverage
    if not edition.name:
        counts = {"calculated figure": coverage.not_held(is_worked=True), "typed figure": coverage.not_held(False)}
        loose = [counted(count, noun) for noun, count in counts.items() if count]
        return _either([*loose, "whether the workbook's citations and notes are the tariff's"])
    called = edition.profile.called
    said = [f"{each.name} ({show_change(each.amount)} of the {called})" for each in unsettled(outcome)]
    if len(said) > 3:
        said[2:] = [f"{len(said) - 2} more parts of the {called} that no text in hand settles"]
    if not outcome.complete:
        said.append("some calculated lines behind the rate")
    if share := outcome.evidence.shares["as_filed"]:
        said.append(f"the inputs behind {percent(share)} of the rate, which are taken as filed")
    return _either(said)


def _either(items: list[str]) -> str:
    return ", or ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def unconfirmed_values(outcome: Outcome) -> list[str]:
    """The stated values that neither the edition nor an amendment gives."""
    edition = outcome.filing.edition
    stated = (line for line in edition.lines.values() if line.kind == "stated")
    return [subject(edition, line.address) for line in stated if line.value is None or line.unverified]


def wanted(outcome: Outcome) -> list[Wanted]:
    """The files that would check more, the most useful first."""
    edition, found = outcome.filing.edition, []
    if not edition.name:
        found.append(Wanted("the tariff on file", "whether the workbook's citations and notes are right"))
        if not outcome.form1 and outcome.coverage.not_held(is_worked=False):
            found.append(Wanted("FERC Form 1", "the typed figures that cite it"))
    else:
        if parts := unsettled(outcome):
            found.append(Wanted("the tariff now in force", listed([each.name for each in parts], 3)))
        if outcome.unlocated:
            found.append(Wanted("a line map", f"the {counted(len(outcome.unlocated), 'line')} not located"))
        found += [
            Wanted(document, f"inputs behind up to {percent(share)} of the rate")
            for document, share in sorted(_documents(outcome).items(), key=lambda pair: -pair[1])
            if share >= _LEAST_SHARE
        ]
    if not outcome.last_year and not any(each.document.startswith("last year") for each in found):
        found.append(Wanted("last year's filing", "what changed, and whether the methods are the same"))
    return found


def _documents(outcome: Outcome) -> dict[str, float]:
    """The share of the rate that each document that was not given could settle."""
    shares: dict[str, float] = defaultdict(float)
    for address, share, _ in outcome.evidence.as_filed:
        line = outcome.filing.edition.lines[address]
        if line.kind != "input" or address not in outcome.filing.cells:
            continue
        document = outcome.extras.settled_by(line)
        if "Form 1" in document and not outcome.form1:
            document = "FERC Form 1"
        elif line.is_carried and not outcome.last_year:
            document = "last year's filing"
        elif document.startswith("The "):  # one that has a name of its own
            document = f"the {document.removeprefix('The ').partition(' (')[0]}"
        else:
            document = _SUPPORT
        shares[document] += share
    return shares
