"""Which inputs a workpaper supports: those made of captioned rows, in which the checks of rows found nothing."""

from collections.abc import Iterator

from formula_rate.audit.checks.make_up.followed import Followed, followed_inputs
from formula_rate.audit.checks.results import Passed, Results
from formula_rate.audit.checks.sources.exported_workpapers import ROWS
from formula_rate.audit.filed.filing import Filing


def check(filing: Filing, found: Results) -> Iterator[Passed]:
    for each in followed_inputs(filing, found):
        if _has_rows(each):
            yield Passed(each.address, ROWS, "supported")


def _has_rows(each: Followed) -> bool:
    """A link to one typed figure, or to other lines alone, only moves the question."""
    filing, leaves = each.filing, each.make_up.leaves
    rows = [ref for ref in leaves if ref not in filing.addresses]
    is_followed = all(filing.make_ups.picks(ref) is not None for ref in rows)
    is_copy_of_form1 = bool(each.line.form1) and all(filing.captions[ref].form1 for ref in rows)
    return len(leaves) > 1 and is_followed and not is_copy_of_form1 and any(filing.captions[r].label for r in rows)
