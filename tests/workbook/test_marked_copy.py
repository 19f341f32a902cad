"""What Excel asks of a marked-up copy, or it offers to repair the file. Each copy is read here without the product."""

import re
import zipfile

import openpyxl
import pytest
import xlsxwriter
from lxml import etree

from formula_rate.workbook.cells import CellRef
from formula_rate.workbook.read.open import open_workbook
from formula_rate.workbook.write.mark import Mark, marked_copy
from tests.support import repacked

USUAL, STRICT = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
THREADS = "http://schemas.microsoft.com/office/spreadsheetml/2018/threadedcomments"
FIRST, ANN = "{11111111-1111-1111-1111-111111111111}", "{22222222-2222-2222-2222-222222222222}"


def built(path, furnish=lambda book, sheet: None):
    """As Excel writes it: two sheets of figures."""
    with xlsxwriter.Workbook(path) as book:
        for name in ("One", "Two"):
            sheet = book.add_worksheet(name)
            sheet.write_column(0, 0, [1, 2, 3])
            furnish(book, sheet)
    return path


def marked(path, *rows, text="Finding"):
    marks = {CellRef(name, row, 1): Mark("FFC7CE", f"{text} {row}") for name in ("One", "Two") for row in rows}
    (copy := path.with_name(f"m-{path.name}")).write_bytes(marked_copy(open_workbook(path), marks)[0])
    return copy


def parts(path, pattern):
    with zipfile.ZipFile(path) as archive:
        assert len(set(archive.namelist())) == len(archive.namelist())
        return [etree.fromstring(archive.read(name)) for name in archive.namelist() if re.search(pattern, name)]


def notes(path):
    sheet = openpyxl.load_workbook(path)["Two"]
    return {cell.coordinate: cell.comment.text for row in sheet for cell in row if cell.comment}


def assert_sound(path):
    ids, blocks = [], []
    for drawing in parts(path, r"\.vml$"):
        [idmap] = drawing.iter("{*}idmap")
        own = [int(block) for block in idmap.get("data").split(",")]
        types = [f"#{each.get('id')}" for each in drawing.iter("{*}shapetype")]
        assert len(set(types)) == len(types)
        for shape in drawing.iter("{*}shape"):
            ids.append(number := int(shape.get("id").removeprefix("_x0000_s")))
            assert number // 1024 in own and shape.get("type") in types
        blocks += own
    assert ids and len(set(ids)) == len(ids) and len(set(blocks)) == len(blocks)
    boxes = [box for drawing in parts(path, r"\.vml$") for box in drawing.iter("{*}ClientData")]
    comments = [comment for part in parts(path, r"xl/comments") for comment in part.iter("{*}comment")]
    assert sum(box.get("ObjectType") == "Note" for box in boxes) == len(comments)
    for listing in parts(path, r"\.rels$|Content_Types"):
        keys = [each.get("Id") or each.get("PartName") or each.get("Extension") for each in listing]
        assert len(set(keys)) == len(keys)


def test_a_marked_copy_is_marked_again(tmp_path):
    again = marked(marked(marked(built(tmp_path / "a.xlsx"), 1), 1, 2), 2, 3, text="Later")
    assert_sound(again)
    assert notes(again) == {"A1": "Finding 1", "A2": "Finding 2\n\nLater 2", "A3": "Later 3"}


def test_a_drawing_with_the_filers_notes(tmp_path):
    copy = marked(built(tmp_path / "a.xlsx", lambda _, sheet: sheet.write_comment("A1", "Theirs")), 1, 2)
    assert_sound(copy)
    assert notes(copy) == {"A1": "Theirs\n\nFinding 1", "A2": "Finding 2"}


def test_a_drawing_with_only_a_button_has_no_type_for_notes(tmp_path):
    assert_sound(marked(built(tmp_path / "a.xlsx", lambda _, sheet: sheet.insert_button("C3", {})), 1))


def test_a_drawing_that_lists_no_ids(tmp_path):
    path = built(tmp_path / "a.xlsx", lambda _, sheet: sheet.write_comment("A1", "Theirs"))
    bare = repacked(
        path, tmp_path / "b.xlsx", lambda _, xml: re.sub(rb"(?s)<o:shapelayout.*</o:shapelayout>", b"", xml)
    )
    assert_sound(marked(bare, 2))


def test_more_notes_than_one_block_of_ids_holds(tmp_path):
    assert_sound(marked(built(tmp_path / "a.xlsx"), *range(1, 1100)))


def test_a_strict_file_with_a_chart_is_wholly_in_the_usual_dialect(tmp_path):
    def furnish(book, sheet):
        (chart := book.add_chart({"type": "line"})).add_series({"values": "=One!$A$1:$A$3"})
        sheet.insert_chart("C3", chart)

    def in_strict(_, xml):
        xml = re.sub(rb"%s(spreadsheetml|drawingml|officeDocument)/2006/" % USUAL, rb"%s\1/" % STRICT, xml)
        xml = re.sub(rb"(ooxml/[\w/]+/extended)-properties", rb"\1Properties", xml)
        return xml.replace(b"<workbook ", b'<workbook conformance="strict" ')

    def canonical(path):
        return [etree.tostring(part, method="c14n") for part in parts(path, r"\.(xml|rels)$")]

    usual = built(tmp_path / "a.xlsx", furnish)
    strict = repacked(usual, tmp_path / "b.xlsx", in_strict)
    assert STRICT + b"drawingml/chart" in b"".join(canonical(strict))
    assert canonical(marked(strict, 1)) == canonical(marked(usual, 1))


def threaded(folder, with_persons):
    def link(kind, target):
        kind = f"http://schemas.microsoft.com/office/2017/10/relationships/{kind}"
        return f'<Relationship Id="rId99" Type="{kind}" Target="{target}"/></Relationships>'.encode()

    def linked(name, xml):
        if name.endswith("sheet2.xml.rels"):
            return xml.replace(b"</Relationships>", link("threadedComment", "../threadedComments/t.xml"))
        if name.endswith("workbook.xml.rels") and with_persons:
            return xml.replace(b"</Relationships>", link("person", "persons/person.xml"))
        return xml

    thread = f'<threadedComment ref="A1" personId="{ANN}" id="{FIRST}"><text>Why?</text></threadedComment>'
    extra = {"xl/threadedComments/t.xml": f'<ThreadedComments xmlns="{THREADS}">{thread}</ThreadedComments>'}
    if with_persons:
        persons = f'<personList xmlns="{THREADS}"><person displayName="Ann" id="{ANN}"/></personList>'
        extra["xl/persons/person.xml"] = persons
    placeholder = "[Threaded comment]\n\nComment:\n    Why?"
    path = built(folder / "a.xlsx", lambda _, sheet: sheet.write_comment("A1", placeholder, {"author": f"tc={FIRST}"}))
    return repacked(path, folder / "b.xlsx", linked, extra)


@pytest.mark.parametrize("with_persons", [True, False])
def test_a_finding_at_a_threaded_comment_is_a_reply(tmp_path, with_persons):
    copy = marked(marked(threaded(tmp_path, with_persons), 1, 2), 1)
    assert_sound(copy)
    [[first, reply]], [persons] = parts(copy, "threadedComments/"), parts(copy, "persons/")
    assert (first.findtext("{*}text"), reply.findtext("{*}text")) == ("Why?", "Finding 1")
    assert (reply.get("ref"), reply.get("parentId")) == ("A1", FIRST) and reply.get("id") != FIRST
    assert {person.get("id"): person.get("displayName") for person in persons}[reply.get("personId")] == "formula-rate"
    assert notes(copy)["A1"].endswith("Why?\nReply:\n    Finding 1")
