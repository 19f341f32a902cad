"""The rows of a .docx, as they read once its tracked changes are accepted."""

from collections.abc import Iterator
from pathlib import Path

from formula_rate._errors import InputError
from formula_rate._xml import Element, local_name
from formula_rate.model.units import counted
from formula_rate.workbook.read.package import MAX_TREE_BYTES, Package

_GONE = frozenset({"del", "moveFrom"})
_TRACKED = ("{*}ins", "{*}del", "{*}moveFrom", "{*}moveTo")
# Properties hold no text, and a text box is stored twice: the fallback is for older versions of Word.
_SKIPPED = _GONE | {"pPr", "rPr", "trPr", "tcPr", "tblPr", "sdtPr", "Fallback"}
_CHARACTERS = {"tab": "\t", "br": " ", "cr": " ", "noBreakHyphen": "-"}


def word_rows(data: bytes, path: Path) -> tuple[list[str], list[str]]:
    """Each table row or paragraph with tabs between its cells, the footers last; and what the reader should be told."""
    try:
        package = Package(data, path)
        main = next(iter(package.related("", "officeDocument")), "word/document.xml")
        parts = [main, *package.related(main, "footer")]
        trees = [*map(package.tree, parts)] if sum(map(package.size, parts)) <= MAX_TREE_BYTES else []
    except InputError:
        trees = []
    if not trees or local_name(trees[0]) != "document":
        raise InputError(f"{path}: this is not a Word document, or it is damaged or too large. Save it again as .docx.")
    notes = []
    if tracked := sum(1 for _ in trees[0].iter(*_TRACKED)):
        notes.append(f"It has {counted(tracked, 'tracked change')}, read as accepted.")
    if any(_has(run, "rPr", "strike", "dstrike") for run in trees[0].iter("{*}r")):
        notes.append("Text that is struck through is read as deleted.")
    return [row for tree in trees for row in _rows(tree)], notes


def _has(element: Element, properties: str, *marks: str) -> bool:
    found = (mark for name in marks for mark in element.iterfind(f"{{*}}{properties}/{{*}}{name}"))
    return any(
        not any(str(key).endswith("val") and value in ("0", "false", "off") for key, value in mark.items())
        for mark in found
    )


def _rows(parent: Element) -> Iterator[str]:
    carried = ""
    for child in parent:
        name = local_name(child)
        if name in _SKIPPED or (name == "tr" and _has(child, "trPr", "del")):
            continue
        if name == "p":
            carried += _text(child)
            if not _has(child, "pPr/{*}rPr", *_GONE):  # a deleted paragraph mark joins two paragraphs
                yield carried
                carried = ""
        elif name == "tr" and child.find(".//{*}tbl") is None:
            cells = (cell for cell in child.iter("{*}tc") if not _has(cell, "tcPr", "cellDel"))
            yield "\t".join(" ".join(_rows(cell)).replace("\t", " ") for cell in cells)
        else:
            yield from _rows(child)
    if carried:
        yield carried


def _text(element: Element) -> str:
    name = local_name(element)
    if name in _SKIPPED or (name == "r" and _has(element, "rPr", "strike", "dstrike", "vanish")):
        return ""
    if name == "t":
        return element.text or ""
    if name == "txbxContent":
        return "\t" + "\t".join(_rows(element)) + "\t"
    return _CHARACTERS.get(name) or "".join(map(_text, element))
