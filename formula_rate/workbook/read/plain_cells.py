"""Reads a sheet's XML by pattern where it is written as Excel and its peers write it, which is sooner than parsing."""

import itertools
import re
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import cast

_Part = bytes | None
# Column, row, style and type; a formula's attributes and text; then a number, another value or an inline text.
PlainCell = tuple[bytes, bytes, _Part, _Part, _Part, _Part, _Part, _Part, _Part]
_ENTITIES = {"&lt;": "<", "&gt;": ">", "&quot;": '"', "&apos;": "'", "&amp;": "&"}
_TEXT = rf"([^<&\r]*+(?:(?:{'|'.join(_ENTITIES)})[^<&\r]*+)*+)"
_CELL = re.compile(
    (
        r'<c r="([A-Z]{1,2})([1-9][0-9]{0,5})"(?: s="([0-9]+)")?(?: t="(?:n|(\w+))")?(?: vm="[0-9]+")?'
        rf'(?:>(?:<f((?: \w+="[\w:$]*")*+)(?:>{_TEXT}</f>| ?/>))?'
        rf"(?:<v>(-?[0-9]{{1,20}}+(?:\.[0-9]++)?)</v>|<v>{_TEXT}</v>|<v ?/>"
        rf'|<is><t(?: xml:space="preserve")?>{_TEXT}</t></is>|)</c>| ?/>)'
    ).encode()
)
_STRIDE = 10  # the text between two cells, and a cell's groups
_ANY_CELL = re.compile(rb"[<:]c[\s>/]")
_ROWS_IN_SIGHT = re.compile(
    rb'(?:<row r="[0-9]+"(?: (?!hidden="[1t]|ht="0)[\w:]+="[^"<]*")*+ ?(?:/>|>\s*</row>)|\s+)*+'
)
_FOR_THE_PARSER = re.compile(
    rb"""<!|<\?xml[^>]*encoding=["'](?!(?i:utf-8))"""
)  # a comment, an entity, another encoding
_ATTRIBUTE = re.compile(r'(\w+)="([^"]*)"')
_LONGEST_ROW = 2**20  # bytes


def sifted(chunks: Iterator[bytes], take: Callable[[Iterator[PlainCell]], None]) -> Iterator[bytes]:
    """What is left for the parser, once `take` has had each run of rows in which every cell is plain."""
    held = b""
    for chunk in chunks:
        rows, end, held = (held + chunk).rpartition(b"</row>")
        rows += end
        if len(held) > _LONGEST_ROW or ((b"<!" in rows or b"<?" in rows) and _FOR_THE_PARSER.search(rows)):
            yield from itertools.chain([rows + held], chunks)
            return
        parts = _CELL.split(rows)
        rest = b"".join(parts[::_STRIDE])
        if _ANY_CELL.search(rest):
            yield rows
            continue
        take(cast("Iterator[PlainCell]", zip(*(parts[index::_STRIDE] for index in range(1, _STRIDE)), strict=True)))
        # The parser still gets the last row, as the next may count on from it.
        yield rest[rest.rfind(b"<row ") :] if _ROWS_IN_SIGHT.fullmatch(rest) else rest
    yield held


def decoded(data: bytes) -> str:
    text = data.decode()
    for entity, character in _ENTITIES.items() if "&" in text else ():
        text = text.replace(entity, character)
    return text


@lru_cache(256)
def attributes(data: bytes) -> Mapping[str, str]:
    return dict(_ATTRIBUTE.findall(data.decode()))
