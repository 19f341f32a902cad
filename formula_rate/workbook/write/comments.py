"""Text at a workbook's cells: a new note, more of a note that is there, or a reply to a threaded comment."""

import datetime
import re
import uuid
from collections.abc import Mapping, Sequence
from functools import cached_property

from lxml import etree

from formula_rate._xml import Element
from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.write.note_boxes import EMPTY_DRAWING, NoteBoxes
from formula_rate.workbook.write.package_editor import PackageEditor, add_child

_AUTHOR = "formula-rate"
_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_THREADS = "http://schemas.microsoft.com/office/spreadsheetml/2018/threadedcomments"
_CONTENT = "application/vnd.openxmlformats-officedocument"
# Each kind of part: its link's type, its name, and its content type.
_NOTES = (f"{_LINKS}/comments", "xl/comments{}.xml", f"{_CONTENT}.spreadsheetml.comments+xml")
_DRAWING = (f"{_LINKS}/vmlDrawing", "xl/drawings/vmlDrawing{}.vml", f"{_CONTENT}.vmlDrawing")
_PERSONS = (
    "http://schemas.microsoft.com/office/2017/10/relationships/person",
    "xl/persons/person{}.xml",
    "application/vnd.ms-excel.person+xml",
)
_AFTER_LEGACY_DRAWING = "legacyDrawingHF drawingHF picture oleObjects controls webPublishItems tableParts extLst"
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MOST_CHARACTERS = 4000


class Commenter:
    def __init__(self, editor: PackageEditor) -> None:
        self._editor, self._package = editor, editor.package

    def comment(self, sheet: str, texts: Mapping[CellRef, str]) -> None:
        """A cell that already has its text, as in a copy that was marked before, is left as it is."""
        part = next(iter(self._package.related(sheet, "comments")), "") or self._editor.new_part(sheet, *_NOTES)[0]
        root = self._editor.tree(part, f'<comments xmlns="{_MAIN}"><authors/><commentList/></comments>')
        listing, author = root.findall("{*}commentList")[0], _author_number(root.findall("{*}authors")[0])
        notes, threads = {note.get("ref"): note for note in listing}, self._threads(sheet)
        new = []
        for ref, whole in texts.items():
            text, note = _UNWRITABLE.sub(" ", whole)[:_MOST_CHARACTERS], notes.get(ref.a1)
            # A thread's note only stands in for it, in programs that have no threads. Excel shows the thread alone.
            if (thread := threads.get(ref.a1)) and not any(text in _words(each) for each in thread):
                self._reply(thread, text)
            if note is None:
                _add_text(add_child(listing, "comment", ref=ref.a1, authorId=author), text)
                new.append(ref)
            elif text not in _words(note):
                _add_text(note, f"\nReply:\n    {text}" if thread else f"\n\n{text}")
        if new:
            self._draw_boxes(sheet, new)

    def _threads(self, sheet: str) -> dict[str, list[Element]]:
        """By cell: the first comment, and its replies."""
        threads: dict[str, list[Element]] = {}
        for part in self._package.related(sheet, "threadedComment"):
            for comment in self._editor.tree(part).iterchildren("{*}threadedComment"):
                threads.setdefault(comment.get("ref", ""), []).append(comment)
        return threads

    def _reply(self, thread: Sequence[Element], text: str) -> None:
        first, now = thread[0], datetime.datetime.now(datetime.UTC)
        about = {
            "ref": first.get("ref", ""),
            "dT": f"{now:%Y-%m-%dT%H:%M:%S}.00",
            "personId": self._person,
            "id": _new_id(),
            "parentId": first.get("parentId") or first.get("id", ""),
        }
        thread[-1].addnext(reply := etree.Element(first.tag, about))
        add_child(reply, "text").text = text

    @cached_property
    def _person(self) -> str:
        """Our id in the workbook's list of those who comment."""
        book = self._package.workbook_part
        part = next(iter(self._package.related(book, "person")), "") or self._editor.new_part(book, *_PERSONS)[0]
        persons = self._editor.tree(part, f'<personList xmlns="{_THREADS}"/>')
        person = next((each for each in persons if each.get("displayName") == _AUTHOR), None)
        if person is None:
            about = {"displayName": _AUTHOR, "id": _new_id(), "userId": _AUTHOR, "providerId": "None"}
            person = add_child(persons, "person", before="extLst", **about)
        return person.get("id", "")

    @cached_property
    def _boxes(self) -> NoteBoxes:
        return NoteBoxes(self._package.read(part) for part in self._package.parts if part.lower().endswith(".vml"))

    def _draw_boxes(self, sheet: str, cells: Sequence[CellRef]) -> None:
        root, link_id = self._editor.tree(sheet), f"{{{_LINKS}}}id"
        element = root.find("{*}legacyDrawing")
        if element is None:
            element = add_child(root, "legacyDrawing", before=_AFTER_LEGACY_DRAWING)
        part = self._package.relationships(sheet).get(element.get(link_id, ""), ("", ""))[1]
        if part in self._package:
            drawing = self._package.read(part)
        else:
            part, link = self._editor.new_part(sheet, *_DRAWING)
            element.set(link_id, link)
            drawing = EMPTY_DRAWING
        self._editor.added[part] = self._boxes.added_to(drawing, cells)


def _new_id() -> str:
    return f"{{{uuid.uuid4()}}}".upper()


def _words(element: Element) -> str:
    return etree.tostring(element, method="text", encoding="unicode")


def _author_number(authors: Element) -> str:
    names = [author.text for author in authors]
    if _AUTHOR not in names:
        add_child(authors, "author").text = _AUTHOR
        names.append(_AUTHOR)
    return str(names.index(_AUTHOR))


def _add_text(note: Element, text: str) -> None:
    holder = note.find("{*}text")
    if holder is None:
        holder = add_child(note, "text", before="commentPr")
    after_runs = "rPh phoneticPr"
    if (plain := holder.find("{*}t")) is not None:  # a note has plain text or runs, and not both
        add_child(holder, "r", before=f"r {after_runs}").append(plain)
    run = add_child(add_child(holder, "r", before=after_runs), "t")
    run.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")
    run.text = text
