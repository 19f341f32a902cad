"""Which schedule each table is, and which of the edition's rows each printed line is."""

import re
from collections.abc import Callable, Sequence

from formula_rate.filing.locate.labels import best_likeness, words
from formula_rate.model.line import Row, Schedule
from formula_rate.nmpc.amending import settled
from formula_rate.nmpc.amending.text.lines import PrintedLine, printed_line
from formula_rate.nmpc.amending.text.tables import PrintedTable
from formula_rate.tariff.edition import Edition

Pairs = dict[int, Row]  # by the line's position in its table
ALIKE, _SAME = 0.6, 0.9


def attachment_1(edition: Edition) -> dict[str, Schedule]:
    return {key: schedule for key, schedule in edition.schedules.items() if re.match(r"S\d", key)}


def likeness(label: str, row: Row) -> float:
    return best_likeness((words(label),), tuple(words(known.partition("=")[0]) for known in (row.label, *row.also)))


def same_source(printed: str, known: str) -> bool:
    """By their numbers, so that spacing and spelling do not count. The form may leave out a column's letter."""
    numbers, letters = (
        [re.findall(pattern, text.lower()) for text in (printed, known)] for pattern in (r"\d+", r"(?<![a-z])[a-z]\b")
    )
    return numbers[0] == numbers[1] and letters[0] in ([], letters[1]) and ("FF" in printed) == ("FF" in known)


def _share(table: PrintedTable, schedule: Schedule) -> float:
    """How much of the schedule the table has."""
    labels = {words(line.label) for line in table.lines}
    rows = [row for row in schedule.rows if row.lines and row.number]
    return sum(any(words(label) in labels for label in (row.label, *row.also)) for row in rows) / len(rows)


def identify(tables: Sequence[PrintedTable], edition: Edition) -> tuple[dict[str, PrintedTable], list[PrintedTable]]:
    """The tables by schedule, and those left over. Some schedules print no number, and are known by their labels."""
    known, found = attachment_1(edition), dict[str, PrintedTable]()
    tables = [table for table in tables if any(line.has_figure for line in table.lines)]
    claims = [
        (share + (table.key == key), at, key)
        for at, table in enumerate(tables)
        for key, schedule in known.items()
        if (share := _share(table, schedule)) >= 0.5 or table.key == key
    ]
    left = dict(enumerate(tables))
    for _, at, key in sorted(claims, key=lambda claim: (-claim[0], claim[1])):
        if at in left and key not in found:
            found[key] = left.pop(at)
    for at, table in list(left.items()):
        if table.key and table.key not in found and f"{table.key}P1" not in known:
            found[table.key] = left.pop(at)
    return {key: table for table in tables for key in found if found[key] is table}, list(left.values())


def match_rows(table: PrintedTable, schedule: Schedule, edition: Edition) -> Pairs:
    """By label and in order; then the lines that have moved; then, between those, by source and position."""
    _separate(table, schedule)
    lines, rows = table.lines, schedule.rows

    def by_source(line: PrintedLine, row: Row) -> bool:
        known = [edition.lines[address].source for address in row.lines]
        return any(
            text in known or (text in line.outside and same_source(text, k)) for text in line.sources for k in known
        )

    def by_label(at: int, row: Row) -> float:
        line = lines[at]
        alike = likeness(line.label, row) if line.label else 0
        score = alike + 0.3 * (alike == 1) + 0.02 * (line.number == row.number)
        if not row.lines:
            return score / 2 if alike >= ALIKE and not line.has_figure else 0
        if not line.has_figure:
            return score / 2 + by_source(line, row) if alike >= _SAME and (row.number or by_source(line, row)) else 0
        return score + 0.3 * by_source(line, row) if alike >= (ALIKE if row.number else _SAME) else 0

    pairs = _aligned(range(len(lines)), rows, by_label)
    moved: Pairs = {}
    for row in (row for row in rows if row.lines and row not in pairs.values()):
        free = [at for at, line in enumerate(lines) if at not in pairs and at not in moved and line.has_figure]
        if len(same := [at for at in free if likeness(lines[at].label, row) == 1]) == 1:
            moved[same[0]] = row
    taken = {row.address for row in pairs.values()}

    def by_position(at: int, row: Row) -> float:
        line = lines[at]
        if at in pairs or row.address in taken:
            return 100 * (pairs.get(at) is row)
        if not (row.lines and row.number):
            return 0
        is_input = any(edition.lines[address].kind == "input" for address in row.lines)
        is_reworded = line.number == row.number and likeness(re.sub(r"\d", "", line.label), row) >= ALIKE
        is_other = line.label and (is_input or line.outside) and not is_reworded
        fits = by_source(line, row) or (line.has_figure and not is_other)
        return fits * (1 + by_source(line, row) + likeness(line.label, row) + 0.1 * (line.number == row.number))

    staying = [row for row in rows if row not in moved.values()]
    return _aligned([at for at in range(len(lines)) if at not in moved], staying, by_position) | moved


def _aligned(positions: Sequence[int], rows: Sequence[Row], score: Callable[[int, Row], float]) -> Pairs:
    """The pairs, in order on both sides, with the highest total."""
    best: list[tuple[float, tuple[tuple[int, Row], ...]]] = [(0.0, ())] * (len(rows) + 1)
    for at in positions:
        above, best = best, best[:1]
        for n, row in enumerate(rows):
            options = [above[n + 1], best[n]]
            if gain := score(at, row):
                options.append((above[n][0] + gain, (*above[n][1], (at, row))))
            best.append(max(options, key=lambda option: option[0]))
    return dict(best[-1][1])


def _separate(table: PrintedTable, schedule: Schedule) -> None:
    """Gives each of two lines that are printed on one row a row of its own."""
    second = next((row for row in schedule.rows if row.address == settled.ONE_ROW[1]), None)
    for at, line in enumerate(table.lines[1:] if second else (), 1):
        if second and len(line.sources) == 3 and likeness(line.sources[0], second) >= _SAME:
            if not table.lines[at - 1].cells:
                table.lines[at - 1] = printed_line(table.lines[at - 1].number, [line.label, line.sources[1]])
            table.lines[at] = printed_line(line.number, [f"{line.sources[0]})", line.sources[2], *line.rest])
            table.lines[at].after = [line.label, *line.after]
