"""Weighs each difference from a printed citation by what it does to the rate. Its rule is in `inspection/checks`."""

from collections.abc import Iterable, Iterator

from formula_rate.audit.checks.cited.scope import read_cited
from formula_rate.audit.checks.formulas.additions import Extended
from formula_rate.audit.checks.results import Results
from formula_rate.audit.checks.sources.exported_workpapers import Reworked
from formula_rate.audit.filed.filing import Filing
from formula_rate.audit.pricing.cell_changes import line_changes
from formula_rate.findings.rule import Observation
from formula_rate.inspection.checks.folding import folded
from formula_rate.inspection.checks.unconfirmed import LEFT_OVER
from formula_rate.model.expr import Ref

MOST_ASIDE = 5  # of those that do not reach the rate
_MOST_PRICED = 200  # one by one
_FEEDS, _FEEDS_NOTHING = "{statement} It feeds {fed}.", "{statement} It does not reach the rate."


def check(filing: Filing, found: Results) -> Iterator[object]:
    cited = read_cited(filing, found.of(Extended), {name for each in found.of(Reworked) for name in each.sheets})
    yield cited
    if cited.citations and cited.citations.left_over:
        yield LEFT_OVER.at(sheets=cited.citations.left_over)
    if not cited.citations or not cited.counts["differ"]:
        return

    from formula_rate.inspection.checks import citations

    told = {cell for seen in found.observations if seen.severity != "note" for cell in (seen.cell, *seen.covers)}
    due = cited.verdicts.keys() - told
    differing = [seen for seen in citations.check(cited.citations) if seen.cell in due]
    feeding = folded([seen for seen in differing if seen.cell in filing.owners], _MOST_PRICED)
    yield from (_placed(found, seen) for seen in feeding)
    yield from folded([_placed(found, seen) for seen in differing if seen.cell not in filing.owners], MOST_ASIDE)


def untold(found: Results, items: Iterable[object]) -> Iterator[object]:
    """Less the warnings on a cell whose citation already shows what it should be."""
    told = {seen.cell for seen in found.observations if seen.kind == "citation"}
    return (i for i in items if not (isinstance(i, Observation) and i.severity != "error" and i.cell in told))


def _placed(found: Results, seen: Observation) -> Observation:
    assert seen.cell
    filing = found.filing
    lines = filing.owners.get(seen.cell, ())
    reaching = [address for address in lines if address in filing.edition.reaching]
    address = next(iter([*reaching, *lines]), None)
    if seen.cell not in filing.addresses:
        seen = seen.continued(_FEEDS, fed=Ref(address)) if address else seen.continued(_FEEDS_NOTHING)
    change = line_changes(found.model, seen.what_if) if lines and seen.what_if else None
    return seen._replace(severity="warning" if lines else "note", line=address, change=change)
