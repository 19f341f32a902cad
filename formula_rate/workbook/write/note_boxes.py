"""The boxes in which Excel shows a sheet's notes. They are shapes in a VML drawing.

Shape ids come in blocks of 1,024. A drawing lists its blocks in its `idmap`, and no two drawings may share one.
Excel's own VML is often not well-formed, so a drawing is read and extended as text.
"""

import re
from collections.abc import Iterable, Sequence

from formula_rate.workbook.cells import CellRef

_BLOCK = 1024
_PREFIXES = (
    'xmlns:v="urn:schemas-microsoft-com:vml" xmlns:o="urn:schemas-microsoft-com:office:office" '
    'xmlns:x="urn:schemas-microsoft-com:office:excel"'
)
EMPTY_DRAWING = f"<xml {_PREFIXES}></xml>".encode()
# Each element declares its own prefixes, as the drawing that takes it may use others.
_LAYOUT = f'<o:shapelayout {_PREFIXES} v:ext="edit"><o:idmap v:ext="edit" data=""/></o:shapelayout>'.encode()
_NOTE_TYPE = f"""<v:shapetype {_PREFIXES} id="_x0000_t202" coordsize="21600,21600" o:spt="202"
 path="m,l,21600r21600,l21600,xe"><v:stroke joinstyle="miter"/><v:path gradientshapeok="t" o:connecttype="rect"/>
</v:shapetype>""".encode()
_ROOT = re.compile(rb"<xml\b[^>]*>")
_IDMAP = re.compile(rb"""(<(?:\w+:)?idmap\b[^>]*?\bdata\s*=\s*["'])([^"']*)""")
_SHAPE_ID = re.compile(rb"_x0000_s(\d{1,9})\b")
_HAS_NOTE_TYPE = re.compile(rb"""\bid\s*=\s*["']_x0000_t202["']""")


class NoteBoxes:
    def __init__(self, drawings: Iterable[bytes]) -> None:
        """`drawings` are all that the workbook has."""
        self._taken = {block for drawing in drawings for block in _blocks(drawing)}

    def added_to(self, drawing: bytes, cells: Sequence[CellRef]) -> bytes:
        if not (root := _ROOT.search(drawing)) or b"</xml>" not in drawing:  # it has no shapes to keep
            return self.added_to(EMPTY_DRAWING, cells)
        if not _IDMAP.search(drawing):
            drawing = drawing[: root.end()] + _LAYOUT + drawing[root.end() :]
        start, end, rest = drawing.rpartition(b"</xml>")
        note_type = b"" if _HAS_NOTE_TYPE.search(drawing) else _NOTE_TYPE
        boxes = b"".join(map(_box, self._new_ids(len(cells)), cells))
        drawing = start + note_type + boxes + end + rest
        blocks = ",".join(map(str, sorted(_blocks(drawing)))).encode()
        return _IDMAP.sub(lambda match: match[1] + blocks, drawing, count=1)

    def _new_ids(self, count: int) -> list[int]:
        ids: list[int] = []
        block = 1
        while len(ids) < count:
            if block not in self._taken:
                self._taken.add(block)
                ids += range(block * _BLOCK + 1, (block + 1) * _BLOCK)
            block += 1
        return ids[:count]


def _blocks(drawing: bytes) -> set[int]:
    """Those that it lists, and those that its shapes use."""
    listed = {int(block) for _, data in _IDMAP.findall(drawing) for block in re.findall(rb"\d{1,9}", data)}
    return listed | {int(number) // _BLOCK for number in _SHAPE_ID.findall(drawing)}


def _box(number: int, cell: CellRef) -> bytes:
    row, column = cell.row - 1, cell.column - 1
    left, top = min(column + 1, 16_379), min(row, 1_048_565)  # the whole box must lie on the sheet
    return f"""<v:shape {_PREFIXES} id="_x0000_s{number}" type="#_x0000_t202" fillcolor="#ffffe1" o:insetmode="auto"
 style="position:absolute;width:320pt;height:150pt;visibility:hidden"><v:fill color2="#ffffe1"/><v:textbox/>
<x:ClientData ObjectType="Note"><x:MoveWithCells/><x:SizeWithCells/>
<x:Anchor>{left}, 15, {top}, 2, {left + 4}, 15, {top + 10}, 2</x:Anchor><x:AutoFill>False</x:AutoFill>
<x:Row>{row}</x:Row><x:Column>{column}</x:Column></x:ClientData></v:shape>""".encode()
