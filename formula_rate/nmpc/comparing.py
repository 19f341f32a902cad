"""The two sides of `compare`. Either may be a table of NMPC's inputs in place of a workbook."""

from collections.abc import Sequence
from dataclasses import replace

from formula_rate._errors import InputError
from formula_rate.audit.compare.explanation import Explanation, compare
from formula_rate.audit.compare.side import Side
from formula_rate.audit.opening import open_filing
from formula_rate.audit.request import Request
from formula_rate.audit.run import audited
from formula_rate.nmpc.amendments import Amendment, read_amendment, under_their_edition
from formula_rate.nmpc.calculation.loading import load_replica, read_files
from formula_rate.nmpc.rate import NMPC
from formula_rate.tariff.replica import Replica


def compare_files(old: Request, new: Request) -> Explanation:
    after = load_side(new)
    before = load_side(old, after)
    if new.line_map and not old.line_map and before.outcome and not before.outcome.complete:
        hint = f"{new.line_map.name} pins only the new workbook's lines. Give this one's line map as --old-map."
        before = replace(before, notices=(*before.notices, hint))
    return compare(before, after)


def load_side(request: Request, later: Side | None = None) -> Side:
    """A workbook is audited. An input table is calculated."""
    path = request.workbook
    typed, _, book = read_files([path])
    if book and not typed.tables:
        opened = open_filing(request, NMPC, later.outcome.opened if later and later.outcome else None, book)
        return Side.audited(audited(opened, NMPC))
    if request.line_map:
        raise InputError(
            f"{request.line_map}: {path} is an input table, which has no cells to pin. Leave the line map out."
        )

    def calculated(amendments: Sequence[Amendment]) -> tuple[Replica, Replica]:
        replica = load_replica([path], {}, None, [amendment.path for amendment in amendments])
        return replica, replica

    replica, left = under_their_edition([read_amendment(file) for file in request.amendments], calculated)
    side = Side.calculated(path.name, replica)
    return replace(side, notices=(*side.notices, *left))
