"""From users' files to the two sides of a comparison."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate.audit.checks.run import Sources
from formula_rate.audit.filed.opening import Reading, open_filing
from formula_rate.audit.locate.line_map import read_map_rows
from formula_rate.audit.outcome import Outcome, run_audit
from formula_rate.calculation.loading import load_replica, read_files
from formula_rate.review.compare.compared_year import Side
from formula_rate.review.compare.comparison import Comparison, compare
from formula_rate.tariff.load import Amendment, edition_called_for, read_amendment


def compare_files(
    old: Path, new: Path, amend: Sequence[Path] = (), old_map: Path | None = None, new_map: Path | None = None
) -> Comparison:
    before = load_side(old, amend, old_map)
    if new_map and not old_map and before.outcome and not before.outcome.complete:
        hint = f"{new_map.name} pins only the new workbook's lines. Give this one's line map as --old-map."
        before = replace(before, notices=(*before.notices, hint))
    return compare(before, load_side(new, amend, new_map))


def since(priors: Sequence[Path], outcome: Outcome, amend: Sequence[Path]) -> Comparison:
    """Against the latest of the earlier filings."""
    prior = outcome.earlier[max(outcome.earlier)].book.path if outcome.earlier else priors[-1]
    return compare(load_side(prior, amend), Side.audited(outcome))


def load_side(path: Path, amend: Sequence[Path] = (), line_map: Path | None = None) -> Side:
    """The two years may be of different editions, so each takes only the amendments that are written for its own."""
    amendments = [read_amendment(file) for file in amend]
    general = [amendment for amendment in amendments if not amendment.edition]
    if general == amendments:
        return _load(path, amendments, line_map)
    try:
        plain = _load(path, general, line_map)
    except InputError:  # an input table may hold lines that only an amendment defines
        return _load(path, amendments, line_map)
    cited = [a for a in amendments if plain.update_year and any(entry.effective for entry in a.entries)]
    edition = max(plain.edition.name, edition_called_for(cited, plain.update_year))
    taken = [amendment for amendment in amendments if amendment.edition in ("", edition)]
    side = plain if taken == general else _load(path, taken, line_map)
    left = (f"{a.path.name} is not applied: it is for edition {a.edition}." for a in amendments if a not in taken)
    return replace(side, notices=(*side.notices, *left))


def _load(path: Path, amendments: Sequence[Amendment], line_map: Path | None) -> Side:
    """An Annual Update workbook is audited. An input table is calculated."""
    typed, _, book = read_files([path])
    if book and not typed.tables:
        reading = Reading(amendments=amendments, map_rows=read_map_rows(line_map) if line_map else ())
        return Side.audited(run_audit(open_filing(book, reading), Sources()))
    if line_map:
        raise InputError(f"{line_map}: {path} is an input table, which has no cells to pin. Leave the line map out.")
    return Side.calculated(path.name, load_replica([path], {}, None, [amendment.path for amendment in amendments]))
