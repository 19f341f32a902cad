"""Look-ups and conditional sums that choose their rows by the wrong key, or miss a row whose key is mistyped."""

import difflib
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import lru_cache

from formula_rate.checks.known import Known, Misdirected, Said
from formula_rate.findings.rule import Observation, Rule
from formula_rate.nmpc.checks.make_up.followed import Followed, followed_inputs
from formula_rate.nmpc.definitions.names import Naming, naming_of_words
from formula_rate.workbook.cells import Area, CellRef, Value
from formula_rate.workbook.formulas.tokens import TOKEN

RULE = Rule(
    "Keys",
    finds="A look-up or conditional sum that asks for another line's key, or misses a row whose key is nearly right.",
    why="A stray space, or a number kept as text, drops a row without any error.",
    remedy="Ask for the rows that the input should be made of.",
)
NEAR_MISS = RULE.message(
    "warning", "input", "mistyped key", "The formula looks for {key}, and so misses {cells:3}, typed as {typed}."
)
OTHER_KEY = RULE.message(
    "warning", "input", "another line's figure", "The formula takes the rows of {key}. This line's are those of {due}."
)
_MOST_SEARCHED = 5_000_000  # rows of ranges, in all: a look-up may be copied down a whole ledger


def check(known: Known) -> Iterator[Said]:
    filing = known.filing
    done: set[CellRef] = set()
    room = _MOST_SEARCHED
    for each in followed_inputs(known):
        for by in (ref for ref in each.make_up.picks if ref == each.make_up.cell or ref not in filing.addresses):
            reading = filing.wiring.reading(by)
            if by in done or reading.functions <= {"SUM", "ROUND"} or all(area.size == 1 for area in reading.areas):
                continue
            size = sum(min(area.size, len(filing.book.sheets[area.sheet].rows)) for area in reading.areas)
            if size > room:
                continue
            room -= size
            if by == each.make_up.head and (seen := _other_key(each, by)):
                yield from (seen, Misdirected(each.address))
            elif seen := _near_miss(each, by):
                done.add(by)
                yield from (seen, Misdirected(each.address))


def _key_ranges(each: Followed, by: CellRef) -> Iterator[tuple[list[CellRef], list[Value]]]:
    """The cells of each range that gives no amount, and the keys in it of the rows that were taken."""
    taken = {pick.cell for pick in each.make_up.picks[by]}
    rows, columns = {ref.row for ref in taken}, {ref.column for ref in taken}
    for area in dict.fromkeys(area for area in each.filing.wiring.reading(by).areas if area.size > 1):
        for strip in _strips(area):
            cells = each.filing.wiring.filled(strip)
            if taken.isdisjoint(cells):
                chosen = (
                    ref for ref in cells if (ref.row in rows if strip.left == strip.right else ref.column in columns)
                )
                yield cells, [each.filing.book.value(ref) for ref in chosen]


def _strips(area: Area) -> list[Area]:
    """A table is searched by its first column or its first row."""
    is_strip = area.top == area.bottom or area.left == area.right
    return [area] if is_strip else [area._replace(right=area.left), area._replace(bottom=area.top)]


def _quoted(key: Value) -> str:
    return f"{key:.12g}" if isinstance(key, float) else f'the text "{key}"' if _is_number(key) else f'"{key}"'


def _is_number(key: Value) -> bool:
    return isinstance(key, str) and bool(re.fullmatch(r"\s*\d+(?:\.\d+)?\s*", key))


@lru_cache(maxsize=1024, typed=True)
def _loosely(key: Value) -> str:
    if isinstance(key, float) or _is_number(key):
        return f"{float(str(key)):.12g}"
    return re.sub(r"[^\w.<>=*]+|\.(?!\d)|_", "", str(key).casefold())


def _near_miss(each: Followed, by: CellRef) -> Observation | None:
    book, reading = each.filing.book, each.filing.wiring.reading(by)
    typed = [token[0][1:-1].lstrip("<>=") for token in TOKEN.finditer(reading.text) if token["text"]]
    asked: list[Value] = [*typed, *reading.numbers, *(book.value(a.first) for a in reading.areas if a.size == 1)]
    keys: dict[CellRef, Value] = {}
    for cells, chosen in _key_ranges(each, by):
        wanted = {_loosely(key): key for key in (*chosen, *asked) if key and isinstance(key, str | float)}
        held, taken = list(map(book.value, cells)), set(chosen)
        meant = {key: _meant(key, wanted, count) for key, count in Counter(held).items() if key not in taken}
        keys |= {ref: key for ref, own in zip(cells, held, strict=True) if (key := meant.get(own)) not in (None, own)}
    if (result := each.result_with(by, keys)) is None:
        return None
    cells = [ref for ref in list(keys)[:20] if each.result_with(by, {ref: keys[ref]}) is not None] or list(keys)
    return NEAR_MISS.at(
        each.address,
        by,
        change=each.with_results({by: result}),
        covers=(by, *cells),
        key=_quoted(keys[cells[0]]),
        cells=cells,
        typed=_quoted(book.value(cells[0])),
    )


def _meant(key: Value, wanted: Mapping[str, Value], count: int) -> Value:
    """A word that is one letter out counts only if it stands once, since a list may have two like classes."""
    if not isinstance(key, str | float):
        return None
    if (loose := _loosely(key)) in wanted:
        return wanted[loose]
    if count > 1 or len(loose) < 6 or not loose.isalpha():
        return None
    near = difflib.get_close_matches(loose, [word for word in list(wanted)[:50] if word.isalpha()], 1, 0.82)
    is_slip = near and abs(len(near[0]) - len(loose)) <= 1 and near[0][:3] == loose[:3]
    return wanted[near[0]] if is_slip and (Counter(near[0]) - Counter(loose)).total() <= 1 else None


def _other_key(each: Followed, by: CellRef) -> Observation | None:
    """Several rows that share a key. A single row is judged by its whole caption."""
    book, captions, picks = each.filing.book, each.filing.captions, each.make_up.picks[by]
    ranges = [(cells, chosen[0]) for cells, chosen in _key_ranges(each, by) if len(set(chosen)) == 1]
    titles = captions.titles(picks[0].cell.sheet) if picks else ()

    def level(key: Value, instead_of: Value) -> Naming:
        keys = (key if other == instead_of else other for _, other in ranges)
        return naming_of_words([f"{k:.12g}" if isinstance(k, float) else str(k) for k in keys], each.line, titles)

    for cells, key in ranges if len(picks) > 1 else ():
        if level(key, key) != Naming.OTHER:
            continue
        others = [k for k in dict.fromkeys(map(book.value, cells)) if k and level(k, key) >= Naming.IN_CONTEXT]
        best = [k for k in others if level(k, key) == Naming.BY_ITSELF] or others
        if len(best) == 1:
            swapped = {key: best[0], best[0]: key}
            result = each.result_with(
                by, {ref: swapped[book.value(ref)] for ref in cells if book.value(ref) in swapped}
            )
            if result is not None:
                change = each.with_results({by: result})
                return OTHER_KEY.at(
                    each.address, by, change=change, covers=(by,), key=_quoted(key), due=_quoted(best[0])
                )
    return None
