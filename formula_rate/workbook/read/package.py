"""The zip of XML parts inside an .xlsx, opened within stated limits."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import cast
from urllib.parse import unquote

from lxml import etree

from formula_rate._errors import InputError
from formula_rate._xml import SAFE, Element, refuse_doctype

MAX_UNPACKED_BYTES = 500 * 2**20
MAX_TREE_BYTES = 30 * 2**20  # for the small parts that are read whole
MAX_PARTS = 10_000


def damaged(path: Path, detail: str) -> InputError:
    return InputError(f"{path}: the workbook is truncated or damaged ({detail}). Download or save it again.")


def password_protected(path: Path) -> InputError:
    return InputError(f"{path}: the workbook is password-protected. Open it in Excel and save a copy with no password.")


class Package:
    def __init__(self, data: bytes, path: Path) -> None:
        self.path = path
        with self._reading("its table of contents"):
            self.archive = zipfile.ZipFile(io.BytesIO(data))
        members = self.archive.infolist()
        if len(members) > MAX_PARTS or sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{path}: it unpacks past the limit of {MAX_UNPACKED_BYTES // 2**20} MB or {MAX_PARTS:,} parts. "
                "Save a copy with only the schedules and workpapers."
            )
        named = {member.filename.replace("\\", "/").lstrip("/"): member for member in members if not member.is_dir()}
        self.parts = list(named)
        self._members = {part.lower(): member for part, member in named.items()}

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._members

    def read(self, part: str) -> bytes:
        with self._reading(part):
            return self.archive.read(self._members[part.lower()])

    def size(self, part: str) -> int:
        return self._members[part.lower()].file_size if part in self else 0

    def chunks(self, part: str) -> Iterator[bytes]:
        with self._reading(part), self.archive.open(self._members[part.lower()]) as file:
            while chunk := file.read(2**16):
                yield chunk

    def tree(self, part: str) -> Element:
        if self.size(part) > MAX_TREE_BYTES:
            raise damaged(self.path, f"{part} is past the limit of {MAX_TREE_BYTES // 2**20} MB")
        with self._reading(part):
            root = etree.fromstring(self.read(part), etree.XMLParser(**SAFE))
        refuse_doctype(root, self.path)
        return root

    def stream(
        self, part: str, *tags: str, prune: bool = True, chunks: Iterator[bytes] | None = None
    ) -> Iterator[Element]:
        """Each element with one of `tags`, in any namespace, emptied once it has been seen.

        With `prune`, what came before it is dropped too. `chunks` stand in for the part's own.
        """
        parser = etree.XMLPullParser(("end",), tag=[f"{{*}}{tag}" for tag in tags], **SAFE)
        checked = False
        with self._reading(part):
            for chunk in chunks or self.chunks(part):
                parser.feed(chunk)
                for _, element in cast("Iterator[tuple[str, Element]]", parser.read_events()):
                    if not checked:
                        refuse_doctype(element, self.path)
                        checked = True
                    yield element
                    element.clear()
                    while prune and (parent := element.getparent()) is not None and element.getprevious() is not None:
                        del parent[0]
            parser.close()

    def relationships(self, part: str) -> dict[str, tuple[str, str]]:
        """By id: the last word of the type, and the part. Links out of the package are never followed."""
        if (listing := relationships_part(part)) not in self:
            return {}
        return {
            link.get("Id", ""): (
                link.get("Type", "").rpartition("/")[2],
                posixpath.normpath(
                    posixpath.join("/", posixpath.dirname(part), unquote(link.get("Target", "")))
                ).lstrip("/"),
            )
            for link in self.tree(listing).iterchildren("{*}Relationship")
            if link.get("TargetMode") != "External"
        }

    def related(self, part: str, kind: str) -> list[str]:
        return [target for found, target in self.relationships(part).values() if found == kind and target in self]

    @property
    def workbook_part(self) -> str:
        return next(iter(self.related("", "officeDocument")), "xl/workbook.xml")

    @contextmanager
    def _reading(self, what: str) -> Iterator[None]:
        try:
            yield
        except KeyError:
            raise damaged(self.path, f"{what} is missing") from None
        except (zipfile.BadZipFile, zlib.error, etree.XMLSyntaxError, EOFError, OSError, ValueError, RuntimeError):
            raise damaged(self.path, f"{what} cannot be read") from None


def relationships_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")
