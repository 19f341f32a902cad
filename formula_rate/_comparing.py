"""From users' files to the two sides of a comparison."""

from collections.abc import Sequence
from pathlib import Path

from formula_rate._auditing import audit_workbook
from formula_rate._files import read_bytes
from formula_rate._loading import load_replica
from formula_rate.audit.compare import Comparison, compare
from formula_rate.audit.run import Outcome
from formula_rate.audit.side import Side
from formula_rate.sources import inputs, table
from formula_rate.tariff.load import read_amendment


def load_side(path: Path, amendments: Sequence[Path]) -> Side:
    """An Annual Update workbook is audited. An input table is calculated."""
    book = table.workbook_in(read_bytes(path), path)
    if book and not table.sheet_tables(book, inputs.REQUIRED, inputs.OPTIONAL):
        return Side.audited(audit_workbook(path, amendments=amendments)._outcome)
    return Side.calculated(path.name, load_replica([path], {}, None, amendments))


def load_earlier_side(path: Path, amendments: Sequence[Path]) -> Side:
    """The earlier year keeps its own edition, and takes only the amendments that are written for it."""
    side = load_side(path, [amendment for amendment in amendments if not read_amendment(amendment).edition])
    editions = {amendment: read_amendment(amendment).edition for amendment in amendments}
    if side.edition.name not in editions.values():
        return side
    return load_side(path, [amendment for amendment, edition in editions.items() if edition in ("", side.edition.name)])


def since(prior: Path, outcome: Outcome, amendments: Sequence[Path]) -> Comparison:
    return compare(load_earlier_side(prior, amendments), Side.audited(outcome))
