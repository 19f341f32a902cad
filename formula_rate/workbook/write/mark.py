"""A copy of a filer's workbook with some cells coloured and commented."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass

from lxml import etree

from formula_rate._errors import InputError
from formula_rate.workbook.cells import Book, CellRef, column_letters, parse_a1
from formula_rate.workbook.read.package import Package
from formula_rate.workbook.write.comments import Commenter
from formula_rate.workbook.write.package_editor import TYPES, PackageEditor, add_child


@dataclass(frozen=True)
class Mark:
    colour: str  # RRGGBB
    text: str


def marked_copy(book: Book, marks: Mapping[CellRef, Mark]) -> tuple[bytes, str]:
    """The copy, and the file extension that suits it."""
    editor = PackageEditor(Package(book.package, book.path))
    painter, commenter = _Painter(editor), Commenter(editor)
    for name, sheet in book.sheets.items():
        if own := {ref: mark for ref, mark in marks.items() if ref.sheet == name}:
            painter.colour(sheet.part, own)
            commenter.comment(sheet.part, {ref: mark.text for ref, mark in own.items()})
    has_macros = TYPES in editor.package and b"macroEnabled.main" in editor.package.read(TYPES)
    return editor.save(), ".xlsm" if has_macros else ".xlsx"


class _Painter:
    def __init__(self, editor: PackageEditor) -> None:
        self._editor = editor
        self._styles: dict[tuple[str, str], str] = {}

    def colour(self, part: str, marks: Mapping[CellRef, Mark]) -> None:
        colours = {ref.a1: mark.colour for ref, mark in marks.items()}
        number = 0
        for row in self._editor.tree(part).iterfind("{*}sheetData/{*}row"):
            number, column = int(row.get("r") or number + 1), 0
            for cell in row.iterchildren("{*}c"):
                column = (parse_a1(cell.get("r", "")) or (0, column + 1))[1]
                if colour := colours.get(f"{column_letters(column)}{number}"):
                    cell.set("s", self._style(cell.get("s", "0"), colour))

    def _style(self, old: str, colour: str) -> str:
        """A style like `old`, but filled. Where the styles are broken, the comment alone marks the cell."""
        if (old, colour) not in self._styles:
            package = self._editor.package
            try:
                root = self._editor.tree(package.related(package.workbook_part, "styles")[0])
                fills, styles = root.findall("{*}fills")[0], root.findall("{*}cellXfs")[0]
                style = copy.deepcopy(styles[int(old)])
            except (IndexError, ValueError, etree.XMLSyntaxError, InputError):
                return old
            add_child(
                add_child(add_child(fills, "fill"), "patternFill", patternType="solid"), "fgColor", rgb=f"FF{colour}"
            )
            style.attrib.update({"fillId": str(len(fills) - 1), "applyFill": "1"})
            styles.append(style)
            for listing in (fills, styles):
                listing.set("count", str(len(listing)))
            self._styles[old, colour] = str(len(styles) - 1)
        return self._styles[old, colour]
