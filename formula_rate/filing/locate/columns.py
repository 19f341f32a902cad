"""Which figure of a matched row is which line."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

from formula_rate.filing.locate.blocks import Block, SheetRow
from formula_rate.filing.locate.labels import Words, best_likeness, words
from formula_rate.filing.locate.rows import Match, is_data
from formula_rate.filing.pages.numbers import Cells
from formula_rate.model.line import Line, Schedule

Picks = dict[str, tuple[SheetRow, int]]  # by address: the row and the column
_HEADER_ROWS = 8
_COMPARISON = re.compile(
    r"\b(prior|previous|last year|py|variance|change|diff|difference|increase|memo|check|budget|sensitivity)\b"
    r"|^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*(\d\d|\d{4})?$"  # one month of twelve
)
_SHORT_YEAR = re.compile(  # as in "Dec 14 - Nov 15", "FY15" and 12/31/15
    r"(?:\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-. ']+|\b[cf]y ?'?|\b\d\d?/\d\d?/)(\d\d)\b"
)
_MARKER = re.compile(r"(?:col(?:umn)?\.?\s*)?(?:[(\[](\w)[)\]].*|-?(\w)(?:\.0)?)", re.DOTALL)


def fits(line: Line, value: float | None) -> bool:
    """Whether a figure is of the size that the line's unit has."""
    if not value or line.unit not in ("percent", "factor", "days", "dollars", "mwh"):
        return True
    if line.unit == "days":
        return value.is_integer() and 1 < value <= 366
    return abs(value) <= 100 if line.unit in ("percent", "factor") else abs(value) > 1.5


def _headers(block: Block, first: SheetRow, columns: Sequence[int]) -> dict[int, list[str]]:
    """The headings over each column of figures, top down."""
    above: list[tuple[int, Cells]] = []
    for row in reversed([row for row in block.rows if row.row < first.row]):
        if is_data(row) and row.labels and above:
            break
        cells = {c: cell for c, cell in block.sheet.rows[row.row].items() if min(columns) - 1 <= c <= max(columns)}
        if cells and not (is_data(row) and row.labels):
            above.append((row.row, cells))
    headers: dict[int, list[str]] = {column: [] for column in columns}
    for number, cells in reversed(above[:_HEADER_ROWS]):
        for column, cell in cells.items():
            span = block.sheet.heading_over(number, column)
            # A heading may stand over the "$" column, one to the left of its figures.
            under = [c for c in range(column, (span.right if span else column + 1) + 1) if c in headers]
            under = under if span else [c for c in under if c == column or c not in cells][:1]
            if len(under) == 1 and len(text := str(cell.value).strip().lower()) < 90:
                headers[under[0]].append(text)
    return headers


def pick_single(
    block: Block, matches: Sequence[tuple[Match, Line]], is_used: Callable[[SheetRow, int], bool]
) -> tuple[Picks, list[str]]:
    """For rows with one figure. Returns the picks, and the lines whose figure cannot be told from another."""
    counts = Counter(column for match, _ in matches for column in match.row.figures)
    if not counts:
        return {}, []
    several = any(len(match.row.figures) > 1 for match, _ in matches)
    standing = _standing(_headers(block, min((m.row for m, _ in matches), key=lambda r: r.row), sorted(counts)))
    used = Counter(c for match, _ in matches if several for c in match.row.figures if is_used(match.row, c))
    rank = {column: (standing[column], used[column] > 0, count, used[column]) for column, count in counts.items()}
    main = max(rank, key=lambda column: rank[column])
    # A column that mostly stands beside a better one is a comparison, such as last year's figures.
    beaten = Counter(c for m, _ in matches for c in m.row.figures if any(rank[o] > rank[c] for o in m.row.figures))
    picks: Picks = {}
    ambiguous = []
    for match, line in matches:
        figures = match.row.figures
        options = [c for c in figures if len(figures) == 1 or fits(line, figures[c])]
        options = sorted((c for c in options if 2 * beaten[c] <= counts[c] or counts[c] == 1), key=lambda c: rank[c])
        if len(options) > 1 and rank[options[-1]] == rank[options[-2]]:
            ambiguous.append(line.address)
        else:
            picks[line.address] = match.row, options[-1] if options else main
    return picks, ambiguous


def _standing(headers: Mapping[int, list[str]]) -> dict[int, int]:
    texts = {column: " ".join(lines) for column, lines in headers.items()}
    years = {c: max(_years(text), default="") for c, text in texts.items()}
    latest = max(years.values())
    return {
        c: -1 if any(map(_COMPARISON.search, (text, *headers[c][-1:]))) or "" < years[c] < latest else 0
        for c, text in texts.items()
    }


def _years(text: str) -> list[str]:
    return re.findall(r"\b(?:19|20)\d\d\b", text) or [f"20{year}" for year in _SHORT_YEAR.findall(text)]


def pick_columns(
    block: Block, schedule: Schedule, matches: Sequence[tuple[Match, list[Line]]]
) -> tuple[Picks, list[str]]:
    """For rows under column headings: by each column's number, its heading, and which rows it fills."""
    columns = sorted({column for match, _ in matches for column in match.row.figures})
    keys = [key for key in schedule.columns if any(line.column == key for _, lines in matches for line in lines)]
    if not columns:
        return {}, []
    headers = _headers(block, min((m.row for m, _ in matches), key=lambda row: row.row), columns)
    standing = _standing(headers)
    scores = {
        (key, column): _evidence(key, schedule.columns[key], headers[column], column, matches) + 0.2 * standing[column]
        for key in keys
        for column in columns
    }
    assigned, doubtful = _assign(keys, columns, scores)
    picks: Picks = {}
    ambiguous = []
    for match, lines in matches:
        figures = match.row.figures
        wanted = {line.address: assigned.get(line.column) for line in lines}
        strayed = set(figures) != set(wanted.values()) and not any(line.column in doubtful for line in lines)
        if strayed and len(figures) == len(lines) and _shifted(wanted, lines, figures):
            wanted = dict(zip(wanted, figures, strict=True))
        picks |= {address: (match.row, column) for address, column in wanted.items() if column}
        ambiguous += [line.address for line in lines if line.column in doubtful]
    return picks, ambiguous


def _shifted(wanted: Mapping[str, int | None], lines: list[Line], figures: Mapping[int, float | None]) -> bool:
    """Whether a row's figures are all there, in order, though some stand under another heading."""
    pairs = list(zip(lines, figures.items(), strict=True))
    keeps_places = all(
        wanted[line.address] == column or wanted[line.address] not in figures for line, (column, _) in pairs
    )
    return keeps_places and all(fits(line, value) for line, (_, value) in pairs)


def _evidence(
    key: str, heading: str, header: list[str], column: int, matches: Sequence[tuple[Match, list[Line]]]
) -> float:
    agreeing = either = 0
    for match, lines in matches:
        line = next((line for line in lines if line.column == key), None)
        filled = column in match.row.figures
        agreeing += line is not None and filled and fits(line, match.row.figures[column])
        either += line is not None or filled
    if not agreeing:
        return 0.0
    marked = any((found := _MARKER.fullmatch(text)) and key in found.groups() for text in header)
    return agreeing / either + 0.6 * marked + 0.9 * best_likeness(_tails(*header), (words(heading),))


@lru_cache(1000)
def _tails(*header: str) -> tuple[Words, ...]:
    return tuple(words(" ".join(header[start:])) for start in range(len(header)))


def _assign(
    keys: list[str], columns: list[int], scores: Mapping[tuple[str, int], float]
) -> tuple[dict[str, int], set[str]]:
    """The printed order, unless the headings clearly give another. A column with an equal rival is doubtful."""
    usable = {pair: score for pair, score in scores.items() if score >= 0.45}
    total, ordered = _in_order(keys, columns, usable)
    free: dict[str, int] = {}
    for key, column in sorted(usable, key=lambda pair: -usable[pair]):
        if key not in free and column not in free.values():
            free[key] = column
    if sum(usable[pair] for pair in free.items()) > total + 0.3:
        return free, set()
    doubtful = {
        key
        for key, column in ordered.items()
        if _in_order(keys, columns, {p: s for p, s in usable.items() if p != (key, column)})[0] > total - 0.04
    }
    return {key: column for key, column in ordered.items() if key not in doubtful}, doubtful


def _in_order(
    keys: list[str], columns: list[int], scores: Mapping[tuple[str, int], float]
) -> tuple[float, dict[str, int]]:
    best: list[tuple[float, dict[str, int]]] = [(0.0, {})] * (len(columns) + 1)
    for key in keys:
        row = [best[0]]
        for index, column in enumerate(columns):
            options = [row[-1], best[index + 1]]
            if (key, column) in scores:
                options.append((best[index][0] + scores[key, column], {**best[index][1], key: column}))
            row.append(max(options, key=lambda option: option[0]))
        best = row
    return best[-1]
