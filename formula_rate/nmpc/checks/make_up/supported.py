"""Which inputs a workpaper supports: those made of captioned rows, in which the checks of rows found nothing."""

from collections.abc import Iterator

from formula_rate.checks.known import HeldLine, Known
from formula_rate.nmpc.checks.make_up.followed import Followed, followed_inputs
from formula_rate.nmpc.checks.sources.exported_workpapers import ROWS


def check(known: Known) -> Iterator[HeldLine]:
    for each in followed_inputs(known):
        if _has_rows(each):
            yield HeldLine(each.address, ROWS, "supported")


def _has_rows(each: Followed) -> bool:
    """A link to one typed figure, or to other lines alone, only moves the question."""
    filing, leaves = each.filing, each.make_up.leaves
    rows = [ref for ref in leaves if ref not in filing.addresses]
    is_followed = all(filing.feeds.make_ups.picks(ref) is not None for ref in rows)
    is_copy_of_form1 = bool(each.line.form1) and all(filing.captions[ref].form1 for ref in rows)
    return len(leaves) > 1 and is_followed and not is_copy_of_form1 and any(filing.captions[r].label for r in rows)
