"""The geometry of a line's part of the graph: its operands on the left, and its users on the right."""

import itertools
from dataclasses import dataclass

from formula_rate.web.trace import Trace, TracedLine

BOX_WIDTH, BOX_HEIGHT, _GAP, _STEP = 340, 58, 60, 66
_ROOM = (BOX_WIDTH - 18) / 12.5  # between a box's margins, in ems of the type that page.css gives it
_REMARKS = {"tariff": "left out by the filer", "filer": "not in the tariff's formula", "": ""}


@dataclass(frozen=True)
class Box:
    figure: TracedLine
    role: str  # operand, subject or user
    place: str  # cut to fit, like the label
    label: str
    remark: str
    x: int
    y: int
    arrow: str  # an SVG path between this box and the subject's


@dataclass(frozen=True)
class Drawing:
    boxes: list[Box]
    height: int
    width: int = 3 * BOX_WIDTH + 2 * _GAP
    box_width: int = BOX_WIDTH
    box_height: int = BOX_HEIGHT


def drawing(trace: Trace, address: str) -> Drawing:
    uses = trace.uses(address)
    columns = {"operand": list(uses), "subject": [address], "user": trace.users(address)}
    rows = max(map(len, columns.values()))
    # In a tall drawing the subject stays near the top, where it is seen without scrolling.
    centre = (min(rows, 5) - 1) * _STEP // 2
    boxes = []
    for index, (role, addresses) in enumerate(columns.items()):
        x, top = index * (BOX_WIDTH + _GAP), max(0, centre - (len(addresses) - 1) * _STEP // 2)
        for row, other in enumerate(addresses):
            figure, y = trace.figure(other), top + row * _STEP
            arrows = {"operand": _curve(x + BOX_WIDTH, y, centre), "subject": "", "user": _curve(x - _GAP, centre, y)}
            remark = _REMARKS[uses[other]] if role == "operand" else ""
            boxes.append(Box(figure, role, _fitted(figure.place), _fitted(figure.label), remark, x, y, arrows[role]))
    return Drawing(boxes, (rows - 1) * _STEP + BOX_HEIGHT)


def _fitted(text: str) -> str:
    if sum(map(_width, text)) <= _ROOM:
        return text
    ends = itertools.accumulate(map(_width, text))
    return text[: sum(end <= _ROOM - 1 for end in ends)].rstrip() + "…"


def _width(letter: str) -> float:
    """In ems, in a font as wide as any that a browser is likely to choose."""
    if letter in " .,:;'()/-fijlrtI":
        return 0.42
    if letter in "mwMW%@&#+<=>" or not letter.isascii():
        return 1.0
    return 0.79 if letter.isupper() else 0.64


def _curve(x: int, from_top: int, to_top: int) -> str:
    start, end, bend = from_top + BOX_HEIGHT // 2, to_top + BOX_HEIGHT // 2, x + _GAP // 2 - 6
    return f"M{x} {start}C{bend} {start} {bend} {end} {x + _GAP - 12} {end}h11"
