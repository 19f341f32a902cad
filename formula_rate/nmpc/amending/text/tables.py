"""The numbered rows of a document, in runs: one run is one schedule, or one page of it."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from formula_rate.filing.citations.grammar import line_order
from formula_rate.nmpc.amending import settled
from formula_rate.nmpc.amending.text.lines import LEGEND, PrintedLine, printed_line

_NUMBER = re.compile(r"(?!(?:19|20)\d\d)([1-9]\d{0,3})(?: ?\(?([a-z])\)?)?(?:\.0?)?", re.IGNORECASE)
_SCHEDULE = re.compile(r"(?:attachment 1[ ,:-]*)?schedule (\d{1,2}) ?\(?([a-z]?)\)?(?![a-z])(?:[ ,:.-]+(.*))?", re.I)
_PAGE = re.compile(r"\(?page (\d) of ([2-9])\)?", re.IGNORECASE)
_COMPANY = re.compile("Niagara Mohawk Power Corp", re.IGNORECASE)
_NO_TITLE = re.compile(
    r"attachment|page \d|shading|(?:line|no|year|source|reference|definition|total)\W*(?:no\W*)?$|[^a-z]*$|\(\w\)"
    r"|annual revenue requirements of|niagara mohawk power corporation$",
    re.IGNORECASE,
)
_COLUMN = re.compile(r"(?:col(?:umn)?\.? ?)?\(([a-z1-9])\) ?(.*)", re.IGNORECASE)


class Column(NamedTuple):
    title: str
    rule: str  # such as "(3) = (1)*(2)"


@dataclass(eq=False)
class PrintedTable:
    head: list[str]  # the cells between the last table's last number and this one's first
    lines: list[PrintedLine] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)  # misprinted numbers

    @cached_property
    def key(self) -> str:
        """Such as S6P2. Empty if its heading names no schedule."""
        if not (found := _heading(self.head)):
            return ""
        at, match = found
        pages = [page for cell in (match[3] or "", *self.head[max(at - 3, 0) :]) if (page := _PAGE.fullmatch(cell))]
        return f"S{match[1]}{match[2].lower()}" + (f"P{pages[0][1]}" if pages else "")

    @property
    def title(self) -> str:
        at, match = _heading(self.head) or (0, None)
        start = max((n for n, cell in enumerate(self.head[:at]) if _COMPANY.match(cell)), default=at)
        texts = [(match and match[3]) or "", *self.head[start:at], *self.head[at + 1 :]]
        return next((text for text in texts if not _NO_TITLE.match(text)), "")

    @property
    def cells(self) -> list[str]:
        return [cell for line in self.lines for cell in (*line.cells, *line.after)]

    @cached_property
    def legend(self) -> dict[str, str]:
        """The citation of each allocation factor, by its letter."""
        return {match[1].lower(): match[2] for cell in self.cells if (match := LEGEND.fullmatch(cell))}

    @cached_property
    def columns(self) -> dict[str, dict[str, Column]]:
        """For each line's number, the columns of the nearest heading above it."""
        found, current = {}, _columns(self.head[(_heading(self.head) or (0,))[0] :])
        for line in self.lines:
            found[line.number] = current
            current = _columns([*(line.rest if line.has_figure else line.cells), *line.after]) or current
        return found


def _columns(cells: list[str]) -> dict[str, Column]:
    marks = {at: m for at, cell in enumerate(cells) if (m := _COLUMN.fullmatch(cell)) and not LEGEND.match(cell)}
    if len(marks) < 2 or min(mark[1].lower() for mark in marks.values()) not in "1a":
        return {}
    # The titles stand in the row below the marks, or each after its own.
    step = len(marks) if max(marks) - min(marks) < len(marks) else 1
    found = {}
    for at, mark in marks.items():
        is_rule = bool(re.search(r"=|\(\w\)|\bcol", mark[2], re.IGNORECASE))
        title = "".join(cells[at + step : at + step + 1]) if is_rule or not mark[2] else mark[2]
        found[mark[1].lower()] = Column("" if _COLUMN.fullmatch(title) else title, mark[0] if is_rule else "")
    return dict(sorted(found.items()))


def _heading(cells: list[str]) -> tuple[int, re.Match[str]] | None:
    """A bare "Schedule 5" is surer than one with words after it, which may be a note."""
    found = [(at, match) for at, cell in enumerate(cells) if len(cell) < 120 and (match := _SCHEDULE.fullmatch(cell))]
    found = [(at, match) for at, match in found if not re.search(r"\blines? ?\d", match[3] or "", re.IGNORECASE)]
    start = max((at for at, cell in enumerate(cells) if _COMPANY.match(cell)), default=0)
    return max(found, key=lambda each: (each[0] >= start, not each[1][3], each[0]), default=None)


def _number(row: list[str]) -> str:
    match = _NUMBER.fullmatch(row[0])
    return match[1] + (match[2] or "").lower() if match else ""


def tables(rows: list[list[str]]) -> list[PrintedTable]:
    found: list[PrintedTable] = []
    numbers = [number for row in rows if (number := _number(row))]
    following = iter([*numbers[1:], "0"])
    loose: list[str] = []
    for row in rows:
        if not (number := _number(row)):
            loose += row
            continue
        table, line, after = found[-1] if found else PrintedTable([]), printed_line(number, row[1:]), next(following)
        last = table.lines[-1] if table.lines else PrintedLine("0", [])
        if (meant := settled.run_together(number, last.number)) != number:
            line.number, table.aliases = meant, settled.RUN_TOGETHER
        before, here, beyond = (line_order(n) for n in (last.number, line.number, after))
        head = [*([] if last.has_figure else [last.label]), *last.sources, *last.rest, *last.after, *loose]
        last.after += loose
        resumes = before < beyond and beyond[0] <= before[0] + 5
        is_headed = PrintedTable(loose).key not in ("", table.key) and any(_SCHEDULE.fullmatch(c) for c in loose[:6])
        if (
            not found
            or (here <= before and PrintedTable(head).key not in ("", table.key))
            or (here < before and not resumes)
        ):
            found.append(PrintedTable(head, [line]))
        elif is_headed and table.key:
            found.append(PrintedTable(loose, [line]))
        elif (here < before or (resumes and beyond < here)) and not (line.label and line.has_figure):
            last.after += row  # a number that is part of a formula or a note, or a page's
        elif (line.number, line.cells) != (last.number, last.cells):
            table.lines.append(line)
        loose = []
    if found:
        found[-1].lines[-1].after += loose
    return found
